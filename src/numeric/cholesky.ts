/**
 * Overwrites the lower triangle of a positive definite matrix with its Cholesky factor. A pivot that rounding has
 * taken to 0 or below is raised, and the result is then false.
 */
export function factorise(matrix: Float64Array, size: number): boolean {
  let isDefinite = true;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * size + j];
      for (let k = 0; k < j; k++) rest -= matrix[i * size + k] * matrix[j * size + k];
      if (i === j && !(rest > 0)) isDefinite = false;
      matrix[i * size + j] =
        i === j ? Math.sqrt(Math.max(rest, 1e-14 * matrix[i * size + i], 1e-200)) : rest / matrix[j * size + j];
    }
  }
  return isDefinite;
}

/** Overwrites b with the solution of L·Lᵀ·x = b. */
export function solveFactorised(lower: Float64Array, size: number, x: Float64Array): void {
  for (let i = 0; i < size; i++) {
    for (let k = 0; k < i; k++) x[i] -= lower[i * size + k] * x[k];
    x[i] /= lower[i * size + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let k = i + 1; k < size; k++) x[i] -= lower[k * size + i] * x[k];
    x[i] /= lower[i * size + i];
  }
}

/** Overwrites each right side b with the solution of A·x = b, and the positive definite A with its factor. */
export function solveInPlace(matrix: Float64Array, size: number, rightSides: readonly Float64Array[]): void {
  factorise(matrix, size);
  for (const x of rightSides) solveFactorised(matrix, size, x);
}
