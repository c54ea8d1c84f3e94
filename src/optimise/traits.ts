// What runs can be balanced over: levels, a variable's few values, presence, and the cases of the rules.

import { Field } from "../../bindings/records.js";
import { indicesUpTo, indicesWhere, Points } from "../base/points.js";
import { canVanish, cellCount, isFixed } from "../problem/variables.js";
import type { Task } from "./task.js";
import type { RunTraits } from "./uses.js";

/** Numbers the values of all traits in one series, so that one array can count their uses. */
export class Traits {
  private readonly numbers: Map<number, number>[] = [];
  private size = 0;

  /** `tabulate` gives a column for each trait. */
  constructor(private readonly tabulate: (rows: Points) => Points) {}

  numberOf(trait: number, value: number): number {
    this.numbers[trait] ??= new Map();
    const known = this.numbers[trait];
    if (!known.has(value)) known.set(value, this.size++);
    return known.get(value) as number;
  }

  of(rows: Points): RunTraits[] {
    const table = this.tabulate(rows);
    return indicesUpTo(rows.count).map((i) => Array.from(table.row(i), (value, trait) => this.numberOf(trait, value)));
  }
}

/** The traits of points on the task's `evenAxes`, in that order. An optional range counts as absent or present. */
export const evenTraits = ({ compiled: { cube }, evenAxes }: Task): Traits =>
  new Traits((points) => {
    const table = points.columns(evenAxes);
    for (const [trait, axis] of evenAxes.entries()) {
      if (cube.field(axis, Field.Cells) > 0) continue;
      for (let at = trait; at < table.data.length; at += table.dimension)
        table.data[at] = Number(table.data[at] >= cube.field(axis, Field.Absent));
    }
    return table;
  });

/** A numeric variable has few values if they are at most `most`, and are meant to be used evenly. */
export function hasFewValues({ compiled, evenAxes }: Task, axis: number, most: number): boolean {
  const variable = compiled.cube.variables[axis];
  if (isFixed(variable) || variable.levels) return !isFixed(variable);
  const isEven = evenAxes.includes(axis) || compiled.branches.axes.includes(axis);
  return isEven && (cellCount(variable) || Infinity) <= most;
}

/** The traits of rows of values that blocks and an order share out: few values, presence, and the cases of the rules. */
export function sharedTraits(task: Task, mostValues: number): Traits {
  const { cube, branches } = task.compiled;
  const isFew = cube.variables.map((_, axis) => hasFewValues(task, axis, mostValues));
  const axes = indicesWhere(cube.dimension, (axis) => isFew[axis] || canVanish(cube.variables[axis]));
  const cases = indicesWhere(branches.switches.length, (k) => branches.switches[k].axis < 0);
  const traitOf = (axis: number, value: number) =>
    isFew[axis] || Number.isNaN(value) ? value : Number(value !== 0 || !cube.variables[axis].optional);
  return new Traits((values) => {
    const choices = cases.length > 0 ? branches.choicesOfValues(values) : [];
    const rowOf = (i: number) => [
      ...axes.map((axis) => traitOf(axis, values.row(i)[axis])),
      ...cases.map((k) => choices[i][k]),
    ];
    return Points.of(axes.length + cases.length, indicesUpTo(values.count).map(rowOf));
  });
}
