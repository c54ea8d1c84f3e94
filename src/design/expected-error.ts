// What a user most wants to know of a design: the error to expect of a model, beside that with random runs.
import type { Job } from "../base/job.js";
import { type Points, sum } from "../base/points.js";
import { Random } from "../base/random.js";
import type { Scored } from "../criteria/criterion.js";
import { ExpectedError } from "../criteria/imse.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Reference } from "./reference.js";

export interface ExpectedErrors {
  /**
   * The root mean squared error to expect of a Gaussian process on the runs, as a share of the output's deviation:
   * smaller is better. Null if no feasible point was found, or if nothing varies.
   */
  imse: number | null;
  /** The same with random runs in place of the new ones. */
  randomImse: number | null;
}

/** Random designs differ by a tenth or more, but large ones less. */
const RANDOM_RUNS = { designs: 6, inAll: 3000 };

/** `uniform` is a sample of the region. Under a density, another is drawn by that. */
export async function expectedErrors(
  job: Job,
  compiled: CompiledProblem,
  { draw }: Reference,
  uniform: Points,
  { metric, positions, fixed }: Omit<Scored, "job">,
  noise?: number,
): Promise<ExpectedErrors> {
  if (uniform.count === 0 || positions.count === 0 || metric.active.length === 0)
    return { imse: null, randomImse: null };
  const points = compiled.region.hasDensity ? (await draw({ count: uniform.count, byDensity: true })).points : uniform;
  const sample = metric.embed(compiled.cube.positions(points));
  const error = new ExpectedError(metric, sample, { noise });
  const runs = metric.embed(positions);
  const random = new Random(job.seed);
  const every = fixed > 0 ? 1 : Math.ceil(runs.count / RANDOM_RUNS.inAll);
  const logErrors: number[] = [];
  for (let k = 0; k < Math.min(RANDOM_RUNS.designs, RANDOM_RUNS.inAll / runs.count); k++) {
    const picks = random.draws(sample.count, runs.count - fixed);
    logErrors.push(job.core.log(await error.value(runs.slice(0, fixed).concat(sample.take(picks)), job, every)));
  }
  return { imse: await error.value(runs, job), randomImse: job.core.exp(sum(logErrors) / logErrors.length) };
}
