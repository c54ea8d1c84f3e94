import type { PointSet } from "../../records.js";
import { lanes, measureBlock } from "./blocks.js";

export function nearestNeighbours(
  { blocks, count, dimension }: PointSet,
  queries: Float64Array,
  queryCount: number,
  k: number,
  indices: Int32Array,
  distances: Float64Array,
): void {
  distances.fill(Infinity, 0, queryCount * k);
  for (let query = 0; query < queryCount; query++) {
    const start = query * k;
    const last = start + k - 1;
    let bound = Infinity;
    for (let first = 0; first < count; first += 8) {
      if (!measureBlock(blocks, first * dimension, dimension, queries, query * dimension, bound)) continue;
      for (let lane = 0; lane < 8; lane++) {
        const distance = lanes[lane];
        if (distance >= bound || first + lane >= count) continue;
        let slot = last;
        for (; slot > start && distances[slot - 1] > distance; slot--) {
          distances[slot] = distances[slot - 1];
          indices[slot] = indices[slot - 1];
        }
        distances[slot] = distance;
        indices[slot] = first + lane;
        bound = distances[last];
      }
    }
  }
}
