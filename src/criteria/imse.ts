// The integrated mean squared error of a Gaussian process (Sacks, Welch, Mitchell and Wynn 1989), whose logarithm is
// averaged over lengths that nobody knows yet.
import type { Job } from "../base/job.js";
import { clamp, Points } from "../base/points.js";
import { Random } from "../base/random.js";
import type { Metric } from "../measure/metric.js";
import { IntegratedError } from "../surrogate/expected-error/integrated-error.js";
import { patchesOf, pointsOf } from "../surrogate/expected-error/patches.js";
import { drawLengths, noiseVariances } from "../surrogate/expected-error/prior.js";
import type { Lengths } from "../surrogate/expected-error/process.js";
import { RunExchange } from "../surrogate/expected-error/run-exchange.js";
import type { DesignCriterion, Exchanges, Objective } from "./criterion.js";
import { NOISE_OPTIONS } from "./noise.js";

/** The most runs of one process. Past this, the time for each run no longer grows. */
const PATCH_RUNS = { searching: 128, scoring: 256 };
/** The reference points of one draw. More would gain less than more draws do. */
const REFERENCE = { perRun: 2, least: 48 };
/** Exchanges are judged on the same draws throughout, so that they come to an end. */
const EXCHANGE_DRAWS = 32;
/** A score's draws are the same for all designs of a size. A large design varies less from draw to draw. */
const SCORING = { draws: 64, leastDraws: 8, reference: 160 };

/** With more noise than this, the least error would come from learning the mean alone, which nobody makes runs for. */
const MOST_NOISE = 1;

interface Belief {
  /** It gives the lengths: by default from the prior, or else those of a fitted model. */
  drawn?: (random: Random) => Lengths;
  /** As a share of the signal's deviation. */
  noise?: number;
}

/** The expected error over the region that the reference points stand for. All points are embedded. */
export class ExpectedError implements Objective {
  readonly isNoisy = true;
  /** In random order, so that any stretch of them stands for the region. */
  private readonly reference: Points;
  private readonly drawn: (random: Random) => Lengths;
  private readonly noiseUnder: (lengths: Lengths) => number;

  constructor(
    private readonly metric: Metric,
    reference: Points,
    { noise = 0, drawn = (random) => drawLengths(metric, random, noise) }: Belief = {},
  ) {
    this.drawn = drawn;
    this.noiseUnder = noiseVariances(reference, noise);
    this.reference = reference.take(new Random(0).permutation(reference.count));
  }

  private someReference(count: number, random: Random): Points {
    const { reference } = this;
    if (count >= reference.count) return reference;
    const first = random.below(reference.count);
    const stretch = reference.slice(first, first + count);
    return stretch.count === count ? stretch : stretch.concat(reference.slice(0, count - stretch.count));
  }

  private referenceCount(runs: number): number {
    return Math.min(Math.max(8 * Math.ceil((REFERENCE.perRun * runs) / 8), REFERENCE.least), this.reference.count);
  }

  /** In units of work: the solves and products, and then the correlations. */
  private processCost(runs: number, reference: number): number {
    const perPair = 5 + 0.5 * Math.min(this.reference.dimension, 12);
    return 0.27 * runs * runs * (1.5 * reference + runs / 6) + perPair * runs * (runs + reference);
  }

  isRough(runs: number): boolean {
    return runs > PATCH_RUNS.searching;
  }

  gradientCost(runs: number): number {
    const patches = runs <= PATCH_RUNS.searching ? 1 : (1.45 * runs) / PATCH_RUNS.searching;
    const reference = this.referenceCount(runs);
    const copying = (runs + reference) * (this.reference.dimension * 8 + (patches > 1 ? 400 : 0));
    return patches * (40_000 + this.processCost(runs / patches, reference / patches)) + copying;
  }

  gradient(runs: Points, fixed: number, random: Random): Points {
    const lengths = this.drawn(random);
    const reference = this.someReference(this.referenceCount(runs.count), random);
    const gradient = new Points(runs.dimension, runs.count);
    let total = 0;
    for (const patch of patchesOf(lengths, runs, reference, PATCH_RUNS.searching, random)) {
      if (patch.runs.every((run) => run < fixed)) continue;
      this.metric.core.scope(() => {
        const error = new IntegratedError(lengths, ...pointsOf(patch, runs, reference), this.noiseUnder(lengths));
        error.addGradient(gradient, patch.runs);
        total += error.total;
      });
    }
    for (let at = 0; total > 0 && at < gradient.data.length; at++) gradient.data[at] /= total;
    return gradient;
  }

  exchanges(runs: Points, random: Random): Exchanges | undefined {
    if (runs.count > PATCH_RUNS.scoring) return undefined;
    const count = Math.max(this.referenceCount(runs.count), Math.min(2 * REFERENCE.least, this.reference.count));
    const draws = Array.from({ length: EXCHANGE_DRAWS }, () => {
      const lengths = this.drawn(random);
      return new RunExchange(lengths, runs, this.someReference(count, random), this.noiseUnder(lengths));
    });
    return {
      cost: EXCHANGE_DRAWS * (3000 + this.processCost(runs.count, 2 * count) / runs.count),
      changes(candidates) {
        const changes = new Points(runs.count, candidates.count);
        for (const draw of draws) draw.addChanges(candidates, changes);
        return changes.map((change) => change / draws.length);
      },
      replace(run, candidate) {
        for (const draw of draws) draw.replace(run, candidate);
      },
    };
  }

  /**
   * The root of the mean squared error, as a share of the function's deviation: the geometric mean over the draws.
   * Runs that are alike everywhere, as random ones are, may be scored in only one patch of `every` so many.
   */
  async value(runs: Points, job: Job, every = 1): Promise<number> {
    const { core } = this.metric;
    const draws = clamp(
      Math.floor((SCORING.draws * PATCH_RUNS.scoring) / runs.count),
      SCORING.leastDraws,
      SCORING.draws,
    );
    let logErrors = 0;
    for (let draw = 0; draw < draws; draw++) {
      const random = new Random(0, draw);
      const lengths = this.drawn(random);
      const reference = this.someReference(Math.max(SCORING.reference, runs.count), random);
      const patches = patchesOf(lengths, runs, reference, PATCH_RUNS.scoring, random);
      let [total, count] = [0, 0];
      for (let k = draw % Math.min(every, patches.length); k < patches.length; k += every) {
        total += core.scope(
          () => new IntegratedError(lengths, ...pointsOf(patches[k], runs, reference), this.noiseUnder(lengths)).total,
        );
        count += patches[k].reference.length;
        await job.pause();
      }
      logErrors += core.log(total / count);
    }
    return core.exp(logErrors / draws / 2);
  }
}

export const imse: DesignCriterion<"imse", typeof NOISE_OPTIONS> = {
  name: "imse",
  label: "Predict best",
  followsDensity: true,
  options: NOISE_OPTIONS,
  bind(_problem, options) {
    const noise = Math.min(options.noise ?? 0, MOST_NOISE);
    return { noise, objective: (metric, reference) => new ExpectedError(metric, reference, { noise }) };
  },
};
