// Whether the runs bear out the noise that the problem states.
import type { Core } from "../../bindings/core.js";
import { sum } from "../base/points.js";
import { fitModel } from "../surrogate/estimate.js";
import type { Model } from "../surrogate/model.js";
import type { Observed } from "./observe.js";
import { rootMeanSquare, validate } from "./validate.js";

/** Replicates show the noise well. The error of a model that knows nothing of it is only a rough ceiling. */
const WRONG = { above: 1.5, below: 1 / 3 };
/** With fewer settings that error says too little, and with more it would take long. */
const SETTINGS = { least: 12, most: 400 };

/** How many times the stated noise the models take it to be. Only many replicates can take this far from 1. */
export const noiseFactor = (models: readonly Model[]): number =>
  sum(models.map(({ noise, scale }) => Math.sqrt(noise * scale))) / models.length || 1;

/** `runsAt` has the runs of each site. */
export function doubtOfNoise(
  core: Core,
  observed: Observed,
  models: Model[],
  axes: number[],
  runsAt: number[][],
): "more" | "less" | undefined {
  const { errors, ...observations } = observed.observations;
  if (!errors) return undefined;
  if (noiseFactor(models) > WRONG.above) return "more";
  if (observed.settingCount < SETTINGS.least || runsAt.length > SETTINGS.most) return undefined;
  const unaware = fitModel(core, observations, { axes });
  const { predicted } = validate(core, { models: [unaware] }, runsAt, observations, [], observed.range);
  const stated = rootMeanSquare(Float64Array.from(errors), 0);
  return rootMeanSquare(observations.values, predicted) < WRONG.below * stated ? "less" : undefined;
}
