import { type Constraint, solve } from "yalps";
import type { LinearRow } from "./forms.js";

/** Bounds on the variables' values, which may be infinite. */
export interface Box {
  lower: number[];
  upper: number[];
}

export type Solution = { status: "optimal"; point: number[] } | { status: "infeasible" | "unbounded" | "failed" };

/** The solver's tolerance, in units of a variable's scale. */
export const PRECISION = 1e-11;

/** Each variable's width, or where that is infinite, the size at which it matters as much as the rest of a row. */
export function scalesOf(rows: readonly LinearRow[], { lower, upper }: Box): number[] {
  const scales = lower.map((low, j) => upper[j] - low);
  const start = lower.map((low, j) => (Number.isFinite(low) ? low : Number.isFinite(upper[j]) ? upper[j] : 0));
  for (let changed = true; changed; ) {
    changed = false;
    for (const { coefficients, limit } of rows) {
      const terms = [...coefficients].map(
        ([j, a]) => Math.abs(a) * (Math.abs(start[j]) + (Number.isFinite(scales[j]) ? scales[j] : 0)),
      );
      const size = Math.max(Math.abs(limit), ...terms);
      for (const [j, a] of coefficients) {
        if (Number.isFinite(scales[j]) || size === 0) continue;
        scales[j] = size / Math.abs(a);
        changed = true;
      }
    }
  }
  return scales.map((scale) => (Number.isFinite(scale) ? scale : 1));
}

/** Linear rows and bounds, rescaled so that the solver's absolute tolerance means the same in any units. */
export class LinearProgram {
  /** A value is origin + Σ step·y over its columns, with y ≥ 0. A variable with no bound has two columns. */
  private readonly columns: { variable: number; step: number; entries: [string, number][] }[] = [];
  private readonly origin: number[];
  private readonly constraints: [string, Constraint][] = [];
  /** What each row was divided by. */
  readonly sizes: number[];

  constructor(
    rows: readonly LinearRow[],
    { lower, upper }: Box,
    readonly scales = scalesOf(rows, { lower, upper }),
  ) {
    this.origin = lower.map((low, j) => (Number.isFinite(low) ? low : Number.isFinite(upper[j]) ? upper[j] : 0));
    for (const variable of new Set(rows.flatMap((row) => [...row.coefficients.keys()]))) {
      const [hasLower, hasUpper] = [lower[variable], upper[variable]].map(Number.isFinite);
      const scale = scales[variable];
      if (scale === 0) continue;
      const entries: [string, number][] = hasLower && hasUpper ? [[`bound ${variable}`, 1]] : [];
      if (hasLower && hasUpper)
        this.constraints.push([`bound ${variable}`, { max: (upper[variable] - lower[variable]) / scale }]);
      if (hasLower || !hasUpper) this.columns.push({ variable, step: scale, entries });
      if (!hasLower) this.columns.push({ variable, step: -scale, entries: [] });
    }
    this.sizes = rows.map(({ coefficients, limit, equality }, index) => {
      const terms = [...coefficients].map(([j, a]) => a * this.origin[j]);
      const reaches = [...coefficients].map(([j, a]) => Math.abs(a) * scales[j]);
      // The floor keeps the rounding error of the terms below the tolerance when the box is narrow.
      const size = Math.max(...reaches, 1e-3 * Math.max(Math.abs(limit), ...terms.map(Math.abs))) || 1;
      const rest = terms.reduce((total, term) => total - term, limit) / size;
      this.constraints.push([`row ${index}`, equality ? { equal: rest } : { max: rest }]);
      for (const { variable, step, entries } of this.columns) {
        const coefficient = coefficients.get(variable);
        if (coefficient) entries.push([`row ${index}`, (coefficient * step) / size]);
      }
      return size;
    });
  }

  /** A point at which sign·Σ coefficient·variable is greatest. */
  maximise(objective: ReadonlyMap<number, number> = new Map(), sign = 1): Solution {
    const gains = this.columns.map(({ variable, step }) => sign * (objective.get(variable) ?? 0) * step);
    const largest = Math.max(0, ...gains.map(Math.abs)) || 1;
    const variables = this.columns.map(({ entries }, i): [number, [string, number][]] => [
      i,
      [...entries, ["gain", gains[i] / largest]],
    ]);
    const result = solve({ objective: "gain", constraints: this.constraints, variables }, { precision: PRECISION });
    if (result.status === "infeasible" || result.status === "unbounded") return { status: result.status };
    if (result.status !== "optimal") return { status: "failed" };
    const point = [...this.origin];
    for (const [i, y] of result.variables) point[this.columns[i].variable] += y * this.columns[i].step;
    return { status: "optimal", point };
  }
}

export function valueAt({ coefficients }: LinearRow, point: readonly number[]): number {
  let value = 0;
  for (const [j, a] of coefficients) value += a * point[j];
  return value;
}
