// A study is its batches of runs. It is never changed in place, so that undo can hold the old one.
import type { Row } from "../problem/types.js";
import type { Trace } from "../report/picture.js";
import type { Recipe } from "../report/recipe.js";
import type { Written } from "../table/cells.js";

export interface Run {
  number: number;
  settings: Row;
  /** Null marks a run that failed. One that is yet to be made has no entry. */
  results: Record<string, number | null>;
  /** The user's other columns, and the block. */
  notes: Record<string, Written>;
}

export interface Batch {
  number: number;
  /** What it is for, or where it came from. */
  origin: string;
  /** The text of the problem that it belongs to. */
  problem: string;
  runs: Run[];
  warnings: string[];
  /** Missing for runs that the user brought. */
  recipe?: Recipe;
  /** A sheet has come back for it, so it is no longer a mere plan. */
  isMade?: boolean;
  /** Large, and only for the curious, so a study's file leaves it out. */
  trace?: Trace;
}

export const runsOf = (batches: readonly Batch[]): Run[] => batches.flatMap(({ runs }) => runs);

export const nextNumber = (items: readonly { number: number }[]): number =>
  items.reduce((most, { number }) => Math.max(most, number), 0) + 1;

/** A user's column may be called "constructor". */
export const cellOf = <T>(cells: Readonly<Record<string, T>>, name: string): T | undefined =>
  Object.hasOwn(cells, name) ? cells[name] : undefined;

export const hasResult = ({ results }: Run): boolean => Object.values(results).some((value) => value !== null);

/** The rows of a design as a batch that follows the `earlier` ones. */
export function batchOf(
  earlier: readonly Batch[],
  rows: readonly Row[],
  [variables, outputs]: readonly (readonly string[])[],
  rest: Omit<Batch, "number" | "runs">,
): Batch {
  const first = nextNumber(runsOf(earlier));
  const runs = rows.map((row, i): Run => {
    const part = (has: (name: string) => boolean) => Object.entries(row).filter(([name]) => has(name));
    const results = part((name) => outputs.includes(name) && Number.isFinite(row[name]));
    return {
      number: first + i,
      settings: Object.fromEntries(part((name) => variables.includes(name))),
      results: Object.fromEntries(results) as Run["results"],
      notes: Object.fromEntries(part((name) => !variables.includes(name) && !outputs.includes(name))),
    };
  });
  return { ...rest, number: nextNumber(earlier), runs };
}

export function withColumnRenamed(batch: Batch, from: string, to: string): Batch {
  const renamed = <T>(cells: Record<string, T>) =>
    Object.fromEntries(Object.entries(cells).map(([name, cell]) => [name === from ? to : name, cell]));
  const runs = batch.runs.map((run) => ({ ...run, settings: renamed(run.settings), results: renamed(run.results) }));
  return { ...batch, runs, trace: undefined };
}
