// Gibbs sampling over the runs: whether each is an outlier (Box and Tiao 1968), and where a result lies that
// has only a bound (Chib 1992).
import type { Core } from "../../bindings/core.js";
import { indicesWhere } from "../base/points.js";
import type { Random } from "../base/random.js";
import type { Matrix } from "../numeric/matrix.js";
import { logProbability } from "../numeric/normal.js";
import { addMultiple } from "../numeric/vectors.js";
import { DISTRUST, type Evaluation, type Likelihood } from "./likelihood.js";
import { type Warping, warping } from "./warp.js";

/** The prior odds that a run is an outlier, and the most outliers expected in a table, which keeps false alarms as rare in a large one. */
const OUTLIERS = { odds: 0.003, expected: 0.1 };
/** An outlier's value has a Cauchy distribution about the middle of the others, this wide for a range of 1. */
const OUTLIER_WIDTH = 0.5;

/** A result nearer than this share of the range to what is expected is never an outlier: without noise, every flaw of the model would be one. */
const LEAST_SLIP = 0.08;

/** Results beyond a bound hold each other back, so they take further passes, which cost little beside the factor. */
const BOUND_PASSES = 8;

/** A standard normal number above `least` (Robert 1995). */
function normalAbove(core: Core, random: Random, least: number): number {
  const rate = (least + Math.sqrt(least * least + 4)) / 2;
  for (;;) {
    const x = least < 0 ? random.normal(core) : least - core.log(1 - random.next()) / rate;
    if (least < 0 ? x > least : random.next() < core.exp((-(x - rate) * (x - rate)) / 2)) return x;
  }
}

/** What is known of the function at one site: a normal distribution, which takes in results and gives them back. */
class Belief {
  /** The results that it has, their summed precision, and their weighted sum about `expected`. */
  private count = 0;
  private precision = 0;
  private total = 0;

  /** By the other sites alone, the function has this mean and this variance. */
  constructor(
    private readonly expected: number,
    readonly doubt: number,
  ) {}

  /** A sign of −1 takes the result out. */
  add(value: number, precision: number, sign = 1): void {
    this.count += sign;
    this.precision = this.count > 0 ? this.precision + sign * precision : 0;
    this.total = this.count > 0 ? this.total + sign * precision * (value - this.expected) : 0;
  }

  get variance(): number {
    return 1 / (this.precision + 1 / this.doubt);
  }

  get mean(): number {
    return this.expected + this.total * this.variance;
  }

  /** The results as one value with its variance. */
  get pooled(): [value: number, variance: number] {
    return this.count > 0
      ? [this.expected + this.total / this.precision, 1 / this.precision]
      : [this.expected, DISTRUST];
  }
}

/** The draws at one list of parameters. It changes the evaluation, and lasts as long as that. */
class Gibbs {
  /** Each run's latest probability of being an outlier. */
  readonly chances: Float64Array;
  private readonly precision: Matrix;
  private readonly slope: Warping["slope"];

  constructor(
    private readonly likelihood: Likelihood,
    private readonly evaluation: Evaluation,
    private readonly random: Random,
  ) {
    this.chances = Float64Array.from(likelihood.latent.isOutlier);
    this.precision = evaluation.kriging.precision();
    this.slope = warping(likelihood.core, evaluation.warp).slope;
  }

  /** `variance` is that of the run's result about `centre`, in units of the scale. */
  private drawRun(run: number, centre: number, variance: number, maySwitch: boolean): void {
    const { likelihood, evaluation, random } = this;
    const { core, latent, observations } = likelihood;
    const { warp, pooled } = evaluation;
    const { warped } = pooled;
    const squareOf = () => ((warped[run] - centre) * (warped[run] - centre)) / variance;
    const squares = latent.isOutlier[run]
      ? evaluation.squares
      : Math.max(evaluation.squares - squareOf(), 1e-9 * evaluation.squares);
    const freedom = evaluation.freedom - 1 + latent.isOutlier[run];
    const deviation = Math.sqrt((variance * squares) / freedom);
    const [value, side] = [observations.values[run], observations.sides?.[run] ?? 0];

    let logRatio: number;
    if (side === 0) {
      // Against Student's t, since the scale is estimated.
      const reduced = ((value - warp.origin) / warp.unit - 0.5) / OUTLIER_WIDTH;
      const asOutlier = 1 / (Math.PI * OUTLIER_WIDTH * (1 + reduced * reduced));
      const atCentre = this.slope(value) / (deviation * Math.sqrt(2 * Math.PI));
      logRatio = core.log(asOutlier / atCentre) + ((freedom + 1) * core.log(1 + squareOf() / squares)) / 2;
    } else {
      const bound = warped[run] - side * latent.excesses[run];
      const least = (side * (bound - centre)) / deviation;
      logRatio = -Math.LN2 - logProbability(core, -least);
      if (Number.isFinite(least)) latent.excesses[run] = deviation * (normalAbove(core, random, least) - least);
      warped[run] = bound + side * latent.excesses[run];
    }
    const odds = Math.min(OUTLIERS.odds, OUTLIERS.expected / warped.length);
    const chance = Number.isNaN(logRatio) ? 1 : 1 / (1 + core.exp(-logRatio) / odds);
    const isGross = !(Math.abs(warped[run] - centre) < LEAST_SLIP);
    this.chances[run] = latent.mayBeOutlier?.[run] && isGross ? chance : 0;
    if (maySwitch) latent.isOutlier[run] = Number(random.next() < this.chances[run]);
    evaluation.squares = squares + (latent.isOutlier[run] ? 0 : squareOf());
    evaluation.freedom = freedom + 1 - latent.isOutlier[run];
  }

  /** Unless it `maySwitch`, outliers stay as they are. A site that has switched must not be drawn again: its doubt is lost in rounding. */
  drawSite(site: number, maySwitch: boolean): void {
    const { likelihood, precision } = this;
    const { core, sites, latent, observations } = likelihood;
    const { hyperparameters, pooled, variances, kriging } = this.evaluation;
    const [{ warped, precisions, means }, { noise }, { weights }] = [pooled, hyperparameters, kriging.solution];
    const runs = sites.runs[site];

    // The site left out (Dubrule 1983).
    const own = precision.row(site)[site];
    const belief = new Belief(means[site] - weights[site] / own, Math.max(1 / own - variances[site], 1e-3 * noise));
    const shift = (run: number, sign: number) => {
      if (!latent.isOutlier[run]) belief.add(warped[run], precisions[run] / noise, sign);
    };
    for (const run of runs) shift(run, 1);
    let [hasMoved, hasSwitched] = [false, false];
    for (const run of runs) {
      const wasOutlier = latent.isOutlier[run];
      shift(run, -1);
      this.drawRun(run, belief.mean, belief.variance + noise / precisions[run], maySwitch);
      shift(run, 1);
      hasMoved ||= Boolean(observations.sides?.[run]);
      hasSwitched ||= latent.isOutlier[run] !== wasOutlier;
    }
    if (!hasMoved && !hasSwitched) return;

    const [value, variance] = belief.pooled;
    const column = precision.row(site).slice();
    addMultiple(weights, column, value - means[site]);
    means[site] = value;
    if (!hasSwitched) return;
    // By Sherman and Morrison, the precision gains this multiple of column·columnᵀ, which makes its own entry 1/(doubt + variance).
    const gain = (1 / (belief.doubt + variance) - own) / (own * own);
    addMultiple(weights, column, gain * weights[site]);
    core.scope(() => precision.subtractOuter(column, -gain));
    variances[site] = variance;
  }
}

/** Returns each run's probability of being an outlier, given the parameters and the other runs. */
export function drawLatent(likelihood: Likelihood, parameters: Float64Array, random: Random): Float64Array {
  const { core, observations, sites, latent } = likelihood;
  const chances = core.scope(() => {
    const evaluation = likelihood.at(parameters);
    if (evaluation.cost === Infinity) return Float64Array.from(latent.isOutlier);
    const gibbs = new Gibbs(likelihood, evaluation, random);
    const bounded = indicesWhere(sites.runs.length, (site) =>
      sites.runs[site].some((run) => observations.sides?.[run]),
    );
    for (let pass = 0; pass < BOUND_PASSES; pass++) for (const site of bounded) gibbs.drawSite(site, false);
    for (const site of sites.runs.keys()) gibbs.drawSite(site, true);
    return gibbs.chances;
  });
  likelihood.forget();
  return chances;
}
