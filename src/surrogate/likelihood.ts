// How probable the runs' values are under a process with given hyperparameters, and the gradient of that. The mean is
// integrated out and the variance is at its best (restricted likelihood: Santner, Williams and Notz 2018, section 3.3).
import type { Core } from "../../bindings/core.js";
import { dot, type Points, sum } from "../base/points.js";
import { Cholesky } from "../numeric/cholesky.js";
import { Matrix } from "../numeric/matrix.js";
import { distancesBetween, Lengths } from "./process.js";
import { type Warp, warping } from "./warp.js";

export interface Hyperparameters {
  /** One for each coordinate. */
  inverseLengths: Float64Array;
  /** The share of Matérn 5/2 in the correlation. The rest is Gaussian, which suits very smooth functions. */
  roughness: number;
  /** The variance of noise, as a share of that of the process. */
  nugget: number;
  warp: Warp;
}

/** Derivatives by the logarithm of each coordinate's squared inverse length, and by the other hyperparameters as they are. */
export interface LikelihoodGradient {
  inverseLengths: Float64Array;
  roughness: number;
  nugget: number;
  shape: number;
}

const SHAPE_STEP = 1e-4;

/** The process, given its runs. It lasts as long as the scope that it was made in. */
export class Likelihood {
  readonly cholesky: Cholesky;
  readonly mean: number;
  readonly variance: number;
  /** K⁻¹·(y − mean), and K⁻¹·1. */
  readonly weights: Float64Array;
  readonly meanWeights: Float64Array;
  /** Minus the logarithm of the likelihood, but for a constant. */
  readonly cost: number;
  private readonly lengths: Lengths;
  private readonly runs: Matrix;
  private readonly slopes: Matrix;
  private readonly gaps: Matrix;

  constructor(
    private readonly core: Core,
    points: Points,
    private readonly values: Float64Array,
    private readonly hyperparameters: Hyperparameters,
  ) {
    const { count } = points;
    this.lengths = new Lengths(core, hyperparameters.inverseLengths);
    this.runs = this.lengths.scaled(points);
    const { squares } = distancesBetween(core, this.runs, this.runs);
    this.slopes = new Matrix(core, count, count);
    this.gaps = new Matrix(core, count, count);
    core.kernels.correlateBlend(squares.record, hyperparameters.roughness, this.slopes.record, this.gaps.record);
    this.cholesky = new Cholesky(core, squares.addToDiagonal(hyperparameters.nugget));

    const { warped, logSlopes } = this.warpedBy(hyperparameters.warp.shape);
    const sides = new Matrix(core, count, 2);
    const column = (j: number) => warped.map((_, i) => sides.entries[i * sides.stride + j]);
    for (let i = 0; i < count; i++) sides.row(i).set([1, warped[i]]);
    this.cholesky.solveLower(sides);
    const [ones, whitened] = [column(0), column(1)];
    this.mean = dot(ones, whitened) / dot(ones, ones);
    const residuals = whitened.map((value, i) => value - this.mean * ones[i]);
    this.variance = dot(residuals, residuals) / Math.max(count - 1, 1);
    for (let i = 0; i < count; i++) sides.row(i)[1] = residuals[i];
    this.cholesky.solveUpper(sides);
    [this.meanWeights, this.weights] = [column(0), column(1)];
    const spread = (count - 1) * core.log(this.variance) + this.cholesky.logDeterminant + core.log(dot(ones, ones));
    this.cost = this.cholesky.isDefinite ? spread / 2 - logSlopes : Infinity;
  }

  private warpedBy(shape: number) {
    const { core, values } = this;
    const { apply, slope } = warping(core, { ...this.hyperparameters.warp, shape });
    // The mean takes one of the runs' degrees of freedom.
    const logSlopes = sum(values.map((value) => core.log(slope(value)))) * (1 - 1 / values.length);
    return { warped: values.map(apply), logSlopes };
  }

  /** The inverse of the runs' correlations, less what estimating the mean takes from it. */
  precision(): Matrix {
    return this.lessOuter(this.cholesky.inverse(), this.meanWeights, sum(this.meanWeights));
  }

  private lessOuter(matrix: Matrix, vector: Float64Array, divisor: number): Matrix {
    const [column, row] = [new Matrix(this.core, vector.length, 1), new Matrix(this.core, 1, vector.length)];
    const { entries, stride } = column;
    for (let i = 0; i < vector.length; i++) entries[i * stride] = vector[i] / divisor;
    row.row(0).set(vector);
    return matrix.subtractProduct(column, row);
  }

  /** With P the precision and a the weights, each is half the sum of (P − a·aᵀ/variance) ∘ ∂K. This can be asked only once. */
  gradient(): LikelihoodGradient {
    const { runs, hyperparameters, weights, variance } = this;
    const { columns } = this.lengths;
    const excess = this.lessOuter(this.precision(), weights, variance);
    const sums = this.slopes.multiplyEntries(excess).timesTransposed(runs);
    const inverseLengths = new Float64Array(hyperparameters.inverseLengths.length);
    let nugget = 0;
    const [products, places, entries] = [sums.entries, runs.entries, excess.entries];
    for (let i = 0, at = 0; i < weights.length; i++, at += sums.stride) {
      nugget += entries[i * excess.stride + i] / 2;
      for (let j = 0; j < columns.length; j++) {
        const x = places[j * runs.stride + i];
        inverseLengths[columns[j]] += x * (x * products[at + columns.length] - products[at + j]);
      }
    }
    let shape = 0;
    for (const side of hyperparameters.warp.kind === "none" ? [] : [-1, 1]) {
      const { warped, logSlopes } = this.warpedBy(hyperparameters.warp.shape + side * SHAPE_STEP);
      shape += (side * (dot(weights, warped) / variance - logSlopes)) / (2 * SHAPE_STEP);
    }
    return { inverseLengths, roughness: dot(entries, this.gaps.entries) / 2, nugget, shape };
  }
}
