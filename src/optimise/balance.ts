import { Field } from "../../bindings/records.js";
import { indicesWhere, Points } from "../base/points.js";
import type { Evaluated } from "../problem/region.js";
import { cellCount } from "../problem/variables.js";
import { Design } from "./design.js";
import type { ExchangeLoss } from "./minimax/exchange-loss.js";
import type { Task } from "./task.js";
import { evenTraits } from "./traits.js";
import { Uses } from "./uses.js";

/** Changes of one value that are evaluated together. */
const TRIES = 64;

/** The score of `Uses` over the variables that are to be even, existing runs included. Balance makes it least. */
export const imbalance = (task: Task, points: Points): number =>
  task.evenAxes.length > 0 ? new Uses(evenTraits(task).of(task.existing.points.concat(points))).squares : 0;

/** The cells of an axis to move a row to: all of them, or if there are very many, those around the values in use. */
function cellsNear({ compiled }: Task, axis: number, used: Iterable<number>): number[] {
  const { cube } = compiled;
  const cells = cube.field(axis, Field.Cells);
  const [lower, upper] = [cube.field(axis, Field.Lower), cube.field(axis, Field.Upper)];
  const spread = cells <= 4096 && !cube.variables[axis].log ? cells : 4096;
  const coordinates = [
    ...(cube.variables[axis].conditional ? [] : [0]),
    ...Array.from({ length: spread }, (_, i) => lower + ((upper - lower) * i) / Math.max(spread - 1, 1)),
  ];
  if (cells > spread)
    for (const u of used) coordinates.push(Math.min(u + 1 / cells, upper), Math.max(u - 1 / cells, lower));
  const rows = new Points(cube.dimension, coordinates.length);
  for (const [i, u] of coordinates.entries()) rows.row(i)[axis] = u;
  return [...new Set(cube.snapped(rows).column(axis))];
}

interface Change {
  row: number;
  from: number;
  to: number;
  cost: number;
}

/** Where no rule can refuse, the nearest of the rarest values will do; otherwise a few others are tried too. */
function changesOf(values: Float64Array, cells: number[], usesAt: (u: number) => number, isFree: boolean): Change[] {
  const fewest = Math.min(...cells.map(usesAt));
  const crowded = indicesWhere(values.length, (i) => usesAt(values[i]) > fewest + 1);
  return crowded.slice(0, 8 * TRIES).flatMap((row) => {
    const from = values[row];
    const rarer = cells.filter((to) => usesAt(to) <= (isFree ? fewest : usesAt(from) - 2));
    rarer.sort((a, b) => Math.abs(a - from) - Math.abs(b - from));
    return rarer.slice(0, 4).map((to) => ({ row, from, to, cost: Math.abs(to - from) }));
  });
}

const rowsOf = (changes: readonly Change[]): number[] => changes.map(({ row }) => row);

function changed(points: Points, axis: number, changes: readonly Change[]): Points {
  const rows = points.take(rowsOf(changes));
  for (const [i, { to }] of changes.entries()) rows.row(i)[axis] = to;
  return rows;
}

/**
 * Evens out what annealing left uneven: while a value is used at least twice more than another, a row changes
 * from the one to the other if the rules allow it. The change of least loss comes first, or else the shortest.
 */
export async function balance(task: Task, start: Evaluated, lossOf?: ExchangeLoss): Promise<Evaluated> {
  const { job, compiled } = task;
  const design = new Design(task, start);
  const { points } = design;
  const all = task.existing.points.concat(points);
  const traits = evenTraits(task);
  const uses = new Uses(traits.of(all));

  for (const [trait, axis] of task.evenAxes.entries()) {
    const variable = compiled.cube.variables[axis];
    if (cellCount(variable) === 0) continue;
    const isFree = !compiled.region.rules.some(({ axes }) => axes.includes(axis));
    // A variable that does not apply to a run has no value there to change.
    const applies = (u: number) => u >= (variable.conditional ? compiled.cube.field(axis, Field.Absent) : 0);
    const cells = cellsNear(task, axis, new Set(all.column(axis).filter(applies)));
    const usesAt = (u: number) => (applies(u) ? uses.of(traits.numberOf(trait, u)) : 0);
    let changes: Change[] = [];
    for (let refusals = 0; (isFree || refusals < 8) && job.evaluationsLeft > 0; ) {
      if (refusals === 0) {
        changes = changesOf(points.column(axis), cells, usesAt, isFree);
        if (lossOf && changes.length > 0 && !job.outOfTime())
          for (const [i, cost] of lossOf(points, rowsOf(changes), changed(points, axis, changes)).entries())
            changes[i].cost = cost;
        changes.sort((a, b) => a.cost - b.cost);
      }
      const batch = changes.slice(refusals * TRIES, (refusals + 1) * TRIES);
      if (batch.length === 0) break;
      const tried = await task.domain.evaluate(changed(points, axis, batch));

      refusals++;
      // Each change alters the loss of those near it.
      let left = lossOf ? points.count / 30 : Infinity;
      for (const [i, { row, from, to }] of batch.entries()) {
        const isStillDue = points.row(row)[axis] === from && usesAt(from) >= usesAt(to) + 2;
        if (!isStillDue || !design.move(row, tried, i)) continue;
        uses.replace([traits.numberOf(trait, from)], [traits.numberOf(trait, to)]);
        refusals = 0;
        if (--left <= 0) break;
      }
      await job.pause();
    }
  }
  return design.runs;
}
