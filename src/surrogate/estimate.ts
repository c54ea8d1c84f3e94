// From results to models: a climb to the most probable one, and from there, if the effort allows, a sample of them all.
import type { Core } from "../../bindings/core.js";
import { clamp, extremes, sum } from "../base/points.js";
import { Random } from "../base/random.js";
import { Chain } from "./chain.js";
import { climb, type Summit } from "./climb.js";
import { inputsOf } from "./inputs.js";
import { drawLatent } from "./latent.js";
import { Likelihood } from "./likelihood.js";
import { condition, type Model, modelOf, newBlockVariance } from "./model.js";
import { type Observations, sitesOf } from "./observations.js";
import { Parametrisation, type Start } from "./parameters.js";
import type { WarpKind } from "./warp.js";

export interface Estimation {
  /** The variable of each coordinate, as `Metric.embeddedAxes`. Default: each is its own. */
  axes?: readonly number[];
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
const NOISY: Start = { noise: -3, rate: 1.5 };
const STARTS = [SMOOTH, NOISY];
const STEPS = { first: 50, later: 25 };
/** Fresh starts use only so many sites. The best is then carried on with more, up to the second number. */
const [FIRST_SITES, TUNED_SITES] = [200, 1000];
/** The operations that carrying on may take: 16 steps with 1,000 sites. */
const LATER_WORK = 1.6e10;

/** The search that both kinds of fit share. */
class Search {
  readonly parametrisation: Parametrisation;
  readonly whole: Likelihood;
  /** The numbers of sites that it goes through. */
  readonly stages: number[];
  private readonly order: Int32Array;

  constructor(
    private readonly core: Core,
    private readonly observations: Observations,
    private readonly estimation: Estimation,
    isSampled: boolean,
  ) {
    const { axes, warp = "none", mayBeOutlier } = estimation;
    const sites = sitesOf(observations);
    const parts = { warp, isSampled, hasBlocks: sites.blocks.length > 1, hasClusters: sites.clusters.length > 0 };
    this.parametrisation = new Parametrisation(core, inputsOf(sites.points, axes), parts);
    const { length } = observations.values;
    const latent = {
      mayBeOutlier,
      isOutlier: new Uint8Array(length),
      excesses: new Float64Array(length),
    };
    this.whole = new Likelihood(core, this.parametrisation, observations, sites, latent, warp);
    this.order = new Random(0).permutation(sites.runs.length);
    const most = Math.min(sites.runs.length, TUNED_SITES);
    this.stages = [most > 1.5 * FIRST_SITES ? FIRST_SITES : most];
    for (let count = this.stages[0]; count < most; this.stages.push(count)) count = 3 * count > most ? most : 2 * count;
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

  /** The best of the fresh starts. `before` is called ahead of each later climb. */
  afresh(starts: Start[], steps: number, stages = this.stages, before?: (count: number, at: Summit) => void): Summit {
    let best = highest(
      starts.map((start) => this.climb(stages[0], { parameters: this.parametrisation.fresh(start) }, steps)),
    );
    for (let k = 1; k < stages.length; k++) {
      before?.(stages[k], best);
      const inverse = best.inverse?.map((row) => row.map((entry) => (entry * stages[k - 1]) / stages[k]));
      const from = best.value < Infinity ? { ...best, inverse } : { parameters: this.parametrisation.fresh(NOISY) };
      best = this.climb(stages[k], from, steps);
    }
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
        values: pooled.means,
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
  const search = new Search(core, observations, estimation, false);
  const parameters = search.parametrisation.fresh(NOISY, start);
  if (steps === 0) return search.model(parameters);
  const summits = start ? [search.climb(Math.max(...search.stages), { parameters }, steps)] : [];
  if (restarts > 0) summits.push(search.afresh(STARTS.slice(0, restarts), steps));
  return search.model(highest(summits).parameters);
}

export interface Posterior {
  /** Equally probable. */
  models: Model[];
  /** For each run, the probability that it is an outlier. */
  outliers: Float64Array;
}

/** The chain's length: `usual` unless that takes more than `mostWork`, and up to `most` while it takes less than `littleWork`. */
const SWEEPS = { least: 8, usual: 70, most: 200, littleWork: 2e8, mostWork: 3e9 };
/** The share of the sweeps in which the chain settles, and of those, the share after which it climbs once more. */
const [SETTLING, CLIMBING_AFTER] = [0.25, 0.4];
const MOST_MODELS = 24;
/** A pass over the runs costs about four moves, and they seldom change. */
const SWEEPS_PER_PASS = 3;

/** Models in proportion to their probability. The same input and seed give the same ones. */
export function sampleModels(core: Core, observations: Observations, estimation: Estimation, seed: number): Posterior {
  const random = new Random(seed);
  const search = new Search(core, observations, estimation, true);
  const { whole, stages, parametrisation } = search;
  const { count, dimension } = whole.sites.points;
  const [low, high] = extremes(observations.values);
  if (low === high)
    return { models: [search.model(parametrisation.fresh(NOISY))], outliers: observations.values.map(() => 0) };
  const moves = sum(parametrisation.priors.map(({ chance }) => Number(chance > 0)));
  const work = moves * (count * count * (count / 6 + 2 * dimension + 15) + 3e4 + 10 * observations.values.length);
  const sweeps = Math.floor(
    clamp(Math.min(SWEEPS.usual, SWEEPS.mostWork / work), Math.min(SWEEPS.littleWork / work, SWEEPS.most), SWEEPS.most),
  );
  const isSampled = sweeps >= SWEEPS.least;

  // An outlier spoils a climb, so each later one begins by looking for them.
  const screen = (sites: number, { parameters }: Summit) => {
    drawLatent(search.among(sites), parameters, random);
    whole.anchor();
  };
  const { parameters } = search.afresh(
    [NOISY],
    STEPS.first,
    isSampled && stages.length === 1 ? stages : [stages[0], ...stages],
    screen,
  );
  if (!isSampled) {
    const outliers = drawLatent(whole, parameters, random);
    whole.latent.isOutlier.set(outliers.map(Math.round));
    return { models: [search.model(parameters)], outliers };
  }

  const chain = new Chain(whole, parameters, random);
  const settling = Math.ceil(SETTLING * sweeps);
  for (let sweep = 0; sweep < settling; sweep++) {
    chain.drawLatent();
    if (sweep === Math.floor(CLIMBING_AFTER * settling)) {
      whole.anchor();
      chain.moveTo(search.climb(count, chain, STEPS.later).parameters);
    }
    chain.sweep(true);
  }
  const [models, passes]: [Model[], Float64Array[]] = [[], []];
  const kept = sweeps - settling;
  const wanted = Math.min(MOST_MODELS, kept);
  for (let sweep = 0; sweep < kept; sweep++) {
    if (sweep % SWEEPS_PER_PASS === 0) passes.push(chain.drawLatent());
    chain.sweep(false);
    if (Math.floor(((sweep + 1) * wanted) / kept) > models.length) models.push(search.model(chain.parameters));
  }
  return { models, outliers: passes[0].map((_, run) => sum(passes.map((pass) => pass[run])) / passes.length) };
}
