// From results to a sample of the models that they allow: a climb, and from there a chain.
import type { Job } from "../base/job.js";
import { clamp, extremes, sum } from "../base/points.js";
import { Random } from "../base/random.js";
import { Chain } from "./chain.js";
import { type Estimation, NOISY, Search, STEPS } from "./estimate.js";
import { placesByResults } from "./inputs.js";
import { drawLatent } from "./latent.js";
import type { Model } from "./model.js";
import type { Observations } from "./observations.js";
import { OFF, type Start } from "./parameters.js";

export interface Posterior {
  /** Equally probable. */
  models: Model[];
  /** For each run, the probability that it is an outlier. */
  outliers: Float64Array;
  /** Fits one Matérn surface to the same runs. Missing if they are ample. */
  plain?: () => Model;
}

/**
 * There are `usual` sweeps unless that takes more than `mostWork`, and up to `most` while it takes less than `littleWork`.
 * Few runs allow rival accounts, between which a chain seldom crosses, so each `apart` sweeps go to a chain of their own.
 */
const SWEEPS = { least: 8, usual: 54, most: 200, apart: 45, littleWork: 2e8, mostWork: 3e9 };
/** A large table first gets a short chain on some of its sites, since a climb can neither switch a part on nor move a latent value. */
const SCOUTING = { sweeps: 12, work: 1e9 };
/** The share of the sweeps in which the chain settles, and of those, the share after which it climbs once more. */
const [SETTLING, CLIMBING_AFTER] = [0.25, 0.4];
/** All that varies is noise. */
const NOISE_ALONE: Start = { noise: 0, cluster: OFF, lowerGain: OFF };
const MOST_MODELS = 24;
/** With more sites than this, the chain's choice of parts and variables needs no second opinion. */
const AMPLE_SITES = 150;
/** A pass over the runs costs about four moves, and they seldom change. */
const SWEEPS_PER_PASS = 3;

/** Of one sweep over so many sites. Each move takes a factor, the covariances, a fixed overhead and the pooling of the runs. */
function workOf({ parametrisation, whole }: Search, count: number): number {
  const moves = parametrisation.priors.filter(({ chance }) => chance > 0).length;
  const eachPair = count / 6 + 2 * whole.sites.points.dimension + 15;
  return moves * (count * count * eachPair + 3e4 + 10 * whole.observations.values.length);
}

/** A chain over so many sites, which has found the outliers and its steps. */
async function settled(
  job: Job,
  search: Search,
  count: number,
  from: Float64Array,
  sweeps: number,
  random: Random,
): Promise<Chain> {
  const likelihood = search.among(count);
  const chain = new Chain(likelihood, from, random);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    chain.drawLatent();
    if (sweep === Math.floor(CLIMBING_AFTER * sweeps)) {
      likelihood.anchor();
      chain.moveTo(search.climb(count, chain, STEPS.later).parameters);
    }
    chain.sweep(true);
    await job.pause();
  }
  return chain;
}

/** From a summit of the first stage to one of the last. An outlier spoils a climb, so each begins by looking for them. */
async function scouted(job: Job, search: Search, first: Float64Array, random: Random): Promise<Float64Array> {
  const { stages, parametrisation, whole } = search;
  const sweeps = Math.min(SCOUTING.sweeps, Math.floor(SCOUTING.work / workOf(search, stages[0])));
  const chain = await settled(job, search, stages[0], first, sweeps, random);
  // What some of the sites do not need, all of them may.
  let summit = { parameters: parametrisation.fresh(NOISY, chain.parameters), value: 0 };
  for (const [stage, count] of stages.entries()) {
    drawLatent(search.among(count), summit.parameters, random);
    whole.anchor();
    summit = search.climbOn(stage, summit, STEPS.first);
    await job.pause();
  }
  return summit.parameters;
}

export interface Sampling extends Estimation {
  /** The share of the usual work that the chains get. The default is 1. */
  effort?: number;
}

/** Models in proportion to their probability. The same input and seed give the same ones. */
export async function sampleModels(job: Job, observations: Observations, estimation: Sampling): Promise<Posterior> {
  const [search, random] = [new Search(job.core, observations, estimation, "sampled"), new Random(job.seed)];
  const { whole, stages, parametrisation } = search;
  const { count } = whole.sites.points;
  const [low, high] = extremes(observations.values);
  // Equal values say nothing of any parameter, and nor does one setting.
  if (low === high || parametrisation.weights.length === 0)
    return { models: [search.model(parametrisation.fresh(NOISE_ALONE))], outliers: observations.values.map(() => 0) };

  const work = workOf(search, count);
  const affordable = Math.min(SWEEPS.usual, SWEEPS.mostWork / work);
  const { effort = 1 } = estimation;
  const sweeps = Math.floor(effort * clamp(SWEEPS.littleWork / work, affordable, SWEEPS.most));
  // A climb does not move the levels, and a chain is slow to sort them.
  const places = placesByResults(parametrisation.inputs, observations.points, observations.values);
  const start = parametrisation.withPlaces(parametrisation.fresh(NOISY), places);
  let { parameters } = search.climb(stages[0], { parameters: start }, STEPS.later);
  if (stages.length > 1 || sweeps < SWEEPS.least) parameters = await scouted(job, search, parameters, random);
  if (sweeps < SWEEPS.least) {
    const outliers = drawLatent(whole, parameters, random);
    whole.latent.isOutlier.set(outliers.map(Math.round));
    await job.pause();
    return { models: [search.model(parameters)], outliers };
  }

  const chains = Math.max(Math.floor(sweeps / SWEEPS.apart), 1);
  const settling = Math.ceil((SETTLING * sweeps) / chains);
  const kept = Math.floor(sweeps / chains) - settling;
  const [models, passes]: [Model[], Float64Array[]] = [[], []];
  for (let k = 0; k < chains; k++) {
    const chain = await settled(job, search, count, parameters, settling, random);
    const wanted = Math.min(MOST_MODELS / chains, kept);
    for (let sweep = 0; sweep < kept; sweep++) {
      if (sweep % SWEEPS_PER_PASS === 0) passes.push(chain.drawLatent());
      chain.sweep(false);
      if (Math.floor(((sweep + 1) * wanted) / kept) > models.length - k * wanted)
        models.push(search.model(chain.parameters));
      await job.pause();
    }
  }
  const outliers = passes[0].map((_, run) => sum(passes.map((pass) => pass[run])) / passes.length);
  const plain = () => {
    const second = new Search(job.core, observations, estimation, "plain");
    second.whole.latent.excesses.set(whole.latent.excesses);
    second.whole.latent.isOutlier.set(outliers.map(Math.round));
    second.whole.anchor();
    return second.model(second.afresh([NOISY], STEPS.later).parameters);
  };
  return { models, outliers, ...(count <= AMPLE_SITES && { plain }) };
}
