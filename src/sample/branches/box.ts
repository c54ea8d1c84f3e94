// Uniform rows of a branch's box, with its linear equalities solved and its linear inequalities met. Nothing is evaluated.

import type { Core } from "../../../bindings/core.js";
import { indicesWhere, Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { isSettled, type Range, settledValue } from "../../problem/branches/ranges.js";
import { ABSENT_SHARE } from "../../problem/cube.js";
import type { LinearRow } from "../../problem/linear/forms.js";
import { cellCount, gridIndex, gridValue, nearestOnGrid, stepOf, type Variable } from "../../problem/variables.js";

/** A variable that an equality determines: (limit − Σ coefficient·other). */
interface Solved {
  axis: number;
  limit: number;
  coefficients: Map<number, number>;
}

/** What is left of a coefficient or a limit below this share of its size is rounding. */
const ROUNDING = 1e-12;

function drawerFor(core: Core, variable: Variable, range: Range): (random: Random) => number {
  const { grid, log, distribution } = variable;
  const { low, high, values, absent } = range;
  if (isSettled(range)) return () => settledValue(range);
  const step = stepOf(variable);
  const [from, to] = [
    Math.max(low - step / 2, log ? variable.min : -Infinity),
    Math.min(high + step / 2, log ? variable.max : Infinity),
  ];
  const logSpan = log ? core.log(to / from) : 0;
  const [start, span] = distribution?.stretch(low, high, step) ?? [0, 0];
  const present = (share: number): number => {
    if (values && !((log || distribution) && grid)) return values[Math.floor(share * values.length)];
    const value =
      distribution?.valueAt(start + share * span) ??
      (log ? from * core.exp(share * logSpan) : from + share * (to - from));
    return Math.min(Math.max(grid ? nearestOnGrid(grid, value) : value, low), high);
  };
  return (random) => (absent && random.next() < ABSENT_SHARE ? 0 : present(random.next()));
}

export class Box {
  /** The number of rows that it can give; infinite if a variable is continuous. */
  readonly size: number;
  private readonly solved: Solved[] = [];
  private readonly inequalities: LinearRow[];
  private readonly drawers: ((random: Random) => number)[];
  /** The drawn variables that linear rules have, and the other ones. */
  private readonly tied: number[];
  private readonly loose: number[];

  constructor(
    core: Core,
    private readonly variables: readonly Variable[],
    private readonly ranges: readonly Range[],
    rows: readonly LinearRow[],
  ) {
    for (const row of rows) if (row.equality) this.solve(row);
    this.inequalities = rows.filter(({ equality }) => !equality);
    this.drawers = variables.map((variable, axis) => drawerFor(core, variable, ranges[axis]));
    const isDrawn = (axis: number) => !this.solved.some((own) => own.axis === axis);
    const inRows = new Set(rows.flatMap(({ coefficients }) => [...coefficients.keys()]));
    this.tied = [...inRows].filter(isDrawn);
    this.loose = indicesWhere(variables.length, (axis) => !inRows.has(axis));
    this.size = [...this.tied, ...this.loose].reduce((size, axis) => size * this.valuesOn(axis), 1);
  }

  private valuesOn(axis: number): number {
    const range = this.ranges[axis];
    const cells = range.values?.length ?? cellCount({ ...this.variables[axis], min: range.low, max: range.high });
    return isSettled(range) ? 1 : (cells || Infinity) + Number(range.absent);
  }

  /** One step of Gauss-Jordan elimination. The variable with the most room is solved for, since it is least often missed. */
  private solve(row: LinearRow): void {
    const own = { limit: row.limit, coefficients: new Map(row.coefficients) };
    const substitute = (into: Omit<Solved, "axis">, { axis, limit, coefficients }: Solved) => {
      const factor = into.coefficients.get(axis) ?? 0;
      into.coefficients.delete(axis);
      into.limit -= factor * limit;
      for (const [other, coefficient] of factor === 0 ? [] : coefficients) {
        const before = into.coefficients.get(other) ?? 0;
        const after = before - factor * coefficient;
        if (Math.abs(after) > ROUNDING * Math.abs(before)) into.coefficients.set(other, after);
        else into.coefficients.delete(other);
      }
    };
    for (const earlier of this.solved) substitute(own, earlier);
    // On a log scale, under a distribution or in a list, equal steps in value are not equally likely.
    const roomOf = ([axis, coefficient]: [number, number]): number => {
      const [{ log, distribution, values, grid }, { low, high, absent }] = [this.variables[axis], this.ranges[axis]];
      return log || distribution || values || absent
        ? 0
        : grid
          ? 1 - 1 / this.valuesOn(axis)
          : 1 + Math.abs(coefficient) * (high - low);
    };
    const [best] = [...own.coefficients].filter((entry) => roomOf(entry) > 0).sort((a, b) => roomOf(b) - roomOf(a));
    if (!best) return;
    const [axis, pivot] = best;
    own.coefficients.delete(axis);
    const coefficients = new Map([...own.coefficients].map(([other, coefficient]) => [other, coefficient / pivot]));
    const solved = { axis, limit: own.limit / pivot, coefficients };
    for (const earlier of this.solved) substitute(earlier, solved);
    this.solved.push(solved);
  }

  private fits(row: Float64Array): boolean {
    for (const { axis, limit, coefficients } of this.solved) {
      let value = limit;
      for (const [other, coefficient] of coefficients) value -= coefficient * row[other];
      const { grid } = this.variables[axis];
      const index = grid ? gridIndex(grid, value) : 0;
      if (Math.abs(index - Math.round(index)) > 1e-6) return false;
      row[axis] = grid ? gridValue(grid, Math.round(index)) : value;
      if (!(row[axis] >= this.ranges[axis].low && row[axis] <= this.ranges[axis].high)) return false;
    }
    for (const { limit, coefficients } of this.inequalities) {
      let [value, size] = [0, Math.abs(limit)];
      for (const [axis, coefficient] of coefficients) {
        value += coefficient * row[axis];
        size += Math.abs(coefficient * row[axis]);
      }
      if (value > limit + ROUNDING * size) return false;
    }
    return true;
  }

  /** Up to `count` rows of values, from at most so many tries; and the number of tries. */
  draw(random: Random, count: number, mostTries: number): { values: Points; tries: number } {
    const { tied, loose, drawers } = this;
    const values = new Points(this.variables.length, count);
    let [found, tries] = [0, 0];
    for (let row = values.row(0); found < count && tries < mostTries; tries++) {
      for (const axis of tied) row[axis] = drawers[axis](random);
      if (!this.fits(row)) continue;
      for (const axis of loose) row[axis] = drawers[axis](random);
      row = values.row(++found);
    }
    return { values: values.slice(0, found), tries };
  }
}
