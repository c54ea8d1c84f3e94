// Modified Gram-Schmidt, and the bases and the QR decomposition that it gives.
import { dot } from "../base/points.js";
import { addMultiple, lengthOf } from "./vectors.js";

/**
 * Takes from a vector its part along each of some orthogonal ones, and returns the multiples taken. `squares` are their
 * squared lengths, unless those are 1.
 */
export function orthogonalise(
  vector: Float64Array,
  basis: readonly Float64Array[],
  squares?: readonly number[],
): number[] {
  return basis.map((other, k) => {
    const multiple = dot(vector, other) / (squares?.[k] ?? 1);
    if (multiple !== 0) addMultiple(vector, other, -multiple);
    return multiple;
  });
}

/** Adds what is new in a vector to an orthonormal basis, and returns its length; 0 if it is no more than `share` of the whole. */
export function extendBasis(basis: Float64Array[], vector: Float64Array, share: number): number {
  const rest = vector.slice();
  orthogonalise(rest, basis);
  const length = lengthOf(rest);
  if (!(length > share * lengthOf(vector))) return 0;
  basis.push(rest.map((entry) => entry / length));
  return length;
}

/** An orthonormal basis of the vectors' span. */
export function basisOf(vectors: readonly Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const vector of vectors) extendBasis(basis, vector, 1e-9);
  return basis;
}

/** Overwrites the columns with those of Q, and returns the rows of R. A column that depends on those before it becomes 0. */
export async function decomposeQr(
  columns: readonly Float64Array[],
  pause: () => Promise<void>,
): Promise<Float64Array[]> {
  const rows = columns.map(() => new Float64Array(columns.length));
  for (const [j, column] of columns.entries()) {
    for (const [i, multiple] of orthogonalise(column, columns.slice(0, j)).entries()) rows[i][j] = multiple;
    const length = lengthOf(column);
    if (!(length > 0)) continue;
    rows[j][j] = length;
    for (let at = 0; at < column.length; at++) column[at] /= length;
    await pause();
  }
  return rows;
}
