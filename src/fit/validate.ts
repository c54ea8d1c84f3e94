// How well the models predict runs that they have not seen.
import type { Core } from "../../bindings/core.js";
import { dot, indicesUpTo, sum } from "../base/points.js";
import { solveInPlace } from "../numeric/cholesky.js";
import { logProbability, roughQuantile } from "../numeric/normal.js";
import { krigingOf, type Model } from "../surrogate/model.js";
import type { Observations } from "../surrogate/observations.js";
import type { Posterior } from "../surrogate/posterior.js";
import { warping } from "../surrogate/warp.js";
import { earnedShare, type Hedge, largestShare } from "./hedge.js";
import { restoring } from "./output-model.js";

export interface Validation {
  /** What each run is predicted to give in its block, from the runs that are neither it nor its near replicates. */
  predicted: Float64Array;
  /** Missing unless the plain model has earned a share in predictions. */
  hedge?: Hedge;
  /** What the models' deviations are multiplied by, so that they fit those errors. */
  calibration: number;
  /** The error in predicting the mean result of a setting. One setting that stands apart, as a centre point may, does not decide it. */
  settingError: number;
}

/** Runs that are left out together, and those of them that are no outliers. */
interface Fold {
  runs: number[];
  kept: number[];
}

/** For each run, from the other folds: its prediction, and the probability of a lower result than its own. */
type HeldOut = Record<"predicted" | "below", Float64Array>;
/** That of one model, with the logarithm of each result's density. */
type Trial = HeldOut & { logDensities: Float64Array };

/** The models' own deviations count as so many runs in their calibration. */
const TRUSTED_RUNS = 5;
/** Few models cannot wholly undo what their hyperparameters have seen, so deviations grow by this over the number of settings. */
const OPTIMISM = 3.3;
/** Without this share of the largest, normal errors are smaller by this factor. */
const TRIMMED = { share: 0.1, factor: 1.27 };
/** Gauss and Hermite's rule of three points, for the mean of a warped normal distribution. */
const NODES = [
  [0, 2 / 3],
  [-Math.sqrt(3), 1 / 6],
  [Math.sqrt(3), 1 / 6],
];

/** Of the differences. No square overflows or vanishes. */
export function rootMeanSquare(values: Float64Array, others: Float64Array | number): number {
  const errors = values.map((value, i) => value - (typeof others === "number" ? others : others[i]));
  const largest = errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0);
  const shares = errors.map((error) => error / largest);
  return largest === 0 ? 0 : largest * Math.sqrt(dot(shares, shares) / errors.length);
}

/** A guess that keeps to a run's bound is not wrong. */
export const missOf = ({ values, sides }: Observations, guess: number, run: number): number =>
  (sides?.[run] ?? 0) * (guess - values[run]) > 0 ? 0 : guess - values[run];

/** Each site's mean and variance without its group, in closed form (Dubrule 1983). */
function leaveOut(core: Core, model: Model, groups: readonly number[][]) {
  const [means, variances] = [model.values.slice(), model.variances.slice()];
  core.scope(() => {
    const { entries, stride } = krigingOf(core, model).precision();
    for (const group of groups) {
      const block = Float64Array.from(group.flatMap((i) => group.map((j) => entries[i * stride + j])));
      const errors = Float64Array.from(group, (i) => model.weights[i]);
      const inverse = group.map((_, k) => errors.map((_, j) => Number(j === k)));
      solveInPlace(block, group.length, [errors, ...inverse]);
      for (const [k, i] of group.entries()) {
        means[i] -= errors[k];
        variances[i] = Math.max(inverse[k][k] - variances[i], 0);
      }
    }
  });
  return { means, variances };
}

function trialOf(
  core: Core,
  model: Model,
  runsAt: number[][],
  groups: number[][],
  given: Observations,
  range: number[],
): Trial {
  const { values, sides, errors } = given;
  const { apply, slope } = warping(core, model.warp);
  const restore = restoring(core, model, range);
  const { means, variances } = leaveOut(core, model, groups);
  const [predicted, below, logDensities] = [values.slice(), values.slice(), values.slice()];
  for (const [site, runs] of runsAt.entries()) {
    for (const run of runs) {
      // A result that this model takes for an outlier may lie beyond its warp's bound, where it has no density.
      const [side, steepness] = [sides?.[run] ?? 0, Math.max(slope(values[run]), 0)];
      const error = errors ? (errors[run] * steepness) / model.warp.unit : 1;
      const deviation = Math.sqrt(model.scale * (variances[site] + model.noise * error * error));
      const score = (apply(values[run]) - means[site]) / deviation;
      predicted[run] = sum(NODES.map(([node, weight]) => weight * restore(means[site] + node * deviation)));
      below[run] = core.exp(logProbability(core, score));
      logDensities[run] = side
        ? logProbability(core, -side * score)
        : core.log(steepness / deviation) - (score * score) / 2;
    }
  }
  return { predicted, below, logDensities };
}

/**
 * The hyperparameters have seen every run. So the models that suit a group of runs least count most in predicting it,
 * which undoes that (Gelfand, Dey and Chang 1992).
 */
function importanceWeighted(core: Core, trials: Trial[], folds: readonly Fold[]): HeldOut {
  const pooled = { predicted: trials[0].predicted.slice(), below: trials[0].below.slice() };
  for (const { runs, kept } of folds) {
    const costs = trials.map(({ logDensities }) =>
      Math.min(-sum(kept.map((run) => logDensities[run] / kept.length)), 1e6),
    );
    const ratios = costs.map((cost) => core.exp(cost - Math.max(...costs)));
    // One model must not decide alone (Ionides 2008).
    const weights = ratios.map((ratio) => Math.min(ratio, sum(ratios) / Math.sqrt(ratios.length)));
    for (const key of ["predicted", "below"] as const)
      for (const run of runs)
        pooled[key][run] = sum(trials.map((trial, m) => weights[m] * trial[key][run])) / sum(weights);
  }
  return pooled;
}

/** For each fold that has more than outliers, by how much its mean result is missed. */
const missesOf = (observations: Observations, { predicted }: HeldOut, folds: readonly Fold[]): Float64Array =>
  Float64Array.from(
    folds.filter(({ kept }) => kept.length > 0),
    ({ kept }) => Math.abs(sum(kept.map((run) => missOf(observations, predicted[run], run))) / kept.length),
  );

function calibrationOf(core: Core, { sides }: Observations, { below }: HeldOut, folds: readonly Fold[]): number {
  let [squares, count] = [TRUSTED_RUNS, TRUSTED_RUNS];
  for (const { kept } of folds) {
    const scores = kept.filter((run) => !sides?.[run]).map((run) => roughQuantile(core, Math.min(below[run], 1)));
    if (scores.length === 0 || !Number.isFinite(sum(scores))) continue;
    squares += dot(scores, scores) / scores.length;
    count++;
  }
  return (1 + OPTIMISM / folds.length) * Math.sqrt(squares / count);
}

/** `runsAt` has the runs of each of the models' sites. */
export function validate(
  core: Core,
  { models, plain }: Pick<Posterior, "models" | "plain">,
  runsAt: number[][],
  observations: Observations,
  isOutlier: readonly boolean[],
  range: number[],
): Validation {
  const { clusters } = models[0].sites;
  const groups = clusters.length > 0 ? clusters : indicesUpTo(runsAt.length).map((site) => [site]);
  const folds = groups.map((group): Fold => {
    const runs = group.flatMap((site) => runsAt[site]);
    return { runs, kept: runs.filter((run) => !isOutlier[run]) };
  });
  const trialBy = (model: Model) => trialOf(core, model, runsAt, groups, observations, range);
  const heldOut = importanceWeighted(core, models.map(trialBy), folds);
  const errorOf = (own: HeldOut) => rootMeanSquare(missesOf(observations, own, folds), 0);
  const kept = observations.values.filter((_, run) => !isOutlier[run]);
  const most = largestShare(errorOf(heldOut), rootMeanSquare(kept, sum(kept) / kept.length));
  let hedge: Hedge | undefined;
  if (plain && most > 0) {
    const model = plain();
    const own = trialBy(model);
    const share = Math.min(most, earnedShare(core, errorOf(own) / errorOf(heldOut), folds.length));
    for (const key of share > 0 ? (["predicted", "below"] as const) : [])
      heldOut[key] = heldOut[key].map((value, run) => value + share * (own[key][run] - value));
    if (share > 0) hedge = { model, share };
  }
  const misses = missesOf(observations, heldOut, folds).sort();
  return {
    predicted: heldOut.predicted,
    hedge,
    settingError: TRIMMED.factor * rootMeanSquare(misses.slice(0, Math.round((1 - TRIMMED.share) * misses.length)), 0),
    calibration: calibrationOf(core, observations, heldOut, folds),
  };
}
