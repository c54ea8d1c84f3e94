// What runs can be balanced over: levels, a variable's few values, presence, and the cases of the rules.
import { indicesWhere, type Points } from "../base/points.js";
import { canVanish, cellCount, isFixed } from "../problem/variables.js";
import type { Task } from "./task.js";

/** Numbers the values of all traits in one series, so that one array can count their uses. */
export class Traits {
  private readonly numbers: Map<number, number>[];
  private readonly axes: number[];
  private readonly cases: number[];
  /** How many values have been met so far. */
  size = 0;

  /** A numeric variable is a trait if it has at most `mostValues`, and they are meant to be used evenly. */
  constructor(
    private readonly task: Task,
    private readonly mostValues: number,
  ) {
    const { compiled } = task;
    const { variables } = compiled.cube;
    const { switches } = compiled.branches;
    this.axes = indicesWhere(variables.length, (axis) => this.hasFewValues(axis) || canVanish(variables[axis]));
    this.cases = indicesWhere(switches.length, (k) => switches[k].axis < 0);
    this.numbers = [...this.axes, ...this.cases].map(() => new Map());
  }

  hasFewValues(axis: number): boolean {
    const { compiled, evenAxes } = this.task;
    const variable = compiled.cube.variables[axis];
    if (isFixed(variable) || variable.levels) return !isFixed(variable);
    const isEven = evenAxes.includes(axis) || compiled.branches.axes.includes(axis);
    return isEven && (cellCount(variable) || Infinity) <= this.mostValues;
  }

  /** For each row of values, the number of its value of each trait. */
  of(values: Points): number[][] {
    const { axes, cases } = this;
    const { compiled } = this.task;
    const choices = cases.length > 0 ? compiled.branches.choicesOfValues(values) : [];
    const isFew = axes.map((axis) => this.hasFewValues(axis));
    const isOptional = axes.map((axis) => compiled.cube.variables[axis].optional);
    return Array.from({ length: values.count }, (_, i) =>
      this.numbers.map((known, t) => {
        let value = t < axes.length ? values.data[i * values.dimension + axes[t]] : choices[i][cases[t - axes.length]];
        if (t < axes.length && !isFew[t] && !Number.isNaN(value)) value = Number(value !== 0 || !isOptional[t]);
        if (!known.has(value)) known.set(value, this.size++);
        return known.get(value) as number;
      }),
    );
  }
}

/** How many values these rows of `Traits.of` have among them. */
export const valueCount = (rows: readonly (readonly number[])[]): number =>
  rows.reduce((top, row) => Math.max(top, ...row), -1) + 1;

/** How often each value occurs among these rows of `Traits.of`. */
export function usesAmong(rows: readonly (readonly number[])[], size: number): Float64Array {
  const uses = new Float64Array(size);
  for (const row of rows) for (const value of row) uses[value]++;
  return uses;
}
