// All that is kept of one output's fit, and what a new run would give by it.
import type { Core } from "../../bindings/core.js";
import { clamp, Points, sum } from "../base/points.js";
import { Random } from "../base/random.js";
import { roughQuantile } from "../numeric/normal.js";
import { type Model, withNoise } from "../surrogate/model.js";
import { predict } from "../surrogate/predictor.js";
import { warping } from "../surrogate/warp.js";

export interface OutputModel {
  /** There are none if no run has a value. */
  models: Model[];
  /** Each model's weight in a prediction, relative to the others'. */
  shares: number[];
  /** The values that are possible. */
  range: [number, number];
  /** What the models' deviations are multiplied by. NaN if the runs say nothing of how far off they may be. */
  calibration: number;
  /** There were enough runs to predict each from the others. */
  isTested: boolean;
  /** The standard deviation of a new measurement, if the problem gives it and the models therefore leave it out. */
  error: number;
  /** Where runs failed. */
  failures: Points;
}

/** So many equally likely results stand for a prediction. Its probabilities are then good to about 0.02. */
export const RESULTS = 480;

/** From a model's warped scale to the output's own, within its range. */
export function restoring(core: Core, { warp }: Model, [low, high]: readonly number[]): (warped: number) => number {
  const { invert } = warping(core, warp);
  return (warped) => clamp(invert(warped), low, high);
}

/** Model k of so many that stand for all, each as often as its share calls for. */
export function modelAmong(
  { models, shares }: Pick<OutputModel, "models" | "shares">,
  k: number,
  count: number,
): Model {
  let [m, left] = [0, ((k + 0.5) / count) * sum(shares)];
  while (left > shares[m]) left -= shares[m++];
  return models[m];
}

/** Evenly spaced quantiles of the standard normal distribution, in opposite pairs from the tails in. */
function normalScores(core: Core): number[] {
  return Array.from({ length: RESULTS / 2 }, (_, k) => {
    const score = roughQuantile(core, (k + 0.5) / RESULTS);
    return [score, -score];
  }).flat();
}

/** The pairs of quantiles that each model gives. Each goes to the model that is owed most, so all get some of the tails. */
function pairsByModel(shares: readonly number[]): number[][] {
  const [pairs, total] = [shares.map((): number[] => []), sum(shares)];
  for (let pair = 0; pair < RESULTS / 2; pair++) {
    const owed = shares.map((share, m) => (share / total) * (pair + 1) - pairs[m].length);
    pairs[owed.indexOf(Math.max(...owed))].push(pair);
  }
  return pairs;
}

/**
 * For each point, a row of `RESULTS` results, noise included. They are not random: each model takes its share of the
 * quantiles. `stream` only orders them, so that those of two outputs are independent.
 */
export function resultsAt(core: Core, output: OutputModel, points: Points, stream: number): Points {
  const { models, shares, range, error } = output;
  const calibration = output.calibration || 0;
  const results = new Points(RESULTS, points.count);
  if (models.length === 0) return results.map(() => NaN);
  const [scores, pairs] = [normalScores(core), pairsByModel(shares)];
  const [order, errors] = [new Random(0, stream).permutation(RESULTS), new Random(1).permutation(RESULTS / 2)];
  for (const [m, model] of models.entries()) {
    const { means, deviations } = predict(core, model, points);
    const restore = restoring(core, model, range);
    for (let i = 0; i < points.count; i++) {
      const [row, deviation] = [results.row(i), calibration * withNoise(model, deviations[i])];
      for (const pair of pairs[m]) {
        for (let side = 0; side < 2; side++) {
          const measured = error * scores[2 * errors[pair] + ((side + pair) % 2)];
          const result = restore(means[i] + deviation * scores[2 * pair + side]) + measured;
          row[order[2 * pair + side]] = clamp(result, range[0], range[1]);
        }
      }
    }
  }
  return results;
}
