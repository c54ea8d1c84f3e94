// exp(−r) along a row, from a table and a short series.
import { f64At, setF64, skip, splatAt } from "../base/memory";

/** The greatest r. Further correlations would be subnormal in products, which is slow. */
export const FARTHEST = 50;
/** The table has so many steps a unit. What five terms of the series then leave out is below rounding. */
const STEPS = 128;
const TABLE = memory.data(8 * (FARTHEST * STEPS + 1), 16);
const NUMBERS = memory.data<f64>([4503599627370496.0 / 128, 1, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120]);

export function decay(to: usize, from: usize, bytes: usize): void {
  if (f64At(TABLE, 0) == 0) for (let k = 0; k <= FARTHEST * STEPS; k++) setF64(TABLE, k, Math.exp(-<f64>k / STEPS));
  const rounder = splatAt(NUMBERS, 0), one = splatAt(NUMBERS, 1);
  const a = splatAt(NUMBERS, 2), b = splatAt(NUMBERS, 3), c = splatAt(NUMBERS, 4), d = splatAt(NUMBERS, 5);
  for (const end = from + bytes; from < end; from += 16, to += 16) {
    // Adding 2⁵²/STEPS leaves the number of the nearest step in the low bits.
    const r = v128.load(from), shifted = f64x2.add(r, rounder);
    const coarse = v128.load64_lane(skip(TABLE, i32x4.extract_lane(shifted, 2)), splatAt(TABLE, i32x4.extract_lane(shifted, 0)), 1);
    const x = f64x2.sub(f64x2.sub(shifted, rounder), r), square = f64x2.mul(x, x);
    const high = f64x2.add(f64x2.add(a, f64x2.mul(b, x)), f64x2.mul(square, f64x2.add(c, f64x2.mul(d, x))));
    v128.store(to, f64x2.mul(coarse, f64x2.add(f64x2.add(one, x), f64x2.mul(square, high))));
  }
}
