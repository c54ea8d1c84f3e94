// Checks of a linear program's answers. They use the program's own numbers, and nothing of the solver's state.

export interface SparseRow {
  columns: readonly number[];
  values: readonly number[];
}

/** Its quantities are the variables and then the rows' values. Each has bounds, which may be infinite. */
export interface LinearSystem {
  variables: number;
  rows: readonly SparseRow[];
  lower: Float64Array;
  upper: Float64Array;
}

/** One of a quantity's two bounds. */
export interface Side {
  quantity: number;
  side: "lower" | "upper";
}

/** That sign·quantity is at most `bound`, as a weighted sum of the `premises`. */
export interface Proof {
  bound: number;
  /** The sum of the magnitudes that were added up to give the bound. Its rounding error is a share of this. */
  size: number;
  premises: Side[];
}

/** Sums that differ by less than this share of their terms count as equal: it allows for some thousand roundings. */
export const ROUNDING = 2e-13;
/** A point may miss a row by this share of its terms. */
const MISS = 1e-10;

export function valueAt({ columns, values }: SparseRow, point: ArrayLike<number>): number {
  let value = 0;
  for (let at = 0; at < columns.length; at++) value += values[at] * point[columns[at]];
  return value;
}

export function sizeAt({ columns, values }: SparseRow, point: ArrayLike<number>): number {
  let size = 0;
  for (let at = 0; at < columns.length; at++) size += Math.abs(values[at] * point[columns[at]]);
  return size;
}

/** Whether a point meets every bound and row. `sizes` are those of the terms that each variable was worked out from. */
export function isFeasible(system: LinearSystem, point: Float64Array, sizes: Float64Array): boolean {
  const { variables, rows, lower, upper } = system;
  const holds = (k: number, value: number, size: number) =>
    value >= lower[k] - MISS * size && value <= upper[k] + MISS * size;
  for (let j = 0; j < variables; j++) if (!holds(j, point[j], sizes[j])) return false;
  return rows.every((row, i) => holds(variables + i, valueAt(row, point), sizeAt(row, sizes)));
}

/** What is left of sign·quantity, variable by variable, once the multiples of the rows are taken from it. */
export function remainderOf(
  { variables, rows }: LinearSystem,
  quantity: number,
  sign: number,
  multipliers: Float64Array,
) {
  const [weights, sizes] = [new Float64Array(variables), new Float64Array(variables)];
  const add = ({ columns, values }: SparseRow, factor: number) => {
    for (let at = 0; at < columns.length; at++) {
      weights[columns[at]] += factor * values[at];
      sizes[columns[at]] += Math.abs(factor * values[at]);
    }
  };
  add(quantity < variables ? { columns: [quantity], values: [1] } : rows[quantity - variables], sign);
  for (let i = 0; i < rows.length; i++) if (multipliers[i] !== 0) add(rows[i], -multipliers[i]);
  return { weights, sizes };
}

/**
 * The bound that any multipliers of the rows prove, good or bad: what they leave over is charged to the variables'
 * bounds (Neumaier and Shcherbina 2004). A remainder within rounding counts as 0, so that 0.1 + 0.2 cancels 0.3.
 */
export function prove(system: LinearSystem, quantity: number, sign: number, multipliers: Float64Array): Proof {
  const { variables, lower, upper } = system;
  const usable = multipliers.map((y, i) => (Number.isFinite((y > 0 ? upper : lower)[variables + i]) ? y : 0));
  const { weights, sizes } = remainderOf(system, quantity, sign, usable);
  const proof: Proof = { bound: 0, size: 0, premises: [] };
  const charge = (k: number, weight: number, size: number) => {
    if (Math.abs(weight) <= ROUNDING * size) return;
    const side = weight > 0 ? "upper" : "lower";
    proof.bound += weight * system[side][k];
    proof.size += size * Math.abs(system[side][k]);
    proof.premises.push({ quantity: k, side });
  };
  for (let j = 0; j < variables; j++) charge(j, weights[j], sizes[j]);
  for (let i = 0; i < usable.length; i++) charge(variables + i, usable[i], Math.abs(usable[i]));
  return Number.isFinite(proof.bound + proof.size) ? proof : { bound: Infinity, size: 0, premises: [] };
}
