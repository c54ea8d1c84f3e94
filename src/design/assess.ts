// Every measure of a design that was made elsewhere.

import type { Job } from "../base/job.js";
import type { Points } from "../base/points.js";
import type { ArdOptions } from "../criteria/ard.js";
import { measuresFor, scoresBy } from "../criteria/measures.js";
import { projectionSizes } from "../measure/energy.js";
import { type ProjectionMeasures, projectionMeasures } from "../measure/projections.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Scale } from "../sample/survey.js";
import { type Census, censusOf } from "./census.js";
import { warnOfConfounding } from "./confounding.js";
import { expectedErrors } from "./expected-error.js";
import type { ModelRequest } from "./model-measures.js";
import { type Reference, referenceFor } from "./reference.js";

/** Gaps are measured at so many points, unless the user says. */
export const GAP_POINTS = 10_000;

/** `earlier` and `values` are those of the existing runs and of the design. */
export async function assess(
  job: Job,
  compiled: CompiledProblem,
  earlier: Points,
  values: Points,
  options: ArdOptions & ModelRequest & { scale: Scale; sampleSize?: number },
): Promise<{ measures: object; census: Census; region: Reference }> {
  const { scale, sampleSize = GAP_POINTS, model, noise } = options;
  const region = await referenceFor(job, compiled, scale, model !== undefined);
  const { metric, draw, complete, failure } = region;
  const { points } = await draw({ count: Math.max(1, Math.min(sampleSize, job.evaluationsLeft)) });
  if (failure) job.warn(`distances are in the declared bounds, and gaps are not measured: ${failure}`);
  else if (points.count < sampleSize && !complete)
    job.warn(`gaps were measured at only ${points.count} feasible points`);
  const reference = compiled.cube.positions(points);
  const positions = compiled.cube.positionsOfValues(earlier.concat(values));
  const scored = { job, metric, positions, fixed: earlier.count, reference };
  const scores = {
    ...(await expectedErrors(job, compiled, region, points, scored, noise)),
    ...(await scoresBy(measuresFor("asked"), scored, options)),
  };
  const projections: ProjectionMeasures[] = [];
  for (const size of projectionSizes(metric, options.projections))
    projections.push(await projectionMeasures(job, metric, size, positions, earlier.count, reference));
  if (model === undefined) await warnOfConfounding(job, compiled, earlier.concat(values), points);
  return { measures: { ...scores, projections }, census: censusOf(compiled, earlier.concat(values), points), region };
}
