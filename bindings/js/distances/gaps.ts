import { lanes, measureBlock } from "./blocks.js";

export function findCloser(
  blocks: Float64Array,
  count: number,
  dimension: number,
  point: Float64Array,
  bounds: Float64Array,
  indices: Int32Array,
  distances: Float64Array,
): number {
  let found = 0;
  for (let first = 0; first < count; first += 8) {
    measureBlock(blocks, first * dimension, dimension, point, 0);
    for (let lane = 0; lane < 8 && first + lane < count; lane++) {
      if (!(lanes[lane] < bounds[first + lane])) continue;
      indices[found] = first + lane;
      distances[found++] = lanes[lane];
    }
  }
  return found;
}

export function farthestOfEach(
  distances: Float64Array,
  owners: Int32Array,
  count: number,
  ownerCount: number,
  largest: Float64Array,
  farthest: Int32Array,
): void {
  largest.fill(0, 0, ownerCount);
  farthest.fill(-1, 0, ownerCount);
  for (let i = 0; i < count; i++) {
    const owner = owners[i];
    if (distances[i] <= largest[owner]) continue;
    largest[owner] = distances[i];
    farthest[owner] = i;
  }
}
