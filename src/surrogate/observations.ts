// The results that a model learns from. Replicates become one value, so that thousands of them cost little.
import type { Core } from "../../bindings/core.js";
import { groupedBy, indicesUpTo, type Points } from "../base/points.js";
import { type Warp, warping } from "./warp.js";

/** With one entry a run in each list. */
export interface Observations {
  points: Points;
  values: Float64Array;
  /** −1 where the result is only known to be at most its value, 1 where at least, and otherwise 0. */
  sides?: ArrayLike<number>;
  /** The standard deviation of each measurement, where that is known. */
  errors?: ArrayLike<number>;
  /** Runs with the same number share an offset: those of a block, and those that are nearly replicates. */
  blocks?: ArrayLike<number>;
  clusters?: ArrayLike<number>;
}

/** The distinct settings, each within its block. */
export interface Sites {
  points: Points;
  /** The runs at each. */
  runs: number[][];
  /** The sites of each block and of each cluster. */
  blocks: number[][];
  clusters: number[][];
}

/** Of these runs, or else of all. */
export function sitesOf(
  { points, blocks, clusters }: Omit<Observations, "values">,
  some = indicesUpTo(points.count),
): Sites {
  const groups = groupedBy(some.length, (k) => `${points.row(some[k])} ${blocks?.[some[k]]}`);
  const runs = Array.from(groups.values(), (group) => group.map((k) => some[k]));
  const sharing = (labels?: ArrayLike<number>) =>
    labels ? [...groupedBy(runs.length, (site) => labels[runs[site][0]]).values()] : [];
  return { points: points.take(runs.map(([run]) => run)), runs, blocks: sharing(blocks), clusters: sharing(clusters) };
}

/** What is not known of each run, and is drawn with the parameters. */
export interface Latent {
  mayBeOutlier?: Uint8Array;
  isOutlier: Uint8Array;
  /** How far a result lies beyond its bound, on the warped scale. */
  excesses: Float64Array;
}

/** The results on the warped scale. Variances are in units of that of noise. */
export interface Pooled {
  /** For each run. */
  warped: Float64Array;
  precisions: Float64Array;
  /** For each site. One whose runs are all outliers has a precision of 0. */
  means: Float64Array;
  sitePrecisions: Float64Array;
  /** The runs that count, and the weighted sum of their squares about their sites' means. */
  count: number;
  withinSquares: number;
  /** What the warp's slopes and the precisions add to minus the log likelihood. */
  cost: number;
}

/** An error that is said to be 0 counts as this share of the values' range. */
const LEAST_ERROR = 1e-6;

export function pool(core: Core, observations: Observations, { runs }: Sites, latent: Latent, warp: Warp): Pooled {
  const { values, sides, errors } = observations;
  const { apply, slope } = warping(core, warp);
  const [warped, precisions] = [new Float64Array(values.length), new Float64Array(values.length)];
  const [means, sitePrecisions] = [new Float64Array(runs.length), new Float64Array(runs.length)];
  let [count, withinSquares, cost, logSlopes] = [0, 0, 0, 0];
  for (let site = 0; site < runs.length; site++) {
    let total = 0;
    for (const run of runs[site]) {
      const [side, steepness] = [sides?.[run] ?? 0, slope(values[run])];
      const error = errors ? Math.max(errors[run] / warp.unit, LEAST_ERROR) * steepness : 1;
      warped[run] = apply(values[run]) + side * latent.excesses[run];
      precisions[run] = 1 / (error * error);
      if (latent.isOutlier[run]) continue;
      // Welford's update.
      const gap = warped[run] - means[site];
      total += precisions[run];
      means[site] += (gap * precisions[run]) / total;
      withinSquares += precisions[run] * gap * (warped[run] - means[site]);
      count++;
      if (side === 0 && steepness !== 1) logSlopes += core.log(steepness);
      if (errors) cost += core.log(error);
    }
    sitePrecisions[site] = total;
    if (total > 0 && total !== 1) cost += core.log(total) / 2;
  }
  // The mean takes one of the runs' degrees of freedom.
  return { warped, precisions, means, sitePrecisions, count, withinSquares, cost: cost - logSlopes * (1 - 1 / count) };
}
