import { setF64 } from "../base/memory";
import { decay, FARTHEST } from "./decay";
import { Matrix, rowOf } from "./matrix";

/** The correlations of `correlateBlend` without their derivatives. `scratch` has the length of two rows. */
export function blend(target: Matrix, roughness: f64, scratch: usize): void {
  const one = f64x2.splat(1), third = f64x2.splat(1.0 / 3), five = f64x2.splat(5), sixth = f64x2.splat(1.0 / 6);
  const share = f64x2.splat(roughness), farthest = f64x2.splat(FARTHEST), step = <usize>target.stride << 3;
  for (let i = 0; i < target.rows; i++) {
    const row = rowOf(target, i);
    for (let at: usize = 0; at < step; at += 16) {
      const square = f64x2.mul(v128.load(row + at), five), r = f64x2.pmin(farthest, f64x2.sqrt(square));
      v128.store(row + at, r);
      v128.store(scratch + at, r);
      v128.store(scratch + step + at, f64x2.pmin(farthest, f64x2.mul(square, sixth)));
    }
    decay(scratch, scratch, 2 * step);
    for (let at: usize = 0; at < step; at += 16) {
      const r = v128.load(row + at), smooth = v128.load(scratch + step + at);
      const rough = f64x2.mul(f64x2.add(f64x2.add(one, r), f64x2.mul(f64x2.mul(r, r), third)), v128.load(scratch + at));
      v128.store(row + at, f64x2.add(smooth, f64x2.mul(share, f64x2.sub(rough, smooth))));
    }
    for (let j = target.columns; j < target.stride; j++) setF64(row, j, 0);
  }
}
