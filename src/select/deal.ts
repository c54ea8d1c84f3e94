// One variable's values among the runs, in the order that the runs stand in: even use if they are few, and no ties in a range.
import { Field } from "../../bindings/records.js";
import { clamp, indicesWhere, type Points } from "../base/points.js";
import { cellsOf } from "../sample/grid.js";
import type { Task } from "./task.js";

/** As a share of an even spacing. It costs the expected error nothing that can be measured. */
const LEAST_GAP = 0.15;
/** Likewise, for a range that no rule touches and so has no holes. */
const WIDEST_GAP = 3;
/** The outermost run goes to a bound that is within this share of the range, so that no model must extrapolate to it. */
const NEAR_A_BOUND = 0.03;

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
export function dealValues({ compiled, existing }: Task, places: Points, axis: number): void {
  const absent = compiled.cube.field(axis, Field.Absent);
  const cells = cellsOf(compiled, axis).filter((u) => u >= absent);
  const column = places.column(axis);
  const runs = indicesWhere(places.count, (i) => column[i] >= absent).sort((a, b) => column[a] - column[b]);
  const uses = new Map(Array.from(cells, (u) => [u, 0]));
  for (const u of existing.points.column(axis)) if (uses.has(u)) uses.set(u, (uses.get(u) ?? 0) + 1);

  const dealt: number[] = [];
  for (let level = 0; dealt.length < runs.length; level++) {
    const rarest = cells.filter((u) => (uses.get(u) ?? 0) <= level);
    const count = Math.min(rarest.length, runs.length - dealt.length);
    for (let k = 0; k < count; k++)
      dealt.push(rarest[Math.round((rarest.length - 1) * (count > 1 ? k / (count - 1) : 0.5))]);
  }
  dealt.sort((a, b) => a - b);
  for (const [rank, run] of runs.entries()) places.row(run)[axis] = dealt[rank];
}

/** Runs that meet at a bound would repeat each other if only that variable mattered, so they are set a little apart. */
export function partTies(
  { compiled }: Task,
  places: Points,
  units: readonly number[],
  pinned: readonly number[][],
): void {
  const { cube, region } = compiled;
  const { data, dimension, count } = places;
  for (const axis of indicesWhere(dimension, (j) => units[j] > 0 && cube.field(j, Field.Cells) === 0)) {
    const [column, absent] = [places.column(axis), cube.field(axis, Field.Absent)];
    const runs = indicesWhere(count, (i) => column[i] >= absent && !pinned[i].includes(axis)).sort(
      (a, b) => column[a] - column[b],
    );
    const [rising, falling] = [0, 0].map(() => Float64Array.from(runs, (i) => column[i]));
    const last = runs.length - 1;
    const near = NEAR_A_BOUND * units[axis];
    const low = rising[0] < absent + near ? absent : rising[0];
    const high = rising[last] > 1 - near ? 1 : rising[last];
    if (last < 1) continue;
    const gap = (LEAST_GAP * (high - low)) / runs.length;
    const isFree = !region.hasDensity && !region.rules.some(({ axes }) => axes.includes(axis));
    const widest = isFree ? (WIDEST_GAP * (high - low)) / runs.length : Infinity;
    for (const values of [rising, falling]) [values[0], values[last]] = [low, high];
    for (let k = 1; k <= last; k++) {
      rising[k] = clamp(rising[k], rising[k - 1] + gap, rising[k - 1] + widest);
      falling[last - k] = clamp(falling[last - k], falling[last - k + 1] - widest, falling[last - k + 1] - gap);
    }
    [rising[last], falling[0]] = [high, low];
    for (const [k, run] of runs.entries())
      data[run * dimension + axis] = clamp((rising[k] + falling[k]) / 2, low + k * gap, high - (last - k) * gap);
  }
}
