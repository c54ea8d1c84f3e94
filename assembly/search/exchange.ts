import { f64At, Floats, i32At, Ints, setF64, skip } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, lanesUpTo, measureBlock, storeBlock } from "../distances/blocks";

/** Reference points, in blocks, and how a design covers them. */
@unmanaged export class Coverage {
  count: i32;
  dimension: i32;
  blocks: Floats;
  /** Each point's nearest run, and the squared distances to that and to the next. `second` is padded with −1. */
  owners: Ints;
  nearest: Floats;
  second: Floats;
  /** A factor on squared distances that keeps their powers in range. */
  scale: f64;
}

const BLOCK = memory.data(64, 16);

/** d¹⁶, in a unit that keeps it in range. */
@inline function penalty(square: f64, scale: f64): f64 {
  let power = square * scale;
  power *= power;
  power *= power;
  return power * power;
}

/** What Σ d¹⁶ over the reference points rises by if each run is removed. */
export function removalLosses(coverage: Coverage, runs: i32, losses: usize): void {
  const count = coverage.count, owners = coverage.owners, nearest = coverage.nearest, second = coverage.second, scale = coverage.scale;
  memory.fill(losses, 0, <usize>runs << 3);
  for (let i = 0; i < count; i++) {
    const owner = i32At(owners, i);
    setF64(losses, owner, f64At(losses, owner) + (penalty(f64At(second, i), scale) - penalty(f64At(nearest, i), scale)));
  }
}

/**
 * Turns the losses in `changes` into the change of Σ d¹⁶ if `point` replaces each run, less a part that is the same
 * for all, which is returned (Schubert and Rousseeuw 2021).
 */
export function judgeExchange(coverage: Coverage, point: usize, changes: usize): f64 {
  const blocks = coverage.blocks, count = coverage.count, dimension = coverage.dimension;
  const owners = coverage.owners, nearest = coverage.nearest, second = coverage.second, scale = coverage.scale;
  let shared = 0.0;
  for (let first = 0; first < count; first += 8) {
    measureBlock(skip(blocks, first * dimension), dimension, point);
    const bounds = skip(second, first);
    let lanes = lanesUpTo(
      f64x2.sub(lanes01, v128.load(bounds)), f64x2.sub(lanes23, v128.load(bounds, 16)),
      f64x2.sub(lanes45, v128.load(bounds, 32)), f64x2.sub(lanes67, v128.load(bounds, 48)), f64x2.splat(0),
    );
    if (lanes == 0) continue;
    storeBlock(BLOCK, lanes01, lanes23, lanes45, lanes67);
    for (; lanes != 0; lanes &= lanes - 1) {
      const lane = ctz(lanes), i = first + lane, owner = i32At(owners, i);
      const own = penalty(f64At(BLOCK, lane), scale), present = penalty(f64At(nearest, i), scale);
      const higher = own > present ? own : present;
      shared += own - higher;
      setF64(changes, owner, f64At(changes, owner) + (higher - penalty(f64At(second, i), scale)));
    }
  }
  return shared;
}
