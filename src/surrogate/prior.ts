// What is believed of a function before any run: it is smooth, its variables matter very unequally, and of many
// variables only a few matter at all. The constants were chosen on half of bench/suites/usefulness.ts.
import type { Random } from "../base/random.js";
import type { Metric } from "../measure/metric.js";
import { Lengths } from "./process.js";

export const PRIOR = {
  /** The deviation of the logarithm of a variable's weight, which is its squared reciprocal length. */
  spread: 2,
  /** The median of the weights' sum, and the deviation of its logarithm. */
  total: 0.6,
  totalSpread: 0.5,
  fewest: 2,
  most: 10,
  level: 0.4,
};

export function drawLengths(metric: Metric, random: Random): Lengths {
  const { core, active, axes } = metric;
  const weights = new Float64Array(axes.length);
  const mattering = PRIOR.fewest + random.below(PRIOR.most - PRIOR.fewest + 1);
  let total = 0;
  for (const at of random.permutation(active.length).subarray(0, mattering)) {
    weights[active[at]] = core.exp(PRIOR.spread * random.normal(core));
    total += weights[active[at]];
  }
  const gain = (PRIOR.total * core.exp(PRIOR.totalSpread * random.normal(core))) / total;
  const rateOf = (axis: number) => Math.sqrt(gain * weights[axis] * (axes[axis].levels ? PRIOR.level : 1));
  return new Lengths(core, Float64Array.from(metric.embeddedAxes, rateOf));
}
