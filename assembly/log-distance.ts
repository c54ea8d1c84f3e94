import { lanes01, lanes23, lanes45, lanes67, measureBlock } from "./blocks";
import { logLanes, powLanes } from "./lanes";
import { f64At, skip, splatAt } from "./memory";

/** The logarithm of Σ|Δ|^s, or of ∏|Δ| for s = 0, for two points of a block. */
@inline function logPowerSum(pair: usize, dimension: i32, point: usize, s: f64): v128 {
  let sum = f64x2.splat(0), product = f64x2.splat(1);
  for (let axis = 0; axis < dimension; axis++, pair += 64) {
    const gap = f64x2.abs(f64x2.sub(v128.load(pair), splatAt(point, axis)));
    if (s == 0) {
      product = f64x2.mul(product, gap);
      // A longer product could underflow.
      if ((axis & 15) == 15 || axis == dimension - 1) {
        sum = f64x2.add(sum, logLanes(product));
        product = f64x2.splat(1);
      }
    } else sum = f64x2.add(sum, s == 1 ? gap : powLanes(gap, s));
  }
  return s == 0 ? sum : logLanes(sum);
}

@inline function lower(score: usize, logSum: v128, factor: v128, offset: v128): void {
  v128.store(score, f64x2.pmin(v128.load(score), f64x2.add(f64x2.mul(logSum, factor), offset)));
}

/**
 * Pairwise log-distance scoring: lowers each candidate's score to the least of
 * logWeights[i] + log ‖candidate − points[i]‖_s (Huang, Joseph and Ray 2021, equations 14 and 18).
 */
export function scoreLogDistances(
  blocks: usize, count: i32, dimension: i32,
  points: usize, logWeights: usize, pointCount: i32, s: f64, scores: usize,
): void {
  const factor = f64x2.splat(1 / (s == 0 ? <f64>dimension : s));
  const meanOffset = s == 0 ? 0 : -Math.log(dimension) / s;
  for (let first = 0; first < count; first += 8) {
    const block = skip(blocks, first * dimension), score = skip(scores, first);
    for (let i = 0; i < pointCount; i++) {
      const point = skip(points, i * dimension);
      const offset = f64x2.splat(f64At(logWeights, i) + meanOffset);
      if (s == 2) {
        measureBlock(block, dimension, point);
        lower(score, logLanes(lanes01), factor, offset);
        lower(score + 16, logLanes(lanes23), factor, offset);
        lower(score + 32, logLanes(lanes45), factor, offset);
        lower(score + 48, logLanes(lanes67), factor, offset);
      } else {
        for (let pair: usize = 0; pair < 64; pair += 16) {
          lower(score + pair, logPowerSum(block + pair, dimension, point, s), factor, offset);
        }
      }
    }
  }
}
