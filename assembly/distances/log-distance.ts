import { logLanes, powLanes } from "../base/lanes";
import { f64At, setF64, skip, splatAt } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, measureBlock, PointSet } from "./blocks";

/** Σ|Δ|^s for two points of a block. */
function powerSum(pair: usize, dimension: i32, point: usize, s: f64): v128 {
  let sum = f64x2.splat(0);
  for (let axis = 0; axis < dimension; axis++, pair += 64) {
    const gap = f64x2.abs(f64x2.sub(v128.load(pair), splatAt(point, axis)));
    sum = f64x2.add(sum, s == 1 ? gap : powLanes(gap, s));
  }
  return sum;
}

/** log ∏|Δ| for two points of a block. */
@inline function logProduct(pair: usize, dimension: i32, point: usize): v128 {
  let sum = f64x2.splat(0), product = f64x2.splat(1);
  for (let axis = 0; axis < dimension; axis++, pair += 64) {
    product = f64x2.mul(product, f64x2.abs(f64x2.sub(v128.load(pair), splatAt(point, axis))));
    // A longer product could underflow.
    if ((axis & 15) == 15 || axis == dimension - 1) {
      sum = f64x2.add(sum, logLanes(product));
      product = f64x2.splat(1);
    }
  }
  return sum;
}

@inline function lower(score: usize, logSum: v128, factor: f64, offset: f64): void {
  const own = f64x2.add(f64x2.mul(logSum, f64x2.splat(factor)), f64x2.splat(offset));
  v128.store(score, f64x2.pmin(v128.load(score), own));
}

function scoreProducts(blocks: usize, count: i32, dimension: i32, point: usize, logWeight: f64, scores: usize): void {
  for (let first = 0; first < count; first += 2) {
    const pair = skip(blocks, (first & ~7) * dimension + (first & 7));
    lower(skip(scores, first), logProduct(pair, dimension, point), 1 / <f64>dimension, logWeight);
  }
}

/**
 * Pairwise log-distance scoring: lowers each candidate's score to the least of
 * logWeights[i] + log ‖candidate − points[i]‖_s (Huang, Joseph and Ray 2021, equations 14 and 18).
 * For s > 0 the weights become `factors` on Σ|Δ|^s, so that a candidate needs one logarithm, that of its least.
 */
export function scoreLogDistances(
  candidates: PointSet, points: usize, logWeights: usize, pointCount: i32, s: f64, scores: usize, factors: usize,
): void {
  const blocks = candidates.blocks, count = candidates.count, dimension = candidates.dimension;
  if (s == 0) {
    for (let i = 0; i < pointCount; i++) scoreProducts(blocks, count, dimension, skip(points, i * dimension), f64At(logWeights, i), scores);
    return;
  }
  let lightest = Infinity;
  for (let i = 0; i < pointCount; i++) lightest = min(lightest, f64At(logWeights, i));
  for (let i = 0; i < pointCount; i++) setF64(factors, i, Math.exp(min(s * (f64At(logWeights, i) - lightest), 690)));
  const offset = lightest - Math.log(dimension) / s;
  for (let first = 0; first < count; first += 8) {
    const block = skip(blocks, first * dimension), score = skip(scores, first);
    let a = f64x2.splat(f64.MAX_VALUE), b = a, c = a, d = a;
    for (let i = 0; i < pointCount; i++) {
      const point = skip(points, i * dimension), factor = splatAt(factors, i);
      if (s == 2) {
        measureBlock(block, dimension, point);
        a = f64x2.pmin(a, f64x2.mul(lanes01, factor)), b = f64x2.pmin(b, f64x2.mul(lanes23, factor));
        c = f64x2.pmin(c, f64x2.mul(lanes45, factor)), d = f64x2.pmin(d, f64x2.mul(lanes67, factor));
      } else {
        a = f64x2.pmin(a, f64x2.mul(powerSum(block, dimension, point, s), factor));
        b = f64x2.pmin(b, f64x2.mul(powerSum(block + 16, dimension, point, s), factor));
        c = f64x2.pmin(c, f64x2.mul(powerSum(block + 32, dimension, point, s), factor));
        d = f64x2.pmin(d, f64x2.mul(powerSum(block + 48, dimension, point, s), factor));
      }
    }
    lower(score, logLanes(a), 1 / s, offset), lower(score + 16, logLanes(b), 1 / s, offset);
    lower(score + 32, logLanes(c), 1 / s, offset), lower(score + 48, logLanes(d), 1 / s, offset);
  }
}
