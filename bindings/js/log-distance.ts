import { lanes, measureBlock } from "./blocks.js";

function logPowerSum(
  blocks: Float64Array,
  first: number,
  dimension: number,
  points: Float64Array,
  point: number,
  s: number,
): number {
  let sum = 0;
  let product = 1;
  for (let axis = 0; axis < dimension; axis++) {
    const gap = Math.abs(blocks[first + 8 * axis] - points[point + axis]);
    if (s === 0) {
      product *= gap;
      if ((axis & 15) === 15 || axis === dimension - 1) {
        sum += Math.log(product);
        product = 1;
      }
    } else sum += s === 1 ? gap : gap ** s;
  }
  return s === 0 ? sum : Math.log(sum);
}

export function scoreLogDistances(
  blocks: Float64Array,
  count: number,
  dimension: number,
  points: Float64Array,
  logWeights: Float64Array,
  pointCount: number,
  s: number,
  scores: Float64Array,
): void {
  const factor = 1 / (s === 0 ? dimension : s);
  const meanOffset = s === 0 ? 0 : -Math.log(dimension) / s;
  for (let first = 0; first < count; first += 8) {
    const block = first * dimension;
    for (let i = 0; i < pointCount; i++) {
      const offset = logWeights[i] + meanOffset;
      if (s === 2) measureBlock(blocks, block, dimension, points, i * dimension);
      for (let lane = 0; lane < 8; lane++) {
        const logSum =
          s === 2 ? Math.log(lanes[lane]) : logPowerSum(blocks, block + lane, dimension, points, i * dimension, s);
        const score = logSum * factor + offset;
        if (score < scores[first + lane]) scores[first + lane] = score;
      }
    }
  }
}
