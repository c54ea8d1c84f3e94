// A Gaussian process with unit variance and a Matérn 5/2 correlation (Rasmussen and Williams 2006), given its runs.
// Points are in the coordinates of `Metric.embed`, where levels and inactive variables have Euclidean distances too.
import type { Core } from "../../../bindings/core.js";
import type { Points } from "../../base/points.js";
import { Cholesky } from "../../numeric/cholesky.js";
import { Matrix } from "../../numeric/matrix.js";

/** The correlations of some points, one a row, with others, and their derivatives by the squared distance. */
export interface Correlations {
  values: Matrix;
  slopes: Matrix;
}

/** A length for each coordinate. Those that are infinite play no part, and cost nothing. */
export class Lengths {
  /** The coordinates whose length is finite. */
  readonly columns: number[] = [];

  constructor(
    readonly core: Core,
    readonly inverseLengths: Float64Array,
  ) {
    for (const [column, inverse] of inverseLengths.entries()) if (inverse > 0) this.columns.push(column);
  }

  /** The points in units of the lengths, one a column. A last row of ones adds no distance, and gives sums in products. */
  scaled({ count, dimension, data }: Points): Matrix {
    const { columns, inverseLengths } = this;
    const matrix = new Matrix(this.core, columns.length + 1, count);
    const { entries, stride } = matrix;
    for (let row = 0; row < columns.length; row++) {
      const inverse = inverseLengths[columns[row]];
      for (let i = 0, from = columns[row]; i < count; i++, from += dimension)
        entries[row * stride + i] = inverse * data[from];
    }
    matrix.row(columns.length).fill(1);
    return matrix;
  }
}

/** The squared distances between scaled points, and the mean over `others` of the least. */
export function distancesBetween(core: Core, points: Matrix, others: Matrix): { squares: Matrix; nearest: number } {
  const squares = new Matrix(core, points.columns, others.columns);
  return { squares, nearest: core.kernels.squaredDistances(squares.record, points.record, others.record) };
}

/** Overwrites the squared distances. Each counts `stretch` times. */
export function correlationsAt(core: Core, squares: Matrix, stretch: number): Correlations {
  const slopes = new Matrix(core, squares.rows, squares.columns);
  core.kernels.correlate(squares.record, stretch, slopes.record);
  return { values: squares, slopes };
}

/** It lasts as long as the scope that it was made in. */
export class GaussianProcess {
  /** Of the runs' correlations, with the nugget on their diagonal. */
  readonly cholesky: Cholesky;
  /** The derivatives of those correlations by the squared distance. */
  readonly slopes: Matrix;

  /** `runs` are scaled by their `Lengths`. `nugget` is the variance of noise. `stretch` divides the squared lengths. */
  constructor(
    private readonly core: Core,
    readonly runs: Matrix,
    readonly nugget: number,
    readonly stretch = 1,
  ) {
    const { values, slopes } = this.correlations(runs, runs);
    this.slopes = slopes;
    this.cholesky = new Cholesky(core, values.addToDiagonal(nugget));
  }

  correlations(points: Matrix, others: Matrix): Correlations {
    return correlationsAt(this.core, distancesBetween(this.core, points, others).squares, this.stretch);
  }

  /**
   * The variances of the errors of predictions at some points. The runs' correlations with them are overwritten:
   * solving with the upper factor then gives the runs' weights.
   */
  variances(correlations: Matrix): Float64Array {
    const explained = this.cholesky.solveLower(correlations).sumsOfSquaresInColumns();
    return explained.map((share) => Math.max(1 - share, 0));
  }
}
