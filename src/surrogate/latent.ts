// One pass of Gibbs sampling over the runs: whether each is an outlier (Box and Tiao 1968), and where a result lies that
// has only a bound (Chib 1992).
import type { Core } from "../../bindings/core.js";
import type { Random } from "../base/random.js";
import { logProbability } from "../numeric/normal.js";
import { addMultiple } from "../numeric/vectors.js";
import { DISTRUST, type Likelihood } from "./likelihood.js";
import { warping } from "./warp.js";

/** The prior odds that a run is an outlier, and the most outliers expected in a table, which keeps false alarms as rare in a large one. */
const OUTLIERS = { odds: 0.003, expected: 0.1 };
/** An outlier's value has a Cauchy distribution about the middle of the others, this wide for a range of 1. */
const OUTLIER_WIDTH = 0.5;

/** A result nearer than this share of the range to what is expected is never an outlier: without noise, every flaw of the model would be one. */
const LEAST_SLIP = 0.08;

/** A standard normal number above `least` (Robert 1995). */
function normalAbove(core: Core, random: Random, least: number): number {
  const rate = (least + Math.sqrt(least * least + 4)) / 2;
  for (;;) {
    const x = least < 0 ? random.normal(core) : least - core.log(1 - random.next()) / rate;
    if (least < 0 ? x > least : random.next() < core.exp((-(x - rate) * (x - rate)) / 2)) return x;
  }
}

/** Returns each run's probability of being an outlier, given the parameters and the other runs. */
export function drawLatent(likelihood: Likelihood, parameters: Float64Array, random: Random): Float64Array {
  const { core, observations, sites, latent } = likelihood;
  const { values, sides } = observations;
  const chances = Float64Array.from(latent.isOutlier);
  core.scope(() => {
    const evaluation = likelihood.at(parameters);
    if (evaluation.cost === Infinity) return;
    const { hyperparameters, warp, pooled, variances, kriging } = evaluation;
    const { warped, precisions, means, sitePrecisions } = pooled;
    const { noise } = hyperparameters;
    const { slope } = warping(core, warp);
    const precision = kriging.precision();
    const { weights } = kriging.solution;
    let { squares, freedom } = evaluation;
    const priorOdds = Math.min(OUTLIERS.odds, OUTLIERS.expected / values.length);

    for (const [site, runs] of sites.runs.entries()) {
      // What the other sites say of this one.
      const own = precision.row(site)[site];
      const expected = means[site] - weights[site] / own;
      const doubt = Math.max(1 / own - variances[site], 1e-3 * noise);
      let [weight, total] = [sitePrecisions[site] / noise, (sitePrecisions[site] / noise) * (means[site] - expected)];
      let kept = runs.filter((run) => !latent.isOutlier[run]).length;
      let hasChanged = false;
      for (const run of runs) {
        const [side, share, wasOutlier] = [sides?.[run] ?? 0, precisions[run] / noise, latent.isOutlier[run]];
        const count = (sign: number) => {
          kept += sign;
          weight = kept > 0 ? weight + sign * share : 0;
          total = kept > 0 ? total + sign * share * (warped[run] - expected) : 0;
          freedom += sign;
        };
        if (!wasOutlier) count(-1);
        const centre = expected + total / (weight + 1 / doubt);
        const variance = 1 / (weight + 1 / doubt) + 1 / share;
        const squareOf = (value: number) => ((value - centre) * (value - centre)) / variance;
        if (!wasOutlier) squares = Math.max(squares - squareOf(warped[run]), 1e-9 * squares);
        const deviation = Math.sqrt((variance * squares) / freedom);

        let logOdds: number;
        if (side === 0) {
          // Student's t, since the scale is estimated.
          const reduced = ((values[run] - warp.origin) / warp.unit - 0.5) / OUTLIER_WIDTH;
          const asOutlier = 1 / (Math.PI * OUTLIER_WIDTH * (1 + reduced * reduced));
          const atCentre = slope(values[run]) / (deviation * Math.sqrt(2 * Math.PI));
          logOdds =
            core.log(asOutlier / atCentre) + ((freedom + 1) * core.log(1 + squareOf(warped[run]) / squares)) / 2;
        } else {
          const bound = warped[run] - side * latent.excesses[run];
          const least = (side * (bound - centre)) / deviation;
          logOdds = -Math.LN2 - logProbability(core, -least);
          if (Number.isFinite(least)) latent.excesses[run] = deviation * (normalAbove(core, random, least) - least);
          warped[run] = bound + side * latent.excesses[run];
        }
        const chance = Number.isNaN(logOdds) ? 1 : 1 / (1 + core.exp(-logOdds) / priorOdds);
        const isGross = !(Math.abs(warped[run] - centre) < LEAST_SLIP);
        chances[run] = latent.mayBeOutlier?.[run] && isGross ? chance : 0;
        latent.isOutlier[run] = Number(random.next() < chances[run]);
        hasChanged ||= side !== 0 || latent.isOutlier[run] !== wasOutlier;
        if (latent.isOutlier[run]) continue;
        squares += squareOf(warped[run]);
        count(1);
      }
      if (!hasChanged) continue;

      // The site's new value and variance, by Sherman and Morrison.
      const [mean, variance] = kept > 0 ? [expected + total / weight, 1 / weight] : [means[site], DISTRUST];
      const column = precision.row(site).slice();
      const gain = (1 / own - (doubt + variance)) / (own * (doubt + variance));
      addMultiple(weights, column, mean - means[site]);
      if (variance === variances[site]) continue;
      addMultiple(weights, column, gain * weights[site]);
      core.scope(() => precision.subtractOuter(column, -gain));
    }
  });
  likelihood.forget();
  return chances;
}
