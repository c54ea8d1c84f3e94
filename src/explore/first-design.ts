import type { Job } from "../base/job.js";
import type { Points } from "../base/points.js";
import { placeExisting, readExisting } from "../design/given-rows.js";
import type { Given } from "../design/given-values.js";
import { planFor } from "../design/plan.js";
import type { DesignRequest } from "../design/request.js";
import { findCandidates } from "../design/search.js";
import { chooseRuns } from "../design/steps.js";
import { CompiledProblem } from "../problem/compiled.js";

/** In units of work: for each pair of values in a column, and in all. A first design need not be the best, and should not be waited for. */
const WORK = { perPair: 2000, most: 4e7 };

/** The first runs in a box: the maximin Latin hypercube that `design` makes. Its evaluations are not the user's. */
export async function maximinHypercube(study: Job, { blueprint }: CompiledProblem, n: number): Promise<Points> {
  const job = study.standIn(Infinity);
  const compiled = await CompiledProblem.from(job, blueprint);
  const work = Math.min(WORK.perPair * n * n * compiled.cube.dimension, WORK.most);
  const plan = {
    ...planFor({ n, latin: true, criterion: "maximin", effort: "quick", scale: "bounds" }, "search"),
    work,
  };
  const candidates = await findCandidates(job, compiled, { n, wanted: 3 * n, spare: 0 });
  return (await chooseRuns(job, compiled, plan, candidates, await readExisting(job, compiled))).points;
}

/** The values of first runs that come in blocks or have given values, as `design` chooses them beside those that are `taken`. */
export async function arrangedDesign(
  study: Job,
  { blueprint }: CompiledProblem,
  request: DesignRequest,
  taken: Points,
  given?: Given,
): Promise<Points> {
  const job = study.standIn(Infinity);
  const compiled = await CompiledProblem.from(job, {
    ...blueprint,
    options: { ...blueprint.options, withoutRuns: true },
  });
  const [plan, existing] = [planFor({ ...request, given: given?.rows }, "search"), placeExisting(compiled, taken)];
  const candidates = await findCandidates(job, compiled, { ...plan, n: request.n, known: existing.points });
  const { points, values = compiled.cube.values(points) } = await chooseRuns(
    job,
    compiled,
    plan,
    candidates,
    existing,
    given,
  );
  for (const warning of job.warnings) study.warn(warning);
  return values;
}
