// Sums of products of columns, and which columns follow from those before them.
import type { Core } from "../../bindings/core.js";
import { dot, Points } from "../base/points.js";
import { Matrix } from "../numeric/matrix.js";

/** XᵀX, where the points are the rows of X. */
export const gramOf = (core: Core, rows: Points): Points =>
  core.scope(() => {
    const columns = Matrix.of(core, rows).transposed();
    return columns.timesTransposed(columns).toPoints();
  });

export const submatrix = (square: Points, indices: readonly number[]): Points => square.take(indices).columns(indices);

/** Cholesky's factor of some columns of a Gram matrix, which are offered one at a time. */
export class Span {
  readonly columns: number[] = [];
  private readonly factor: Float64Array[] = [];

  constructor(private readonly gram: Points) {}

  private rowOf(column: number): Float64Array {
    const row = new Float64Array(this.columns.length + 1);
    const products = this.gram.row(column);
    for (const [k, other] of this.columns.entries())
      row[k] = (products[other] - dot(this.factor[k], row)) / this.factor[k][k];
    row[this.columns.length] = Math.sqrt(Math.max(products[column] - dot(row, row), 0));
    return row;
  }

  /** Takes the column if its sum of squares outside the span is above `least`. Returns that sum. */
  offer(column: number, least: number): number {
    const row = this.rowOf(column);
    const left = row[this.columns.length] * row[this.columns.length];
    if (left > least) {
      this.columns.push(column);
      this.factor.push(row);
    }
    return left;
  }

  /** The columns that make up more than a trace of this one. */
  partsOf(column: number): number[] {
    const { columns, factor, gram } = this;
    const multiples = this.rowOf(column);
    for (let k = columns.length - 1; k >= 0; k--) {
      multiples[k] /= factor[k][k];
      for (let j = 0; j < k; j++) multiples[j] -= multiples[k] * factor[k][j];
    }
    const trace = 1e-4 * gram.row(column)[column];
    return columns.filter((other, k) => multiples[k] * multiples[k] * gram.row(other)[other] > trace);
  }
}

/** The columns of one table, and then those of the other. */
export const joinedColumns = (left: Points, right: Points): Points =>
  Points.of(
    left.dimension + right.dimension,
    Array.from({ length: left.count }, (_, i) => [...left.row(i), ...right.row(i)]),
  );
