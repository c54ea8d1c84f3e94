import type { Core } from "../../bindings/core.js";
import { factorise, solveLower, solveUpper } from "../../bindings/js/algebra/cholesky.js";
import { Matrix } from "./matrix.js";

/** L with L·Lᵀ = A, for a positive definite A. */
export class Cholesky {
  /** False if rounding took a pivot to nearly 0 or below, so that it had to be raised. */
  readonly isDefinite: boolean;

  /** The matrix is overwritten with its factor. */
  constructor(
    private readonly core: Core,
    readonly factor: Matrix,
  ) {
    this.isDefinite = core.kernels.factorise(factor.record) === 0;
  }

  get logDeterminant(): number {
    const { entries, rows, stride } = this.factor;
    let total = 0;
    let product = 1;
    // One logarithm serves as many pivots as a double's range allows.
    for (let i = 0; i < rows; i++) {
      product *= entries[i * stride + i];
      if (product > 1e-100 && product < 1e100) continue;
      total += this.core.log(product);
      product = 1;
    }
    return 2 * (total + this.core.log(product));
  }

  /** Overwrites B with L⁻¹·B. */
  solveLower(sides: Matrix): Matrix {
    this.core.kernels.solveLower(this.factor.record, sides.record);
    return sides;
  }

  /** Overwrites B with L⁻ᵀ·B. */
  solveUpper(sides: Matrix): Matrix {
    this.core.kernels.solveUpper(this.factor.record, sides.record);
    return sides;
  }

  /** Overwrites B with A⁻¹·B. */
  solve(sides: Matrix): Matrix {
    return this.solveUpper(this.solveLower(sides));
  }

  inverse(): Matrix {
    const inverse = new Matrix(this.core, this.factor.rows, this.factor.rows).addToDiagonal(1);
    this.core.kernels.invert(this.factor.record, inverse.record);
    return inverse;
  }
}

/**
 * For a system that is too small to be worth copying into the core: overwrites each right side b with the solution of
 * A·x = b. The lower triangle of A is read, and all of it is overwritten.
 */
export function solveInPlace(entries: Float64Array, size: number, rightSides: readonly Float64Array[]): void {
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) entries[j * size + i] = entries[i * size + j];
  const factor = { rows: size, columns: size, stride: size, entries };
  factorise(factor);
  for (const side of rightSides) {
    const column = { rows: size, columns: 1, stride: 1, entries: side };
    solveLower(factor, column);
    solveUpper(factor, column);
  }
}
