import type { Assignment } from "../../records.js";
import { lanes, writePoint } from "./blocks.js";
import { nearestRuns, nearestToFour } from "./nearest.js";

/** JavaScript has only doubles, and so no use for `scratch`. */
export function findOwners(assignment: Assignment, runs: Float64Array, count: number, _scratch: Int32Array): void {
  const { dimension, points: queries, count: queryCount, owners, distances } = assignment;
  const [block, ones] = [new Float64Array(8 * dimension), new Float64Array(count).fill(1)];
  for (let first = 0; first < queryCount; first += 4) {
    const size = Math.min(queryCount - first, 4);
    for (let lane = 0; lane < size; lane++) writePoint(block, dimension, lane, queries, (first + lane) * dimension);
    nearestToFour(block, 0, dimension, runs, count, ones);
    for (let lane = 0; lane < size; lane++) {
      owners[first + lane] = nearestRuns[lane];
      distances[first + lane] = lanes[lane];
    }
  }
}
