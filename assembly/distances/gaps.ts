import { f64At, i32At, setF64, setI32, skip } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, measureBlock, storeBlock } from "./blocks";

const BLOCK = memory.data(64, 16);

@inline function below(distances: v128, bounds: usize): i32 {
  return i64x2.bitmask(f64x2.lt(distances, v128.load(bounds)));
}

/**
 * Lists the points (in blocks) whose squared distance from `point` is below their own bound, with those
 * distances, and returns how many there are. These are all that a new point can change.
 */
export function findCloser(
  blocks: usize, count: i32, dimension: i32, point: usize, bounds: usize, indices: usize, distances: usize,
): i32 {
  let found = 0;
  for (let first = 0; first < count; first += 8) {
    measureBlock(skip(blocks, first * dimension), dimension, point);
    const a = lanes01, b = lanes23, c = lanes45, d = lanes67, own = skip(bounds, first);
    let closer = below(a, own) | (below(b, own + 16) << 2) | (below(c, own + 32) << 4) | (below(d, own + 48) << 6);
    if (closer == 0) continue;
    storeBlock(BLOCK, a, b, c, d);
    for (; closer != 0; closer &= closer - 1) {
      const lane = ctz(closer);
      if (first + lane >= count) break;
      setI32(indices, found, first + lane);
      setF64(distances, found++, f64At(BLOCK, lane));
    }
  }
  return found;
}

/** For each owner, the largest distance among its points and the first point that has it; 0 and −1 if there is none. */
export function farthestOfEach(
  distances: usize, owners: usize, count: i32, ownerCount: i32, largest: usize, farthest: usize,
): void {
  for (let owner = 0; owner < ownerCount; owner++) {
    setF64(largest, owner, 0);
    setI32(farthest, owner, -1);
  }
  for (let i = 0; i < count; i++) {
    const owner = i32At(owners, i), distance = f64At(distances, i);
    if (distance <= f64At(largest, owner)) continue;
    setF64(largest, owner, distance);
    setI32(farthest, owner, i);
  }
}
