// A discrete variable that no rule touches uses its values evenly. The runs get them in the order that they stand in.

import { Field } from "../../../bindings/records.js";
import { countsOf, indicesWhere, type Points } from "../../base/points.js";
import { cellsOf } from "../../sample/grid.js";
import type { Task } from "../task.js";

/** With more values than twice the runs, rounding repeats few, and `balance` parts those at less cost. */
export function isFreeGrid(task: Task, axis: number, n: number): boolean {
  const cells = task.compiled.cube.field(axis, Field.Cells);
  return (
    !task.compiled.region.hasDensity &&
    cells > 1 &&
    cells <= 2 * (n + task.existing.points.count) &&
    task.evenAxes.includes(axis)
  );
}

/** Moves the places along one axis to the least used values, with the least change in all. */
export function assignGridValues({ compiled, existing }: Task, places: Points, axis: number): void {
  const absent = compiled.cube.field(axis, Field.Absent);
  const cells = cellsOf(compiled, axis).filter((u) => u >= absent);
  const column = places.column(axis);
  const runs = indicesWhere(places.count, (i) => column[i] >= absent).sort((a, b) => column[a] - column[b]);
  const uses = countsOf(existing.points.column(axis));

  const values: number[] = [];
  for (let level = 0; values.length < runs.length; level++) {
    const rarest = cells.filter((u) => (uses.get(u) ?? 0) <= level);
    const count = Math.min(rarest.length, runs.length - values.length);
    for (let k = 0; k < count; k++)
      values.push(rarest[Math.round((rarest.length - 1) * (count > 1 ? k / (count - 1) : 0.5))]);
  }
  values.sort((a, b) => a - b);
  for (const [rank, run] of runs.entries()) places.row(run)[axis] = values[rank];
}
