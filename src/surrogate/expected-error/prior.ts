// What is believed of a function before any run. The constants were chosen on one half of the benchmark of usefulness,
// where the error changes little around them.
import { indicesUpTo, type Points, sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { Metric } from "../../measure/metric.js";
import { Lengths } from "./process.js";

/**
 * Two kinds of function are equally likely. A variable's weight is its squared reciprocal length. `variables` is how many
 * have any, `spread` the deviation of a weight's logarithm, and `total` the median of the weights' sum.
 */
const KINDS = [
  // As engineering functions are: very smooth, with a few variables that matter unequally.
  { variables: [3, 7], spread: 1.2, total: 0.3 },
  // Rougher, with many variables that matter alike. Without these, runs go too far out.
  { variables: [4, 14], spread: 0.6, total: 2 },
];
/** A third kind is so smooth that it is nearly a plane, with a little curvature. Under much noise, runs can show no more than that. */
const TREND = { variables: [3, 30], spread: 0.6, total: 0.1 };
/** At this noise, it is as likely as the other two. */
const TREND_NOISE = 0.35;
/** So often, half of the variables or more are inert, even where there are only two. */
const HALF_INERT = 0.3;
/** The deviation of the total's logarithm. */
const TOTAL_SPREAD = 0.3;
/** Two levels are 1 apart, which is more than two values of a range mostly are. */
const LEVEL_WEIGHT = 0.4;

export const trendShare = (noise = 0): number => (noise * noise) / (noise * noise + TREND_NOISE * TREND_NOISE);

export function drawLengths(metric: Metric, random: Random, noise = 0): Lengths {
  const { core, active, axes } = metric;
  const isTrend = noise > 0 && random.next() < trendShare(noise);
  const { variables, spread, total } = isTrend ? TREND : KINDS[random.below(KINDS.length)];
  const most = random.next() < HALF_INERT ? Math.ceil(active.length / 2) : active.length;
  const mattering = Math.min(variables[0] + random.below(variables[1] - variables[0] + 1), most);
  const weights = new Float64Array(axes.length);
  let weight = 0;
  for (const at of random.permutation(active.length).subarray(0, mattering)) {
    weights[active[at]] = core.exp(spread * random.normal(core));
    weight += weights[active[at]];
  }
  const gain = (total * core.exp(TOTAL_SPREAD * random.normal(core))) / weight;
  const rateOf = (axis: number) => Math.sqrt(gain * weights[axis] * (axes[axis].levels ? LEVEL_WEIGHT : 1));
  return new Lengths(core, Float64Array.from(metric.embeddedAxes, rateOf));
}

/** For each draw of lengths, the variance of a noise that is this share of the function's deviation over the reference points. */
export function noiseVariances(reference: Points, share: number): (lengths: Lengths) => number {
  if (share === 0) return () => 0;
  const variances = indicesUpTo(reference.dimension).map((j) => {
    const column = reference.column(j);
    const mean = sum(column) / column.length;
    return sum(column.map((x) => (x - mean) * (x - mean))) / column.length;
  });
  return ({ core, inverseLengths }) => {
    // The function's variance is 1 less its correlation between two typical points.
    const r = Math.sqrt(10 * sum(inverseLengths.map((inverse, j) => inverse * inverse * variances[j])));
    return share * share * (1 - (1 + r + (r * r) / 3) * core.exp(-r));
  };
}
