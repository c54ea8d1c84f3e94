// SCMC as the default sampler runs it: the particles start uniform on the linear rules' polytope, and never leave it.
import type { Job } from "../../base/job.js";
import type { CompiledProblem } from "../../problem/compiled.js";
import { Evaluated, isOfPolytope } from "../../problem/region.js";
import { effectiveSampleSize, nextRigidity, ruleScales } from "../relaxation.js";
import type { SampleRequest } from "../search.js";
import type { Polytope } from "../walks/polytope.js";
import { metropolisMoves } from "./moves.js";
import { Population, type Target } from "./population.js";
import { MOST_STAGES } from "./scmc.js";
import { Surface } from "./surface.js";

/** Well past the papers' 1e6, for regions that are thinner than a millionth of the box. */
const GREATEST_RIGIDITY = 1e14;
/** Tempering ends once this share of the particles is feasible, which leaves enough distinct ones to move on from. */
const SURVIVING = 0.3;
/** So many particles tell well enough at which rigidity half of them are left. */
const JUDGING_RIGIDITY = 256;
/** Points this near a surface, as a share of the typical margin, are projected without much bias. */
const SURFACE_RIGIDITY = 30;

/** `start` is uniform on the polytope. Its scratch is left to the current scope. */
export function temperedSample(
  job: Job,
  compiled: CompiledProblem,
  polytope: Polytope,
  start: Evaluated,
  { count, byDensity, independent, takeMore }: SampleRequest,
): Promise<Evaluated> {
  const { space, random } = polytope;
  const population = new Population(job, space, random, start);
  const mix = metropolisMoves(job, polytope);
  // The moves see to the linear rules, and a slope of 0 leaves them out of the likelihood.
  const scales = ruleScales(job.core, start.margins).map((scale, k) =>
    isOfPolytope(space.rules[k]) ? Infinity : scale,
  );
  const steps = Math.ceil((6 + space.dimension / 4) * (independent ? 2 : 1));

  async function advance(target: Target): Promise<void> {
    population.retarget(target);
    await mix(population, steps);
  }

  /** Raises the rigidity until `isReached`, and returns the last target. */
  async function stiffen(isReached: (rigidity: number) => Promise<boolean> | boolean): Promise<Target> {
    const targetAt = (rigidity: number) => ({ slopes: scales.map((scale) => rigidity / scale), densityWeight: 0 });
    let rigidity = 0;
    for (let stage = 0; stage < MOST_STAGES && rigidity < GREATEST_RIGIDITY; stage++) {
      if (job.shouldStopSearching() || (await isReached(rigidity))) break;
      const weigh = population.weigher(JUDGING_RIGIDITY);
      rigidity = nextRigidity((tried) => weigh(targetAt(tried)), rigidity, GREATEST_RIGIDITY);
      await advance(targetAt(rigidity));
      await job.pause("search", stage / (stage + 20));
    }
    return targetAt(rigidity);
  }

  /** Brings in the problem's density by degrees, since a narrow peak would otherwise leave one survivor. */
  async function weighIn({ slopes }: Target): Promise<number> {
    if (!byDensity || !space.hasDensity) return 0;
    for (let densityWeight = 0, stage = 0; densityWeight < 1 && !job.shouldStopSearching(); stage++) {
      const weigh = population.weigher();
      // The search works on rigidities from 1e-6 up, so the weight is scaled to reach far lower than that.
      const next =
        nextRigidity((tried) => weigh({ slopes, densityWeight: tried / 1e12 }), 1e12 * densityWeight, 1e12) / 1e12;
      densityWeight = stage < MOST_STAGES ? next : 1;
      await advance({ slopes, densityWeight });
    }
    return 1;
  }

  /** Takes the population again and again, with moves in between, until there are enough points. */
  async function harvest(next: (isFirst: boolean) => Promise<Evaluated>): Promise<Evaluated> {
    const parts = [await next(true)];
    while (parts.length * parts[0].count < count && !job.shouldStopSearching()) parts.push(await next(false));
    while (takeMore && !job.shouldStopSearching() && takeMore((await next(false)).points));
    return parts[0].concat(...parts.slice(1)).first(count);
  }

  async function inVolume(): Promise<Evaluated> {
    const region: Target = { densityWeight: 0 };
    const survivors = () => effectiveSampleSize(population.weigher()(region)) || 0;
    await stiffen(() => survivors() >= SURVIVING * population.size);
    if (survivors() === 0) return Evaluated.none(compiled.region);
    await advance(region);
    await weighIn(region);
    return harvest(async (isFirst) => {
      await mix(population, steps * (isFirst ? 3 : 2) * (independent ? 2 : 1));
      return space.liftFeasible(population.current);
    });
  }

  async function onSurface(): Promise<Evaluated> {
    const surface = new Surface(job, compiled, random);
    const project = async (most: number) =>
      surface.project(await space.evaluateLifted(population.current.points.slice(0, most)));
    const shell = await stiffen(
      async (rigidity) =>
        rigidity >= SURFACE_RIGIDITY * (independent ? 30 : 1) &&
        (await project(64)).count >= Math.min(32, population.size / 2),
    );
    const densityWeight = await weighIn(shell);
    const projected = await project(population.size);
    if (projected.count === 0) return projected;
    const groups = await surface.resample(projected, Math.min(population.size, count));
    return harvest(async (isFirst) => {
      const walks = (independent ? 16 : 3) * (isFirst ? 2 : 1);
      for (let step = 0; step < walks && !job.shouldStopSearching(); step++) {
        for (const g of groups.keys()) groups[g] = await surface.walk(groups[g], densityWeight);
      }
      return Evaluated.none(compiled.region).concat(...groups.map(({ at }) => at));
    });
  }

  return space.isSurface ? onSurface() : inVolume();
}
