// MaxPro's energy in single precision, which has four lanes and is ample for judging a move. The points are kept
// a second time, in blocks of sixteen. JavaScript has only doubles, so the twin has no such copy.
import { f64At, singleAt } from "../base/memory";
import { bytesOfPairs } from "../base/pairs";
import { readPoint, storeBlock } from "../distances/blocks";
import { Energy, EnergyKind } from "../distances/energy";
import { Chain } from "./state";

/** As TINY in energy.ts, but so that a sum of terms stays within single precision's range. */
const TINY: f32 = 1e-32;
/** From here up, single precision cannot tell a near tie from a tie, or one tie from several. */
export const TIED = 1e30;
/** The mean relative error in the points' energies that is put up with. */
const TOLERANCE = 0.01;
/** So many points are checked. */
const CHECKED = 128;

/** Coordinates are taken from a point of the design, so that a small region far from 0 loses no digits. */
@inline function roundPlace(chain: Chain, dimension: i32): void {
  const singles = chain.singles, bytes = bytesOfPairs(dimension);
  let at: usize = 0;
  do {
    const pair = f32x4.demote_f64x2_zero(f64x2.sub(v128.load(chain.place + at), v128.load(singles.origin + at)));
    v128.store64_lane(singles.place + (at >> 1), pair, 0);
  } while ((at += 16) < bytes);
}

export function showInSingles(chain: Chain, dimension: i32, i: i32): void {
  roundPlace(chain, dimension);
  const first = singleAt(chain.singles.blocks, (i & ~15) * dimension + (i & 15));
  for (let axis = 0; axis < dimension; axis++) store<f32>(singleAt(first, axis << 4), load<f32>(singleAt(chain.singles.place, axis)));
}

@inline function gap(others: v128, x: v128, cap: v128, offset: v128): v128 {
  return f32x4.add(f32x4.pmin(f32x4.abs(f32x4.sub(others, x)), cap), offset);
}

@inline function term(product: v128, weights: v128, tiny: v128): v128 {
  return f32x4.div(weights, f32x4.add(f32x4.mul(product, product), tiny));
}

@inline function sumOfSingles(x: v128): f64 {
  const half = f32x4.add(x, v128.shuffle<i32>(x, x, 2, 3, 0, 1));
  return f32x4.extract_lane(half, 0) + f32x4.extract_lane(half, 1);
}

@inline export function weigh(chain: Chain, i: i32, weight: f32): void {
  store<f32>(singleAt(chain.singles.weights, i), weight);
}

/** The energy that point i would have at `place`. The weights leave out the padding, and for a moment the point itself. */
export function energyInSingles(energy: Energy, chain: Chain, i: i32): f64 {
  const dimension = energy.dimension, singles = chain.singles, plain = energy.plain, tiny = f32x4.splat(TINY);
  const place = singles.place, placeEnd = singleAt(place, dimension), end = singleAt(singles.weights, chain.count);
  roundPlace(chain, dimension);
  weigh(chain, i, 0);
  const first = v128.load32_splat(place);
  let sum = f32x4.splat(0), block = singles.blocks, weights = singles.weights;
  do {
    let a: v128, b: v128, c: v128, d: v128;
    if (plain) {
      a = f32x4.sub(v128.load(block), first), b = f32x4.sub(v128.load(block, 16), first);
      c = f32x4.sub(v128.load(block, 32), first), d = f32x4.sub(v128.load(block, 48), first);
      block += 64;
      for (let at = place + 4; at < placeEnd; at += 4, block += 64) {
        const x = v128.load32_splat(at);
        a = f32x4.mul(a, f32x4.sub(v128.load(block), x)), b = f32x4.mul(b, f32x4.sub(v128.load(block, 16), x));
        c = f32x4.mul(c, f32x4.sub(v128.load(block, 32), x)), d = f32x4.mul(d, f32x4.sub(v128.load(block, 48), x));
      }
    } else {
      a = b = c = d = f32x4.splat(1);
      for (let at = place, gaps = singles.gaps; at < placeEnd; at += 4, gaps += 8, block += 64) {
        const x = v128.load32_splat(at), cap = v128.load32_splat(gaps), offset = v128.load32_splat(gaps, 4);
        a = f32x4.mul(a, gap(v128.load(block), x, cap, offset)), b = f32x4.mul(b, gap(v128.load(block, 16), x, cap, offset));
        c = f32x4.mul(c, gap(v128.load(block, 32), x, cap, offset)), d = f32x4.mul(d, gap(v128.load(block, 48), x, cap, offset));
      }
    }
    a = f32x4.add(term(a, v128.load(weights), tiny), term(b, v128.load(weights, 16), tiny));
    c = f32x4.add(term(c, v128.load(weights, 32), tiny), term(d, v128.load(weights, 48), tiny));
    sum = f32x4.add(sum, f32x4.add(a, c));
  } while ((weights += 64) < end);
  weigh(chain, i, 1);
  return sumOfSingles(sum);
}

/** Leaves in `terms`, as singles, the product of each point's gaps to `place` on all axes but one. */
export function holdOtherAxes(energy: Energy, chain: Chain, free: i32): void {
  const dimension = energy.dimension, singles = chain.singles;
  roundPlace(chain, dimension);
  for (let to = chain.terms, end = singleAt(to, chain.count), block = singles.blocks; to < end; to += 64) {
    let a = f32x4.splat(1), b = a, c = a, d = a;
    for (let axis = 0; axis < dimension; axis++, block += 64) {
      if (axis == free) continue;
      const x = v128.load32_splat(singleAt(singles.place, axis)), gaps = singleAt(singles.gaps, 2 * axis);
      const cap = v128.load32_splat(gaps), offset = v128.load32_splat(gaps, 4);
      a = f32x4.mul(a, gap(v128.load(block), x, cap, offset)), b = f32x4.mul(b, gap(v128.load(block, 16), x, cap, offset));
      c = f32x4.mul(c, gap(v128.load(block, 32), x, cap, offset)), d = f32x4.mul(d, gap(v128.load(block, 48), x, cap, offset));
    }
    storeBlock(to, a, b, c, d);
  }
}

@inline function termAlong(column: usize, held: usize, weights: usize, at: usize, x: v128, tiny: v128): v128 {
  return term(f32x4.mul(f32x4.sub(v128.load(column + at), x), v128.load(held + at)), v128.load(weights + at), tiny);
}

/** The energy at this coordinate of the axis that `holdOtherAxes` left out. The point's own weight must be 0. */
@inline export function energyAlong(chain: Chain, dimension: i32, axis: i32, coordinate: f64): f64 {
  const singles = chain.singles, x = f32x4.splat(<f32>(coordinate - f64At(singles.origin, axis))), tiny = f32x4.splat(TINY);
  const end = singleAt(singles.weights, chain.count), stride = <usize>dimension << 6;
  let sum = f32x4.splat(0), column = singleAt(singles.blocks, axis << 4), held = chain.terms, weights = singles.weights;
  do {
    const a = f32x4.add(termAlong(column, held, weights, 0, x, tiny), termAlong(column, held, weights, 16, x, tiny));
    const b = f32x4.add(termAlong(column, held, weights, 32, x, tiny), termAlong(column, held, weights, 48, x, tiny));
    sum = f32x4.add(sum, f32x4.add(a, b));
    column += stride, held += 64;
  } while ((weights += 64) < end);
  return sumOfSingles(sum);
}

/**
 * Makes the copy, and puts it to use if it gives the exact energies, which must be fresh. It does not where points
 * tie, where they huddle in specks of a region, or where the product of very many gaps leaves the range.
 */
export function copyToSingles(energy: Energy, chain: Chain): void {
  const dimension = energy.dimension, singles = chain.singles;
  singles.inUse = 0;
  if (energy.kind != EnergyKind.Product) return;
  for (let axis = 0; axis < dimension; axis++) {
    if (f64At(energy.exponents, axis) != 1 || f64At(energy.neutrals, axis) > 0) return;
    store<f32>(singleAt(singles.gaps, 2 * axis), <f32>f64At(energy.caps, axis));
    store<f32>(singleAt(singles.gaps, 2 * axis + 1), <f32>f64At(energy.offsets, axis));
  }
  for (let i = chain.fixed; i < chain.count; i++) if (f64At(chain.energies, i) >= TIED) return;
  readPoint(chain.blocks, dimension, chain.fixed, singles.origin);
  for (let i = 0; i < chain.count; i++) {
    readPoint(chain.blocks, dimension, i, chain.place);
    showInSingles(chain, dimension, i);
    weigh(chain, i, 1);
  }
  let excess = 0.0;
  for (let i = chain.fixed, stride = 1 + (chain.count - chain.fixed) / CHECKED; i < chain.count; i += stride) {
    readPoint(chain.blocks, dimension, i, chain.place);
    excess += abs(energyInSingles(energy, chain, i) / f64At(chain.energies, i) - 1) - TOLERANCE;
  }
  singles.inUse = i32(excess < 0);
}
