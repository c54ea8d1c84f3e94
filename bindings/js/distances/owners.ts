import type { Assignment } from "../../records.js";
import { lanes, measureBlock, pack } from "./blocks.js";

/** JavaScript has only doubles, which do not fit in `scratch`. */
export function findOwners(assignment: Assignment, runs: Float64Array, count: number, scratch: Int32Array): void {
  const { dimension, points: queries, count: queryCount, owners, distances } = assignment;
  const blocks = new Float64Array(scratch.length);
  pack(runs, count, dimension, blocks);
  for (let query = 0; query < queryCount; query++) {
    let least = Infinity;
    let owner = 0;
    for (let first = 0; first < count; first += 8) {
      measureBlock(blocks, first * dimension, dimension, queries, query * dimension);
      for (let lane = 0; lane < 8; lane++) {
        if (lanes[lane] >= least) continue;
        least = lanes[lane];
        owner = first + lane;
      }
    }
    owners[query] = owner;
    distances[query] = least;
  }
}
