import * as z from "zod/mini";
import { InputError } from "../base/errors.js";
import { type JobOptions, runJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { extremes, indicesWhere, Points } from "../base/points.js";
import { expecting, whole } from "../base/shape.js";
import { counted, listed, quoted, rounded, shown, suggestion } from "../base/words.js";
import { type OutputScale, spreadOf } from "../explore/scaling.js";
import { nearestNeighbours } from "../measure/distances.js";
import { checkOptions } from "./options.js";
import { type Summary, summaryOf } from "./summary.js";

type Target = Readonly<Record<string, number>>;

export interface LookupOptions extends JobOptions {
  /** The outputs that are wanted, by name; or a list of such, which must all name the same outputs. */
  target: Target | readonly Target[];
  /** How many runs to give for each target. The default is 1. */
  n?: number;
  /** What counts as a distance of 1 in each output. The default is `range`. */
  outputScale?: OutputScale;
}

export interface LookupResult<Run extends object = object> {
  /** For each target in turn, its nearest runs, nearest first. */
  rows: Run[];
  /** For each of `rows`: the index of its target, its own among the runs, and the distance between the two. */
  matches: { target: number; index: number; distance: number }[];
  summary: Summary & { outputs: string[]; outputScale: OutputScale };
}

const OWN_CHECKS = {
  n: z.optional(whole(1, LIMITS.designRows)),
  target: z.custom(
    (value) => [value].flat().length > 0 && [value].flat().every((one) => typeof one === "object" && one !== null),
    expecting("outputs with their values, such as u=1,v=2"),
  ),
};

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

/**
 * Inverse design: finds the runs whose outputs are nearest to a target. Runs with no result are passed over.
 *
 * @example const { rows: [best] } = await lookup(runs, { target: { u: 1, v: 2 } });
 */
export async function lookup<Run extends object>(
  runs: readonly Run[],
  options: LookupOptions,
): Promise<LookupResult<Run>> {
  checkOptions(options, ["outputScale"], undefined, OWN_CHECKS);
  if (!Array.isArray(runs) || runs.length === 0)
    throw new InputError(`the runs must be a list of at least one row, got ${shown(runs)}`);
  const { n = 1, outputScale = "range" } = options;
  const targets = [options.target].flat();
  const outputs = [...new Set(targets.flatMap(Object.keys))];
  if (outputs.length === 0) throw new InputError("`target` must name at least one output");
  const unknown = outputs.find((name) => !runs.some((run) => name in Object(run)));
  if (unknown !== undefined)
    throw new InputError(`the runs have no ${quoted(unknown)}; ${suggestion(unknown, Object.keys(Object(runs[0])))}`);

  return runJob(options, async (job) => {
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
    const matches = Array.from(indices, (at, i) => ({
      target: Math.floor(i / each),
      index: usable[at],
      distance: Math.sqrt(squaredDistances[i]),
    }));
    return {
      rows: matches.map(({ index }) => runs[index]),
      matches,
      summary: summaryOf(job, { outputs, outputScale }),
    };
  });
}
