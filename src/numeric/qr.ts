import { dot } from "../base/points.js";
import { addMultiple } from "./vectors.js";

/**
 * The QR decomposition, by modified Gram-Schmidt. It overwrites the columns with those of Q, and returns the rows of R.
 * A column that depends on those before it becomes 0. `pause` is awaited after each column.
 */
export async function orthonormalise(
  columns: readonly Float64Array[],
  pause: () => Promise<void>,
): Promise<Float64Array[]> {
  const rows = columns.map(() => new Float64Array(columns.length));
  for (const [i, unit] of columns.entries()) {
    const length = Math.sqrt(dot(unit, unit));
    if (!(length > 0)) continue;
    rows[i][i] = length;
    for (let at = 0; at < unit.length; at++) unit[at] /= length;
    for (let j = i + 1; j < columns.length; j++) {
      rows[i][j] = dot(unit, columns[j]);
      addMultiple(columns[j], unit, -rows[i][j]);
    }
    await pause();
  }
  return rows;
}
