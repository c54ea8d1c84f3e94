// The papers' ways of finding candidates, as steps of a design.
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { clamp } from "../base/points.js";
import { listed } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Evaluated, evaluate } from "../problem/region.js";
import type { Subspace } from "../problem/subspace.js";
import { isContinuous } from "../problem/variables.js";
import { type CominedOptions, type CominedResult, comined, defaultNeighbours } from "./comined.js";
import { latinHypercube } from "./rejection.js";
import { type ScmcOptions, scmc } from "./scmc.js";
import { Surface } from "./surface.js";

export interface SearchOptions extends CominedOptions, ScmcOptions {
  /** The size of SCMC's population, of fff's uniform sample, or of the Latin hypercube. By default it grows with n. */
  sampleSize?: number;
}

/** CoMinED evaluates about this many points for each point of its first lattice. */
const EVALUATIONS_PER_LATTICE_POINT = 9.5;
const MOST_LATTICE_POINTS = 2 ** 21;
const MOST_HYPERCUBE_POINTS = 2 ** 22;

/** Refuses what a method that works on a continuous volume cannot take. */
export function requireVolume(method: string, space: Subspace): void {
  const names = space.variables.filter((variable) => !isContinuous(variable)).map(({ name }) => name);
  const advice = "the methods auto, scmc and fff can take";
  if (names.length > 0) {
    throw new InputError(
      `${method} takes only continuous variables, and ${listed(names)} ${names.length > 1 ? "are" : "is"} not; ${advice} every kind`,
    );
  }
  if (space.isSurface)
    throw new InputError(`${method} cannot keep points on an equality that is not linear; ${advice} one`);
}

/** CoMinED with a design of `size` points, or a smaller one if that would use up the evaluations that are left. */
export function cominedWithin(
  job: Job,
  space: Subspace,
  size: number,
  options: CominedOptions,
): Promise<CominedResult> {
  const { generator } = options;
  if (generator && generator.length !== space.dimension) {
    throw new InputError(
      `\`generator\` must have a number for each of the ${space.dimension} free variables, got ${generator.length}`,
    );
  }
  const room = Math.min(job.evaluationsLeft / EVALUATIONS_PER_LATTICE_POINT, MOST_LATTICE_POINTS);
  // With fewer than 2p + 1 neighbours the method is fragile, so the design shrinks instead.
  const affordable = clamp(Math.floor(room / size), 2 * space.dimension + 1, defaultNeighbours(space.dimension));
  const neighbours = options.neighbours ?? affordable;
  return comined(job, space, Math.min(size, Math.max(Math.floor(room / neighbours), 4)), { ...options, neighbours });
}

export async function scmcCandidates(
  job: Job,
  compiled: CompiledProblem,
  space: Subspace,
  size: number,
  options: ScmcOptions,
): Promise<Evaluated> {
  const movesEach = options.adaptive ? 9 : 40 * space.dimension;
  const particles = await scmc(job, space, Math.min(size, Math.ceil(job.evaluationsLeft / movesEach) + 10), options);
  if (!space.isSurface) return space.liftFeasible(particles.feasible());
  const near = await evaluate(job.core, compiled.region, space.lift(particles.points));
  return new Surface(job, compiled, job.random.fork()).project(near);
}

/** Acceptance and rejection of Latin hypercubes: one of the given size, or ever larger ones until `wanted` points are feasible. */
export async function hypercubeCandidates(
  job: Job,
  space: Subspace,
  wanted: number,
  size?: number,
): Promise<Evaluated> {
  if (space.isSurface)
    throw new InputError(
      "lhs cannot keep points on an equality that is not linear; the methods auto, scmc and fff can",
    );
  const random = job.random.fork();
  let found = Evaluated.none(space);
  for (let drawn = 0; found.count < wanted && drawn < MOST_HYPERCUBE_POINTS && !job.shouldStopSearching(); ) {
    const count = Math.min(
      size ?? Math.max(wanted, drawn),
      job.evaluationsLeft,
      Math.ceil(MOST_HYPERCUBE_POINTS / space.dimension),
    );
    found = found.concat((await space.evaluate(latinHypercube(random, space.dimension, count))).feasible());
    drawn += count;
    await job.pause("search", found.count / wanted);
    if (size) break;
  }
  return space.liftFeasible(found);
}
