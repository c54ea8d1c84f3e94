import { type Core, padded } from "../../bindings/core.js";
import type { Floats, Shared } from "../../bindings/kernels.js";
import type { Matrix as MatrixRecord } from "../../bindings/records.js";
import { indicesUpTo, Points } from "../base/points.js";

/** A matrix of zeros in the core's memory, padded as assembly/algebra/matrix.ts needs. It lasts as long as its scope. */
export class Matrix {
  readonly stride: number;
  readonly record: Shared<MatrixRecord>;
  private readonly array: Floats;

  constructor(
    private readonly core: Core,
    readonly rows: number,
    readonly columns: number,
  ) {
    this.stride = padded(columns);
    this.array = core.floats(((rows + 3) & ~3) * this.stride);
    this.record = core.record("Matrix", { rows, columns, stride: this.stride, entries: this.array });
  }

  /** With a row for each point. */
  static of(core: Core, points: Points): Matrix {
    const matrix = new Matrix(core, points.count, points.dimension);
    const { entries, stride } = matrix;
    for (let i = 0; i < points.count; i++) entries.set(points.row(i), i * stride);
    return matrix;
  }

  /** A copy that outlasts the scope. */
  toPoints(): Points {
    return Points.of(
      this.columns,
      indicesUpTo(this.rows).map((i) => this.row(i)),
    );
  }

  /** Entry (i, j) is at i·stride + j. Read this afresh after anything that may allocate. */
  get entries(): Float64Array {
    return this.array.data;
  }

  row(index: number): Float64Array {
    return this.entries.subarray(index * this.stride, index * this.stride + this.columns);
  }

  addToDiagonal(amount: number): this {
    const { entries, stride } = this;
    for (let i = 0; i < this.rows; i++) entries[i * stride + i] += amount;
    return this;
  }

  /** Multiplies each entry by that of `other`. */
  multiplyEntries(other: Matrix): this {
    this.core.kernels.multiplyEntries(this.record, other.record);
    return this;
  }

  subtractProduct(a: Matrix, b: Matrix): this {
    this.core.kernels.subtractProduct(this.record, a.record, b.record);
    return this;
  }

  /** Subtracts factor·vector·vectorᵀ. */
  subtractOuter(vector: Float64Array, factor: number): this {
    const [column, row] = [new Matrix(this.core, vector.length, 1), new Matrix(this.core, 1, vector.length)];
    const { entries, stride } = column;
    for (let i = 0; i < vector.length; i++) entries[i * stride] = vector[i] * factor;
    row.row(0).set(vector);
    return this.subtractProduct(column, row);
  }

  transposed(): Matrix {
    const result = new Matrix(this.core, this.columns, this.rows);
    const [from, to] = [this.entries, result.entries];
    for (let i = 0; i < this.rows; i++)
      for (let j = 0; j < this.columns; j++) to[j * result.stride + i] = from[i * this.stride + j];
    return result;
  }

  /** this·otherᵀ. */
  timesTransposed(other: Matrix): Matrix {
    const product = new Matrix(this.core, this.rows, other.rows);
    this.core.kernels.multiplyTransposed(product.record, this.record, other.record);
    return product;
  }

  sumsOfSquaresInColumns(): Float64Array {
    return this.core.scope(() => {
      const sums = this.core.floats(this.stride);
      this.core.kernels.sumSquaresOfColumns(this.record, sums);
      return sums.data.slice(0, this.columns);
    });
  }
}
