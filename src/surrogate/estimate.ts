// From results to the most probable model.
import type { Core } from "../../bindings/core.js";
import { extremes } from "../base/points.js";
import { Random } from "../base/random.js";
import { climb, type Summit } from "./climb.js";
import { inputsOf } from "./inputs.js";
import { Likelihood } from "./likelihood.js";
import { condition, type Model, modelOf, newBlockVariance } from "./model.js";
import { type Observations, sitesOf } from "./observations.js";
import { Parametrisation, type Start, type Use } from "./parameters.js";
import type { WarpKind } from "./warp.js";

export interface Estimation {
  /** The variable of each coordinate, as `Metric.embeddedAxes`. Default: each is its own. */
  axes?: readonly number[];
  /**
   * For each coordinate that stands for a positive quantity, how many times as large that is at 1 as at 0, and otherwise 1.
   * Such quantities often act by their ratios more than by their differences (Box and Tidwell 1962).
   */
  ratios?: readonly number[];
  /** The kind of transformation to fit. Default "none". */
  warp?: WarpKind;
  /** The parameters of an earlier model of the same output, to climb from. */
  start?: Float64Array;
  /** How many fresh starts to climb from, up to 2. Default: 2, or 0 beside `start`. */
  restarts?: number;
  /** The most evaluations of the likelihood in one climb, each of n³ operations. 0 keeps `start` as it is. */
  steps?: number;
  /** For each run, whether a chain may take it for an outlier. Default: none. */
  mayBeOutlier?: Uint8Array;
}

export interface FittedModel extends Model {
  parameters: Float64Array;
  /** Minus the logarithm of its likelihood, but for a constant. */
  cost: number;
}

const SMOOTH: Start = { noise: -8, matern: -2, rate: 0 };
/** A chain starts only here: it finds its way from noise to a smooth function more easily than back. */
export const NOISY: Start = { noise: -3, rate: 1.5 };
const STARTS = [SMOOTH, NOISY];
export const STEPS = { first: 50, later: 25 };
/** Fresh starts use only so many sites. The best is then carried on with more, up to the second number. */
const [FIRST_SITES, TUNED_SITES] = [200, 1000];
/** The operations that carrying on may take: 16 steps with 1,000 sites. */
const LATER_WORK = 1.6e10;

/** Each has twice the sites of the one before, and the last up to three times. */
function stagesUpTo(most: number): number[] {
  const stages: number[] = [];
  for (let count = FIRST_SITES; 1.5 * count < most; count *= 2) stages.push(count);
  return [...stages, most];
}

/** The search that all kinds of fit share. */
export class Search {
  readonly parametrisation: Parametrisation;
  readonly whole: Likelihood;
  /** The numbers of sites that it goes through. */
  readonly stages: number[];
  private readonly order: Int32Array;

  constructor(
    private readonly core: Core,
    private readonly observations: Observations,
    private readonly estimation: Estimation,
    use: Use,
  ) {
    const { axes, ratios, warp = "none", mayBeOutlier } = estimation;
    const sites = sitesOf(observations);
    const [hasBlocks, hasClusters] = [sites.blocks.length > 1, sites.clusters.length > 0];
    const needs = { warp, ratios, use, hasBlocks, hasClusters };
    this.parametrisation = new Parametrisation(core, inputsOf(sites.points, axes), needs);
    const { length } = observations.values;
    const latent = {
      mayBeOutlier,
      isOutlier: new Uint8Array(length),
      excesses: new Float64Array(length),
    };
    this.whole = new Likelihood(core, this.parametrisation, observations, sites, latent, warp);
    this.order = new Random(0).permutation(sites.runs.length);
    this.stages = stagesUpTo(Math.min(sites.runs.length, TUNED_SITES));
  }

  /** The likelihood of so many of the sites. */
  among(count: number): Likelihood {
    const { core, parametrisation, observations, whole } = this;
    if (count === this.order.length) return whole;
    const runs = [...this.order.subarray(0, count)].flatMap((site) => whole.sites.runs[site]);
    const sites = sitesOf(observations, runs);
    return new Likelihood(core, parametrisation, observations, sites, whole.latent, this.estimation.warp ?? "none");
  }

  climb(count: number, from: Omit<Summit, "value">, steps: number): Summit {
    return climb(this.among(count), from, Math.min(steps, Math.ceil(LATER_WORK / (count * count * count))));
  }

  /** From a summit of fewer sites, whose curvature grows with their number. */
  climbOn(stage: number, from: Summit, steps: number): Summit {
    const [before, count] = [this.stages[Math.max(stage - 1, 0)], this.stages[stage]];
    const inverse = from.inverse?.map((row) => row.map((entry) => (entry * before) / count));
    const parameters = from.value < Infinity ? from.parameters : this.parametrisation.fresh(NOISY);
    return this.climb(count, { parameters, inverse }, steps);
  }

  /** From the best of these starts, through all the stages. */
  afresh(starts: Start[], steps: number): Summit {
    const { stages, parametrisation } = this;
    let best = highest(
      starts.map((start) => this.climb(stages[0], { parameters: parametrisation.fresh(start) }, steps)),
    );
    for (let stage = 1; stage < stages.length; stage++) best = this.climbOn(stage, best, steps);
    return best;
  }

  model(parameters: Float64Array): FittedModel {
    const { core, whole } = this;
    return core.scope(() => {
      const { hyperparameters, warp, pooled, variances, kriging, squares, freedom, cost } = whole.at(parameters);
      const [low, high] = extremes(this.observations.values);
      // The mean of the scale's posterior.
      const scale = low < high ? squares / Math.max(freedom - 2, 1) : 0;
      const { inputs } = this.parametrisation;
      // Known errors belong to a measurement, so whoever predicts one adds them.
      const scatter = hyperparameters.cluster + (this.observations.errors ? 0 : hyperparameters.noise);
      const definition = {
        scatter,
        ...hyperparameters,
        inputs,
        sites: whole.sites,
        warp,
        // Later draws of latent values overwrite the original.
        values: pooled.means.slice(),
        variances,
        scale,
      };
      const model = kriging.cholesky.isDefinite ? modelOf(definition, kriging) : condition(core, definition);
      return { ...model, scatter: scatter + newBlockVariance(model), parameters, cost };
    });
  }
}

const highest = (summits: Summit[]): Summit =>
  summits.reduce((best, other) => (other.value < best.value ? other : best));

/** The most probable model. There must be a run or more, with finite values. Bounds count as values, and no run as an outlier. */
export function fitModel(core: Core, observations: Observations, estimation: Estimation = {}): FittedModel {
  const { start, restarts = start ? 0 : STARTS.length, steps = STEPS.first } = estimation;
  const search = new Search(core, observations, estimation, "climbed");
  const parameters = search.parametrisation.fresh(NOISY, start);
  if (steps === 0) return search.model(parameters);
  const summits = start ? [search.climb(Math.max(...search.stages), { parameters }, steps)] : [];
  if (restarts > 0) summits.push(search.afresh(STARTS.slice(0, restarts), steps));
  return search.model(highest(summits).parameters);
}
