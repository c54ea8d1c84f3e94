import { RuleKind } from "../../../bindings/records.js";
import type { Rule } from "../region.js";

/** For each axis that the equalities determine, a row of slopes and then a limit. Among those axes, it has only its own. */
export type Pivots = Map<number, Float64Array>;

/** Of a row whose largest slope was 1, what is left below this is the rounding error of a row that repeats others. */
const SMALLEST_PIVOT = 1e-12;
/** A pivot may be this share of the largest, which costs at most a digit. */
const THRESHOLD = 0.1;
/** A difference below this share of what it was taken from is 0, so that variables that are not tied stay apart. */
const CANCELLED = 1e-14;
/** A few milliseconds. */
const ENTRIES_BETWEEN_PAUSES = 2e6;

export const isLinearEquality = ({ kind, limit }: Rule): boolean => kind === RuleKind.Equality && limit !== undefined;

/** A row's steepest axis, the size of that slope, and its number of slopes. */
function outlineOf(row: Float64Array): { axis: number; size: number; length: number } {
  const outline = { axis: 0, size: 0, length: 0 };
  for (let axis = 0; axis < row.length - 1; axis++) {
    if (row[axis] !== 0) outline.length++;
    if (Math.abs(row[axis]) > outline.size) [outline.axis, outline.size] = [axis, Math.abs(row[axis])];
  }
  return outline;
}

/**
 * Gauss-Jordan elimination. Among the large pivots, that of the shortest row is taken (Markowitz 1957): `a == b` then
 * holds to the last bit, as it must where both are near 0.
 */
export async function solveEqualities(
  rules: readonly Rule[],
  dimension: number,
  pause: () => Promise<void>,
): Promise<Pivots> {
  const pivots: Pivots = new Map();
  const open = new Map<Float64Array, ReturnType<typeof outlineOf>>(
    rules.filter(isLinearEquality).map(({ slopes = [], limit = 0 }) => {
      const whole = Float64Array.of(...slopes, limit);
      const size = outlineOf(whole).size || 1;
      const row = whole.map((entry) => entry / size);
      return [row, outlineOf(row)];
    }),
  );
  for (let entries = 0; ; ) {
    const largest = [...open.values()].reduce((most, { size }) => Math.max(most, size), 0);
    if (!(largest > SMALLEST_PIVOT)) return pivots;
    const [row, { axis }] = [...open]
      .filter(([, { size }]) => size >= THRESHOLD * largest)
      .reduce((best, other) => (other[1].length < best[1].length ? other : best));
    open.delete(row);
    const pivot = row.map((entry) => entry / row[axis]);
    for (const other of [...open.keys(), ...pivots.values()]) {
      const factor = other[axis];
      if (factor === 0) continue;
      for (let j = 0; j <= dimension; j++) {
        const entry = other[j] - factor * pivot[j];
        other[j] = Math.abs(entry) > CANCELLED * Math.abs(other[j]) ? entry : 0;
      }
      if (open.has(other)) open.set(other, outlineOf(other));
      entries += dimension;
    }
    pivots.set(axis, pivot);
    if (entries < ENTRIES_BETWEEN_PAUSES) continue;
    entries = 0;
    await pause();
  }
}
