import type { PointSet } from "../../records.js";
import { lanes, pointIn } from "./blocks.js";
import { nearestToFour } from "./nearest.js";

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
  for (let other = 0; other < count; other++) {
    if (s === 2 && (other & 3) === 0)
      nearestToFour(blocks, pointIn(dimension, other), dimension, points, pointCount, factors);
    let least = s === 2 ? lanes[other & 3] : Number.MAX_VALUE;
    for (let i = 0; s !== 2 && i < pointCount; i++)
      least = Math.min(
        least,
        factors[i] * powerSum(blocks, pointIn(dimension, other), dimension, points, i * dimension, s),
      );
    const score = Math.log(least) / s + offset;
    if (score < scores[other]) scores[other] = score;
  }
}
