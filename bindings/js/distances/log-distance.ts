import type { PointSet } from "../../records.js";
import { lanes, measureBlock, pointIn } from "./blocks.js";

const least = new Float64Array(8);

function powerSum(
  blocks: Float64Array,
  first: number,
  dimension: number,
  points: Float64Array,
  point: number,
  s: number,
) {
  let sum = 0;
  for (let axis = 0; axis < dimension; axis++) {
    const gap = Math.abs(blocks[first + 8 * axis] - points[point + axis]);
    sum += s === 1 ? gap : gap ** s;
  }
  return sum;
}

function logProduct(blocks: Float64Array, first: number, dimension: number, points: Float64Array, point: number) {
  let sum = 0;
  let product = 1;
  for (let axis = 0; axis < dimension; axis++) {
    product *= Math.abs(blocks[first + 8 * axis] - points[point + axis]);
    if ((axis & 15) === 15 || axis === dimension - 1) {
      sum += Math.log(product);
      product = 1;
    }
  }
  return sum;
}

export function scoreLogDistances(
  { blocks, count, dimension }: PointSet,
  points: Float64Array,
  logWeights: Float64Array,
  pointCount: number,
  s: number,
  scores: Float64Array,
  factors: Float64Array,
): void {
  if (s === 0) {
    for (let i = 0; i < pointCount; i++) {
      for (let other = 0; other < count; other++) {
        const mean = logProduct(blocks, pointIn(dimension, other), dimension, points, i * dimension) / dimension;
        if (mean + logWeights[i] < scores[other]) scores[other] = mean + logWeights[i];
      }
    }
    return;
  }
  let lightest = Infinity;
  for (let i = 0; i < pointCount; i++) lightest = Math.min(lightest, logWeights[i]);
  for (let i = 0; i < pointCount; i++) factors[i] = Math.exp(Math.min(s * (logWeights[i] - lightest), 690));
  const offset = lightest - Math.log(dimension) / s;
  for (let first = 0; first < count; first += 8) {
    const block = first * dimension;
    for (let lane = 0; lane < 8; lane++) least[lane] = Number.MAX_VALUE;
    for (let i = 0; i < pointCount; i++) {
      if (s === 2) measureBlock(blocks, block, dimension, points, i * dimension);
      else
        for (let lane = 0; lane < 8; lane++)
          lanes[lane] = powerSum(blocks, block + lane, dimension, points, i * dimension, s);
      const factor = factors[i];
      for (let lane = 0; lane < 8; lane++) if (lanes[lane] * factor < least[lane]) least[lane] = lanes[lane] * factor;
    }
    for (let lane = 0; lane < 8; lane++) {
      const score = Math.log(least[lane]) / s + offset;
      if (score < scores[first + lane]) scores[first + lane] = score;
    }
  }
}
