import type { Job } from "../base/job.js";
import { clamp } from "../base/points.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Evaluated, isOfPolytope } from "../problem/region.js";
import { Subspace } from "../problem/subspace.js";
import { rejectionSample } from "./rejection.js";
import { temperedSample } from "./scmc/tempered.js";
import type { SAMPLE_SIZE_OPTION, SampleRequest, Sampler, Search } from "./search.js";
import { GridWalk } from "./walks/grid-walk.js";
import { Polytope } from "./walks/polytope.js";

export interface Sample {
  /** Feasible points of the whole cube. There are fewer than were asked for if the region was not reached. */
  found: Evaluated;
  method: "rejection" | "hit-and-run" | "scmc";
}

/** Where so much of the linear rules' polytope is feasible, leaving out the rest costs less than tempering. */
const AMPLE_SHARE = 0.2;
/** So many points of a walk tell whether that share is reached. */
const TRIAL = 50;
/** A second walk is rare, and a third rarer still. */
const MOST_WALKS = 5;

/** Whether the region is the polytope of its linear rules. */
export const isPolytope = (space: Subspace): boolean => space.rules.every(isOfPolytope);

/** Uniform points of the region, by the simplest method that reaches it. */
export async function uniformSample(job: Job, compiled: CompiledProblem, request: SampleRequest): Promise<Sample> {
  const { count, independent = false } = request;
  const space = new Subspace(job.core, compiled);
  const random = job.random.fork();
  const polytope = new Polytope(job, space, random);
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

  /** The feasible points of a walk, of which `expected` is the share. Even in a polytope, rounding puts a few outside. */
  const walk = async (expected: number, walker: Polytope | GridWalk = polytope): Promise<Sample> => {
    let [found, share] = [Evaluated.none(space), expected];
    for (let walks = 0; found.count < count && walks < MOST_WALKS && !job.shouldStopSearching(); walks++) {
      const size = Math.min(Math.ceil((1.01 * (count - found.count)) / share) + 2, job.evaluationsLeft);
      const feasible = (await space.evaluate(await walker.sample(size, independent))).feasible();
      found = found.concat(feasible);
      share = Math.max((0.8 * feasible.count) / size, 0.1);
      if (found.count === 0) break;
    }
    return { found: space.liftFeasible(found.first(count)), method: "hit-and-run" };
  };
  if (isPolytope(space) && !byDensity) return walk(1);
  const onGrid = space.isSurface || byDensity ? undefined : await GridWalk.open(job, space, random);
  if (onGrid) {
    const trial = await space.evaluate(await onGrid.sample(Math.ceil(Math.min(TRIAL, job.evaluationsLeft / 10))));
    const share = trial.feasible().count / trial.count;
    const sample = share >= AMPLE_SHARE && (await walk(share, onGrid));
    if (sample && (sample.found.count === count || job.shouldStopSearching())) return sample;
  }

  // Moves on a surface are short, so they cannot undo the chance in resampling. A larger population makes less of it.
  const crowd = space.isSurface
    ? clamp(8 * count, 2000, Math.max(2000, 400_000 / space.dimension))
    : clamp(count, 2000, 20_000);
  const size = Math.ceil(Math.min(independent ? crowd : clamp(count, 500, 2000), job.evaluationsLeft / 200 + 10));
  const start = await space.evaluate(await polytope.sample(size));
  const share = start.feasible().count / start.count;
  if (!space.isSurface && !byDensity && !polytope.isCube && share >= AMPLE_SHARE) return walk(0.9 * share);
  const found = await job.core.scopeAsync(() => temperedSample(job, compiled, polytope, start, request));
  return { found, method: "scmc" };
}

export async function drawUniformly(search: Search, count: number): Promise<void> {
  const { job, compiled, share } = search;
  const draw = () => uniformSample(job, compiled, { count, byDensity: true });
  const { method, found } = await job.spending(Math.max(share, count), draw);
  search.add(method, found);
}

export const uniform: Sampler<"uniform", typeof SAMPLE_SIZE_OPTION> = {
  name: "uniform",
  label: "Uniform",
  draw: (search, { sampleSize = search.wanted }) =>
    drawUniformly(search, Math.ceil(Math.max(search.n, Math.min(sampleSize, search.share)))),
};
