import { lanes01, lanes23, lanes45, lanes67, lanesUpTo, measureBlock, storeBlock } from "../distances/blocks";
import { f64At, i32At, setF64, skip } from "../base/memory";

/** d¹⁶, in a unit that keeps it in range. */
@inline function penalty(square: f64, scale: f64): f64 {
  let power = square * scale;
  power *= power;
  power *= power;
  return power * power;
}

/** What Σ d¹⁶ over the reference points rises by if each run is removed. */
export function removalLosses(
  count: i32, owners: usize, nearest: usize, second: usize, scale: f64, runs: i32, losses: usize,
): void {
  memory.fill(losses, 0, <usize>runs << 3);
  for (let i = 0; i < count; i++) {
    const owner = i32At(owners, i);
    setF64(losses, owner, f64At(losses, owner) + (penalty(f64At(second, i), scale) - penalty(f64At(nearest, i), scale)));
  }
}

/**
 * Turns the losses in `changes` into the change of Σ d¹⁶ if `point` replaces each run, less a part that is the same
 * for all, which is returned (Schubert and Rousseeuw 2021). `second` is padded with −1, and `eight` is scratch.
 */
export function judgeExchange(
  blocks: usize, count: i32, dimension: i32, point: usize,
  owners: usize, nearest: usize, second: usize, scale: f64, changes: usize, eight: usize,
): f64 {
  let shared = 0.0;
  for (let first = 0; first < count; first += 8) {
    measureBlock(skip(blocks, first * dimension), dimension, point);
    const bounds = skip(second, first);
    let lanes = lanesUpTo(
      f64x2.sub(lanes01, v128.load(bounds)), f64x2.sub(lanes23, v128.load(bounds, 16)),
      f64x2.sub(lanes45, v128.load(bounds, 32)), f64x2.sub(lanes67, v128.load(bounds, 48)), f64x2.splat(0),
    );
    if (lanes == 0) continue;
    storeBlock(eight, lanes01, lanes23, lanes45, lanes67);
    for (; lanes != 0; lanes &= lanes - 1) {
      const lane = ctz(lanes), i = first + lane, owner = i32At(owners, i);
      const own = penalty(f64At(eight, lane), scale), present = penalty(f64At(nearest, i), scale);
      const higher = own > present ? own : present;
      shared += own - higher;
      setF64(changes, owner, f64At(changes, owner) + (higher - penalty(f64At(second, i), scale)));
    }
  }
  return shared;
}
