import { RuleKind } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { clamp, type Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Evaluated, evaluate } from "../problem/region.js";
import { Subspace } from "../problem/subspace.js";
import { rejectionSample } from "./rejection.js";
import { effectiveSampleSize, nextRigidity, ruleScales } from "./relaxation.js";
import { Mixer } from "./scmc/moves.js";
import { Population, type Target } from "./scmc/population.js";
import { MOST_STAGES } from "./scmc/scmc.js";
import { Surface } from "./scmc/surface.js";
import type { Sampler, SampleSizeOption, Search } from "./search.js";
import { GridWalk } from "./walks/grid-walk.js";
import { Polytope } from "./walks/polytope.js";

export interface SampleRequest {
  count: number;
  /** Draw by the problem's `logDensity`, if it has one. */
  byDensity?: boolean;
  /** The points should be as good as independent. Otherwise they need only cover the region evenly. */
  independent?: boolean;
  /** A population is dear to prepare, so it goes on to hand further points to this, until that returns false. */
  takeMore?: (points: Points) => boolean;
}

export interface Sample {
  /** Feasible points of the whole cube. There are fewer than were asked for if the region was not reached. */
  found: Evaluated;
  method: "rejection" | "hit-and-run" | "scmc";
}

/** Well past the papers' 1e6, for regions that are thinner than a millionth of the box. */
const GREATEST_RIGIDITY = 1e14;
/** Where so much of the linear rules' polytope is feasible, leaving out the rest costs less than tempering. */
const AMPLE_SHARE = 0.2;
/** So many points of a walk tell whether that share is reached. */
const TRIAL = 50;
/** So many particles tell well enough at which rigidity half of them are left. */
const JUDGING_RIGIDITY = 256;
/** A second walk is rare, and a third rarer still. */
const MOST_WALKS = 5;
/** Points this near a surface, as a share of the typical margin, are projected without much bias. */
const SURFACE_RIGIDITY = 30;

/** SCMC whose particles start uniform on the linear rules' polytope and never leave it. */
class TemperedSampler {
  private readonly population: Population;
  private readonly mixer: Mixer;
  private readonly scales: number[];
  private readonly steps: number;

  constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    private readonly space: Subspace,
    private readonly random: Random,
    private readonly request: SampleRequest,
    polytope: Polytope,
    start: Evaluated,
  ) {
    this.population = new Population(job, space, random, start);
    this.mixer = new Mixer(job, space, polytope, random);
    // The moves see to the linear rules, and a slope of 0 leaves them out of the likelihood.
    this.scales = ruleScales(job.core, start.margins).map((scale, k) => (isSettled(space, k) ? Infinity : scale));
    this.steps = Math.ceil((6 + space.dimension / 4) * (request.independent ? 2 : 1));
  }

  private async advance(target: Target): Promise<void> {
    this.population.retarget(target);
    await this.mixer.mix(this.population, this.steps);
  }

  /** Raises the rigidity until `isReached`, and returns the last target. */
  private async stiffen(isReached: (rigidity: number) => Promise<boolean> | boolean): Promise<Target> {
    const targetAt = (rigidity: number) => ({ slopes: this.scales.map((scale) => rigidity / scale), densityWeight: 0 });
    let rigidity = 0;
    for (let stage = 0; stage < MOST_STAGES && rigidity < GREATEST_RIGIDITY; stage++) {
      if (this.job.shouldStopSearching() || (await isReached(rigidity))) break;
      const weigh = this.population.weigher(JUDGING_RIGIDITY);
      rigidity = nextRigidity((tried) => weigh(targetAt(tried)), rigidity, GREATEST_RIGIDITY);
      await this.advance(targetAt(rigidity));
      await this.job.pause("search", stage / (stage + 20));
    }
    return targetAt(rigidity);
  }

  /** Brings in the problem's density by degrees, since a narrow peak would otherwise leave one survivor. */
  private async weighIn({ slopes }: Target): Promise<number> {
    if (!this.request.byDensity || !this.space.hasDensity) return 0;
    for (let densityWeight = 0, stage = 0; densityWeight < 1 && !this.job.shouldStopSearching(); stage++) {
      const weigh = this.population.weigher();
      // The search works on rigidities from 1e-6 up, so the weight is scaled to reach far lower than that.
      const next =
        nextRigidity((tried) => weigh({ slopes, densityWeight: tried / 1e12 }), 1e12 * densityWeight, 1e12) / 1e12;
      densityWeight = stage < MOST_STAGES ? next : 1;
      await this.advance({ slopes, densityWeight });
    }
    return 1;
  }

  /** Takes the population again and again, with moves in between, until there are enough points. */
  private async harvest(next: (isFirst: boolean) => Promise<Evaluated>): Promise<Evaluated> {
    const { count, takeMore } = this.request;
    const parts = [await next(true)];
    while (parts.length * parts[0].count < count && !this.job.shouldStopSearching()) parts.push(await next(false));
    while (takeMore && !this.job.shouldStopSearching() && takeMore((await next(false)).points));
    return parts[0].concat(...parts.slice(1)).first(count);
  }

  async inVolume(): Promise<Evaluated> {
    const { population, space, mixer } = this;
    const region: Target = { densityWeight: 0 };
    const survivors = () => effectiveSampleSize(population.weigher()(region)) || 0;
    await this.stiffen(() => survivors() >= 0.3 * population.size);
    if (survivors() === 0) return Evaluated.none(this.compiled.region);
    await this.advance(region);
    await this.weighIn(region);
    return this.harvest(async (isFirst) => {
      await mixer.mix(population, this.steps * (isFirst ? 3 : 2) * (this.request.independent ? 2 : 1));
      return space.liftFeasible(population.current);
    });
  }

  async onSurface(): Promise<Evaluated> {
    const { job, compiled, space, population } = this;
    const surface = new Surface(job, compiled, this.random);
    const project = async (count: number) =>
      surface.project(await evaluate(job.core, compiled.region, space.lift(population.current.points.slice(0, count))));
    const shell = await this.stiffen(
      async (rigidity) =>
        rigidity >= SURFACE_RIGIDITY * (this.request.independent ? 30 : 1) &&
        (await project(64)).count >= Math.min(32, population.size / 2),
    );
    const densityWeight = await this.weighIn(shell);
    const projected = await project(population.size);
    if (projected.count === 0) return projected;
    const groups = await surface.even(projected, Math.min(population.size, this.request.count));
    return this.harvest(async (isFirst) => {
      const steps = (this.request.independent ? 16 : 3) * (isFirst ? 2 : 1);
      for (let step = 0; step < steps && !job.shouldStopSearching(); step++) {
        for (const g of groups.keys()) groups[g] = await surface.walk(groups[g], densityWeight);
      }
      return Evaluated.none(compiled.region).concat(...groups.map(({ at }) => at));
    });
  }
}

const isSettled = ({ rules }: Subspace, k: number): boolean =>
  rules[k].kind === RuleKind.Ignored || rules[k].limit !== undefined;

/** Whether the region is the polytope of its linear rules. */
export const isPolytope = (space: Subspace): boolean => space.rules.every((_, k) => isSettled(space, k));

/** The feasible points of a walk, of which `expected` is the share. Even in a polytope, rounding puts a few outside. */
async function walkPolytope(
  job: Job,
  space: Subspace,
  draw: (size: number) => Promise<Points>,
  count: number,
  expected: number,
): Promise<Evaluated> {
  let found = Evaluated.none(space);
  for (
    let share = expected, walks = 0;
    found.count < count && walks < MOST_WALKS && !job.shouldStopSearching();
    walks++
  ) {
    const size = Math.min(Math.ceil((1.01 * (count - found.count)) / share) + 2, job.evaluationsLeft);
    const feasible = (await space.evaluate(await draw(size))).feasible();
    found = found.concat(feasible);
    share = Math.max((0.8 * feasible.count) / size, 0.1);
    if (found.count === 0) break;
  }
  return found.first(count);
}

/** Uniform points of the region, by the simplest method that reaches it. */
export async function uniformSample(job: Job, compiled: CompiledProblem, request: SampleRequest): Promise<Sample> {
  const { count, independent = false } = request;
  const space = new Subspace(job.core, compiled);
  const polytope = new Polytope(job.core, space, space.inner);
  const random = job.random.fork();
  const byDensity = request.byDensity === true && space.hasDensity;

  // Hit-and-run wastes no evaluation, so rejection competes with it only where evaluations are free.
  const wastes = !polytope.isCube && (job.capped || compiled.callsFunctions || (isPolytope(space) && !independent));
  if (!space.isSurface && !byDensity && !wastes) {
    const mostDraws = Math.min(job.evaluationsLeft, independent ? Math.max(200 * count, 2e6) : 60 * count);
    const found = await rejectionSample(job, space, random, count, mostDraws);
    if (found.count === count || job.shouldStopSearching() || space.dimension === 0)
      return { found: space.liftFeasible(found), method: "rejection" };
  }
  if (space.dimension === 0)
    return { found: space.liftFeasible(await rejectionSample(job, space, random, count, count)), method: "rejection" };
  const walk = async (
    share: number,
    draw = (size: number) => polytope.sample(job, random, size, independent),
  ): Promise<Sample> => {
    return { found: space.liftFeasible(await walkPolytope(job, space, draw, count, share)), method: "hit-and-run" };
  };
  if (isPolytope(space) && !byDensity) return walk(1);
  const onGrid = space.isSurface || byDensity ? undefined : await GridWalk.open(job, space, random);
  if (onGrid) {
    const trial = await space.evaluate(
      await onGrid.sample(Math.ceil(Math.min(TRIAL, job.evaluationsLeft / 10)), false),
    );
    const share = trial.feasible().count / trial.count;
    const sample = share >= AMPLE_SHARE && (await walk(share, (size) => onGrid.sample(size, independent)));
    if (sample && (sample.found.count === count || job.shouldStopSearching())) return sample;
  }

  // Moves on a surface are short, so they cannot undo the chance in resampling. A larger population makes less of it.
  const crowd = space.isSurface
    ? clamp(8 * count, 2000, Math.max(2000, 400_000 / space.dimension))
    : clamp(count, 2000, 20_000);
  const size = Math.ceil(Math.min(independent ? crowd : clamp(count, 500, 2000), job.evaluationsLeft / 200 + 10));
  const start = await space.evaluate(await polytope.sample(job, random, size));
  const share = start.feasible().count / start.count;
  if (!space.isSurface && !byDensity && !polytope.isCube && share >= AMPLE_SHARE) return walk(0.9 * share);
  const found = await job.core.scopeAsync(() => {
    const sampler = new TemperedSampler(job, compiled, space, random, request, polytope, start);
    return space.isSurface ? sampler.onSurface() : sampler.inVolume();
  });
  return { found, method: "scmc" };
}

export async function drawUniformly(search: Search, count: number): Promise<void> {
  const { job, compiled, share } = search;
  const draw = () => uniformSample(job, compiled, { count, byDensity: true });
  const { method, found } = await job.spending(Math.max(share, count), draw);
  search.add(method, found);
}

export const uniform: Sampler<"uniform", SampleSizeOption> = {
  name: "uniform",
  label: "Uniform",
  draw: (search, { sampleSize = search.wanted }) =>
    drawUniformly(search, Math.ceil(Math.max(search.n, Math.min(sampleSize, search.share)))),
};
