import { ImpossibleError, NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import type { Metric } from "../measure/metric.js";
import type { Model } from "../problem/model.js";
import { Evaluated } from "../problem/region.js";
import { findCandidates } from "./candidates.js";
import { boundsMetric, type Scale, surveyRegion } from "./survey.js";
import { type SampleRequest, uniformSample } from "./uniform.js";

/** What a design that was made elsewhere is judged by. */
export interface Yardstick {
  metric: Metric;
  /** Uniform feasible points; all of them, for a grid that could be listed. */
  draw(request: SampleRequest): Promise<Evaluated>;
  complete: boolean;
  /** Why the region could not be found, if it could not. Distances are then in the declared bounds, and nothing is drawn. */
  failure?: string;
}

export async function yardstickFor(job: Job, model: Model, scale: Scale): Promise<Yardstick> {
  try {
    const candidates = await findCandidates(job, model, { method: "auto", n: 1, wanted: 2000, spare: 0.7 });
    const { metric } = await surveyRegion(job, model, candidates, scale);
    const { complete } = candidates;
    const draw = async (request: SampleRequest) => {
      const { found } = complete ? candidates : await uniformSample(job, model, request);
      return found.count > 0 ? found : candidates.found;
    };
    return { metric, draw, complete };
  } catch (error) {
    if (!(error instanceof NotFoundError || error instanceof ImpossibleError)) throw error;
    const draw = async () => Evaluated.none(model.region);
    return { metric: boundsMetric(job, model, () => true), draw, complete: false, failure: error.message };
  }
}
