// Inverse design: the runs whose outputs are nearest to a target.
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { extremes, indicesWhere, Points } from "../base/points.js";
import { counted, listed, rounded, shown } from "../base/words.js";
import { nearestNeighbours } from "../measure/distances.js";
import { type OutputScale, spreadOf } from "./scaling.js";

/** One column of the targets or of the runs. Only a run may lack a value. */
function columnOf(rows: readonly object[], name: string, source: string, mayLack: boolean): number[] {
  return rows.map((row, i) => {
    const cell: unknown = Object(row)[name];
    if (typeof cell === "number" && Number.isFinite(cell)) return cell;
    if (mayLack && (typeof cell === "number" || cell === null || cell === undefined)) return NaN;
    const where = rows.length > 1 ? `${source}, row ${i + 1}` : source;
    throw new InputError(`${where}: ${name} must be a finite number, got ${shown(cell)}`);
  });
}

export function nearestRuns(
  job: Job,
  runs: readonly object[],
  targets: readonly object[],
  outputs: readonly string[],
  { n, outputScale }: { n: number; outputScale: OutputScale },
): { target: number; index: number; distance: number }[] {
  const wanted = outputs.map((name) => columnOf(targets, name, "`target`", false));
  const all = outputs.map((name) => columnOf(runs, name, "the runs", true));
  const usable = indicesWhere(runs.length, (i) => all.every((column) => !Number.isNaN(column[i])));
  if (usable.length === 0) throw new InputError(`no run has a value for ${listed(outputs)}`);
  if (usable.length < runs.length)
    job.warn(`passed over ${counted(runs.length - usable.length, "run")} with no result`);

  const [points, queries] = [usable, targets].map(({ length }) => new Points(outputs.length, length));
  for (const [k, name] of outputs.entries()) {
    const column = usable.map((i) => all[k][i]);
    const [spread, [least, greatest]] = [spreadOf(column, outputScale), extremes(column)];
    for (const [i, value] of column.entries()) points.data[i * outputs.length + k] = (value - least) / spread;
    for (const [i, value] of wanted[k].entries()) queries.data[i * outputs.length + k] = (value - least) / spread;
    if (wanted[k].some((value) => value < least || value > greatest))
      job.warn(`a target for ${name} lies outside the runs' range, ${rounded(least)} to ${rounded(greatest)}`);
  }
  const each = Math.min(n, usable.length);
  const { indices, squaredDistances } = nearestNeighbours(job.core, points, queries, each);
  return Array.from(indices, (at, i) => ({
    target: Math.floor(i / each),
    index: usable[at],
    distance: Math.sqrt(squaredDistances[i]),
  }));
}
