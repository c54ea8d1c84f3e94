// Where runs fail. A run is taken to fail where some smooth quantity is above 1, and to succeed where it is below −1. Only
// those bounds are known, so the models that are sampled show all the ways in which the boundary may run.
import type { Core } from "../../bindings/core.js";
import type { Job } from "../base/job.js";
import { indicesUpTo, type Points } from "../base/points.js";
import { logProbability, roughQuantile } from "../numeric/normal.js";
import { type Model, withNoise } from "../surrogate/model.js";
import { signedDistances } from "../surrogate/pass-fail.js";
import { sampleModels } from "../surrogate/posterior.js";
import { Predictor } from "../surrogate/predictor.js";

/**
 * No run tells what lies where runs fail, so the hope of a gain there never fades, and only a steep fall holds it in check. That
 * begins where success is expected by `clearance` deviations, and is `steepness` times as steep as at a limit.
 */
const WARINESS = { clearance: 2.3, steepness: 8 };
/** Failure counts from where the quantity is so many deviations of its noise above 0, which is where 7 runs of 10 fail. */
const ACCIDENTS = 0.5;
/** Of more runs, those nearest to the boundary are modelled. The chains get this share of the effort of a fit. */
const [MOST_RUNS, EFFORT] = [80, 0.25];

/** There are none unless some runs failed and some did not. */
export async function failureModels(job: Job, points: Points, failed: boolean[], axes: number[]): Promise<Model[]> {
  if (!failed.includes(true) || !failed.includes(false)) return [];
  const depths = signedDistances(points, failed).map(Math.abs);
  const runs = indicesUpTo(points.count)
    .sort((a, b) => depths[a] - depths[b])
    .slice(0, MOST_RUNS);
  const sides = Float64Array.from(runs, (run) => (failed[run] ? 1 : -1));
  const { models } = await sampleModels(
    job,
    { points: points.take(runs), values: sides, sides },
    { axes, effort: EFFORT },
  );
  return models;
}

/**
 * For some points, the deviations by which each is clear of where runs fail. A run may also fail by accident, which is the
 * models' noise, so only a place where most would fail counts. It lasts as long as the current scope.
 */
export function successBy(core: Core, models: readonly Model[]): (points: Points) => Float64Array {
  const predictors = models.map((model) => new Predictor(core, model));
  return (points) => {
    const chances = new Float64Array(points.count);
    for (const predictor of predictors) {
      const { means, deviations } = predictor.predict(points);
      const { origin, unit } = predictor.model.warp;
      const edge = ACCIDENTS * withNoise(predictor.model, 0) - origin / unit;
      for (const [i, mean] of means.entries())
        chances[i] += core.exp(logProbability(core, (edge - mean) / deviations[i])) / predictors.length;
    }
    return chances.map((chance) => roughQuantile(core, Math.min(chance, 1)));
  };
}

/** The logarithm of the share of its worth that a run keeps, by what `successBy` gives for it. */
export function logChanceOfResult(core: Core, score: number): number {
  const rest = score - WARINESS.clearance;
  return logProbability(core, rest < 0 ? WARINESS.steepness * rest : rest);
}
