import type { PointSet } from "../../records.js";
import { lanes, measureBlock } from "./blocks.js";

export function addCoveringGains(
  { blocks, count: size, dimension }: PointSet,
  costs: Float64Array,
  queries: Float64Array,
  misses: Float64Array,
  count: number,
  weight: number,
  gains: Float64Array,
): void {
  for (let query = 0; query < count; query++) {
    const miss = misses[query];
    let total = 0;
    for (let first = 0; first < size; first += 8) {
      measureBlock(blocks, first * dimension, dimension, queries, query * dimension);
      for (let lane = 0; lane < 8; lane++) {
        const after = lanes[lane] + miss;
        const saved = costs[first + lane] - after * after * after;
        if (saved > 0) total += saved;
      }
    }
    gains[query] += weight * total;
  }
}
