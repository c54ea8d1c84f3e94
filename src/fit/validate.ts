// A model that has been tested on runs that it had not seen.
import type { Core } from "../../bindings/core.js";
import type { Job } from "../base/job.js";
import { dot, groupedBy, indicesWhere, type Points, sum } from "../base/points.js";
import { solveInPlace } from "../numeric/cholesky.js";
import { estimate } from "../surrogate/estimate.js";
import { Likelihood } from "../surrogate/likelihood.js";
import { condition, fitModel, type Model } from "../surrogate/model.js";
import { warping } from "../surrogate/warp.js";

export interface Validated {
  /** The most probable model, and then those whose hyperparameters come from parts of the runs. Their mean predicts best. */
  models: Model[];
  /** What each run is predicted to give, by a model that has seen neither it nor its replicates. */
  predicted: Float64Array;
  /** What the model's deviations are multiplied by, so that they fit those errors. */
  calibration: number;
}

/** Each fold costs a search for hyperparameters; five is the usual compromise. */
const FOLDS = 5;
/** With fewer runs for each length, a search that starts from the full fit's hyperparameters would keep their luck. */
const FRESH_BELOW = 5;
/** With more runs for each length, and this many in all, no run has a say in the hyperparameters, and they are not refitted. */
const SETTLED = { perLength: 15, runs: 250 };
/** Nor are they with more runs than this, where it would take minutes. */
const MOST_REFITTED = 600;
/** The gain in log likelihood that a transformation must bring: chance gives as much once in twenty times. */
const WARP_EVIDENCE = 2;
/** The model's own deviations count as so many runs in their calibration. */
const TRUSTED_RUNS = 3;

/** The runs that share each setting. */
export const replicatesOf = (points: Points): number[][] => [
  ...groupedBy(points.count, (i) => points.row(i).join()).values(),
];

/** For each run, its prediction and its error in deviations. */
type HeldOut = Record<"predicted" | "scores", Float64Array>;

/** Leaves out each group in turn, in closed form (Dubrule 1983). */
function leaveOut(core: Core, model: Model, values: Float64Array, groups: number[][]): HeldOut {
  const { points } = model;
  const { apply, invert } = warping(core, model.warp);
  const [predicted, scores] = [new Float64Array(points.count), new Float64Array(points.count)];
  core.scope(() => {
    const likelihood = new Likelihood(core, points, values, model);
    const { entries, stride } = likelihood.precision();
    for (const group of groups) {
      const block = Float64Array.from(group.flatMap((i) => group.map((j) => entries[i * stride + j])));
      const errors = Float64Array.from(group, (i) => likelihood.weights[i]);
      // Replicates have the same variance, so one column of the block's inverse serves for all.
      const first = errors.map((_, k) => Number(k === 0));
      solveInPlace(block, group.length, [errors, first]);
      for (const [k, i] of group.entries()) {
        predicted[i] = invert(apply(values[i]) - errors[k]);
        scores[i] = errors[k] / Math.sqrt(likelihood.variance * first[0]);
      }
    }
  });
  return { predicted, scores };
}

/** Of the differences. No square overflows or vanishes. */
export function rootMeanSquare(values: Float64Array, others: Float64Array | number): number {
  const errors = values.map((value, i) => value - (typeof others === "number" ? others : others[i]));
  const largest = errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0);
  const shares = errors.map((error) => error / largest);
  return largest === 0 ? 0 : largest * Math.sqrt(dot(shares, shares) / errors.length);
}

/** There must be two settings or more, and values that differ. `axes` is as in `Estimation`. */
export async function validate(job: Job, points: Points, values: Float64Array, axes: number[]): Promise<Validated> {
  const { core } = job;
  const groups = replicatesOf(points);
  const tested = async (model: Model, progress: number) => {
    await job.pause("fit", progress);
    const heldOut = leaveOut(core, model, values, groups);
    return { model, ...heldOut, error: rootMeanSquare(values, heldOut.predicted) };
  };
  const warped = await tested(fitModel(core, points, values, { axes, warp: "skew" }), 0.3);
  const plain = await tested(fitModel(core, points, values, { axes, start: warped.model }), 0.5);
  const isWorthIt = plain.model.cost - warped.model.cost > WARP_EVIDENCE && warped.error < plain.error;
  const { model, predicted, scores } = isWorthIt ? warped : plain;

  const perLength = groups.length / new Set(axes).size;
  const isSettled = perLength > SETTLED.perLength && groups.length > SETTLED.runs;
  const folds = isSettled || points.count > MOST_REFITTED ? 0 : Math.min(FOLDS, groups.length);
  const models = [model];
  for (let fold = 0; fold < folds; fold++) {
    const own = indicesWhere(groups.length, (g) => g % folds === fold).map((g) => groups[g]);
    const heldOut = new Set(own.flat());
    const effort = perLength < FRESH_BELOW ? { restarts: 2, steps: 40 } : { start: model, steps: 15 };
    const hyperparameters = estimate(core, points, values, {
      axes,
      warp: model.warp.kind,
      heldOut,
      ...effort,
    });
    models.push(condition(core, points, values, hyperparameters));
    const refitted = leaveOut(core, models[fold + 1], values, own);
    for (const i of heldOut) [predicted[i], scores[i]] = [refitted.predicted[i], refitted.scores[i]];
    await job.pause("fit", 0.5 + (0.5 * (fold + 1)) / folds);
  }
  const squares = scores.map((score) => score * score).filter(Number.isFinite);
  return { models, predicted, calibration: Math.sqrt((sum(squares) + TRUSTED_RUNS) / (squares.length + TRUSTED_RUNS)) };
}
