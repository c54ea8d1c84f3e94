// How precisely runs would fit a model, where the noise has a variance of 1.
import type { Core } from "../../bindings/core.js";
import { dot, extremes, indicesUpTo, type Points, sum } from "../base/points.js";
import { Cholesky } from "../numeric/cholesky.js";
import { Matrix } from "../numeric/matrix.js";
import { submatrix } from "./gram.js";
import { informationOf, type Runs } from "./information.js";
import type { LinearModel } from "./model.js";

/** With N runs, p columns, C the coefficients' covariance and v the variance of a prediction. Larger is better. */
export interface Efficiencies {
  /** (det C)^(−1/p) / N. An orthogonal design at the corners of a box has 1. */
  d: number;
  /** p / (N·trace C). Likewise. */
  a: number;
  /** p / (N·the largest v). In any region, 1 is the most that there can be. */
  g: number;
}

/** Of a prediction, over the region, as a share of the noise's. The mean is what `i-optimal` makes least. */
export interface Variances {
  mean: number;
  largest: number;
  /** At 0%, 5% and so on of the region. */
  quantiles: number[];
}

const QUANTILES = 20;

/** Of the model's coefficients, which the runs must be able to estimate. */
export const covarianceOf = (core: Core, runs: Runs): Points =>
  core.scope(() => {
    const inverse = new Cholesky(core, Matrix.of(core, informationOf(core, runs))).inverse();
    return submatrix(inverse.toPoints(), indicesUpTo(runs.rows.dimension));
  });

export const variancesAt = (core: Core, covariance: Points, rows: Points): Float64Array =>
  core.scope(() => {
    const solved = Matrix.of(core, rows).timesTransposed(Matrix.of(core, covariance));
    return Float64Array.from(indicesUpTo(rows.count), (i) => dot(solved.row(i), rows.row(i)));
  });

/** `uniform` and `outer` have rows of the model: ones that stand for the region, and ones at its corners. */
export function precisionOf(
  core: Core,
  model: LinearModel,
  n: number,
  { covariance, uniform, outer }: Record<"covariance" | "uniform" | "outer", Points>,
): { efficiency: Efficiencies; variance: Variances } {
  const size = covariance.count;
  const sorted = variancesAt(core, covariance, uniform).sort();
  const largest = Math.max(extremes(variancesAt(core, covariance, outer))[1], sorted[sorted.length - 1]);
  const logDeterminant = core.scope(() => new Cholesky(core, Matrix.of(core, covariance)).logDeterminant);
  const trace = sum(indicesUpTo(size).map((k) => covariance.row(k)[k]));
  const quantiles = indicesUpTo(QUANTILES).map((k) => sorted[Math.floor((k * sorted.length) / QUANTILES)]);
  return {
    efficiency: { d: core.exp(-logDeterminant / size) / n, a: size / (n * trace), g: size / (n * largest) },
    variance: { mean: dot(covariance.data, model.moments.data), largest, quantiles: [...quantiles, largest] },
  };
}
