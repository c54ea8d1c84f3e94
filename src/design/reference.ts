import { ImpossibleError, NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import type { Metric } from "../measure/metric.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Evaluated } from "../problem/region.js";
import { regionSample } from "../sample/branches/branches.js";
import type { SampleRequest } from "../sample/search.js";
import { boundsMetric, type Scale, surveyRegion } from "../sample/survey.js";
import { refuseUnits } from "./pairing.js";
import { findCandidates } from "./search.js";

/** What a design that was made elsewhere is judged by. */
export interface Reference {
  metric: Metric;
  /** Feasible points that are uniform within each branch; all of them, for a grid that could be listed. */
  draw(request: SampleRequest): Promise<Evaluated>;
  complete: boolean;
  /** Feasible points, among which are the region's ends if those were needed. */
  outermost: Evaluated;
  /** Why the region could not be found, if it could not. Distances are then in the declared bounds, and nothing is drawn. */
  failure?: string;
}

export async function referenceFor(
  job: Job,
  compiled: CompiledProblem,
  scale: Scale,
  needsEnds = false,
): Promise<Reference> {
  refuseUnits(compiled, scale);
  try {
    const candidates = await findCandidates(job, compiled, { n: 1, wanted: 2000, spare: 0.7 });
    const { metric, extremes } = await surveyRegion(job, compiled, candidates, scale, { needsEnds });
    const { complete } = candidates;
    const draw = async (request: SampleRequest) => {
      const { found } = complete ? candidates : await regionSample(job, compiled, request);
      return found.count > 0 ? found : candidates.found;
    };
    return { metric, draw, complete, outermost: extremes.concat(candidates.found) };
  } catch (error) {
    if (!(error instanceof NotFoundError || error instanceof ImpossibleError)) throw error;
    const draw = async () => Evaluated.none(compiled.region);
    return {
      metric: boundsMetric(job, compiled, () => true),
      draw,
      complete: false,
      outermost: await draw(),
      failure: error.message,
    };
  }
}
