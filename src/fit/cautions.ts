// Where a prediction rests on less than its interval suggests.
import { extremes, indicesUpTo, type Points, squaredDistance } from "../base/points.js";
import { distance } from "../numeric/vectors.js";
import { DISTRUST } from "../surrogate/likelihood.js";
import type { OutputModel } from "./output-model.js";

/** The column of a prediction that has one of these. */
export const CAUTION = "caution";
export const CAUTIONS = {
  far: "far from every run",
  failed: "where runs have failed",
  outlier: "nearest to an outlier",
} as const;
export type Caution = (typeof CAUTIONS)[keyof typeof CAUTIONS];

/** A point is far if it lies beyond the runs by this share of their span in some coordinate. */
const BEYOND = 0.3;
/** Or if its nearest run is so many times as far as that of the loneliest run, and at least this far. */
const LONELY = { factor: 1.5, least: 0.3 };

function nearestIn(runs: Points, point: Float64Array): number {
  let least = Infinity;
  for (let j = 0; j < runs.count; j++) least = Math.min(least, distance(runs.row(j), point));
  return least;
}

/** Replicates and near replicates are no neighbours. */
function loneliest(runs: Points, clusters: readonly number[][]): number {
  const some = clusters.length > 0 ? runs.take(clusters.map(([first]) => first)) : runs;
  let widest = 0;
  for (let i = 0; i < some.count; i++) {
    let least = Infinity;
    for (let j = 0; j < some.count && least > widest; j++)
      least = Math.min(least, squaredDistance(some, i, j) || Infinity);
    if (least < Infinity) widest = Math.max(widest, least);
  }
  return Math.sqrt(widest);
}

export function cautionFor({ models, failures }: OutputModel): (point: Float64Array) => Caution | undefined {
  if (models.length === 0) return () => undefined;
  const { points: runs, clusters } = models[0].sites;
  const isOutlier = (site: number) =>
    2 * models.filter(({ variances }) => variances[site] >= DISTRUST).length > models.length;
  const outliers = runs.filter(isOutlier);
  const boxes = indicesUpTo(runs.dimension).map((c) => extremes(runs.column(c)));
  const reach = Math.max(LONELY.factor * loneliest(runs, clusters), LONELY.least);
  return (point) => {
    const gap = nearestIn(runs, point);
    const isBeyond = boxes.some(
      ([low, high], c) => Math.max(low - point[c], point[c] - high) > BEYOND * (high - low || 0.1),
    );
    if (nearestIn(failures, point) < Math.min(gap, reach)) return CAUTIONS.failed;
    return isBeyond || gap > reach ? CAUTIONS.far : nearestIn(outliers, point) <= gap ? CAUTIONS.outlier : undefined;
  };
}
