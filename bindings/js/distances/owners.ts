import { lanes, measureBlock, pack } from "./blocks.js";

/** JavaScript has only doubles, which do not fit in `room`. */
export function findOwners(
  runs: Float64Array,
  count: number,
  dimension: number,
  queries: Float64Array,
  queryCount: number,
  owners: Int32Array,
  distances: Float64Array,
  room: Int32Array,
): void {
  const blocks = new Float64Array(room.length);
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
