// A study's runs as the library takes them, and as a sheet to take to the bench.
import { InputError } from "../base/errors.js";
import { outputNames, unitsOf } from "../problem/declared.js";
import type { Problem, Row, VariableSpec } from "../problem/types.js";
import { BLOCK } from "../results/runs.js";
import type { Written } from "../table/cells.js";
import { type Batch, cellOf, type Run, runsOf } from "./study.js";

/** A variable that was added later has an evident value in older runs only if it is fixed or may be left out. */
function settingOf(run: Run, batch: Batch, name: string, spec: Problem["variables"][string]) {
  const value = cellOf(run.settings, name);
  if (value !== undefined) return value;
  if (typeof spec === "number") return spec;
  const { optional, when } = spec as VariableSpec;
  if (when !== undefined) return null;
  if (optional) return 0;
  throw new InputError(
    `run ${run.number} has no value for ${name}; under Results, paste its number with a column ${name}, or remove batch ${batch.number}`,
  );
}

/** Each run's settings, and its results for `outputs`: null where it has none. */
export function rowsOf({ variables }: Problem, batches: readonly Batch[], outputs: readonly string[] = []): Row[] {
  return batches.flatMap((batch) =>
    batch.runs.map((run) =>
      Object.fromEntries([
        ...Object.entries(variables).map(([name, spec]) => [name, settingOf(run, batch, name, spec)]),
        ...outputs.map((name) => [name, cellOf(run.results, name) ?? null]),
      ]),
    ),
  );
}

export interface SheetColumn {
  name: string;
  unit?: string;
  cells: Written[];
}

/** The columns that the problem declares, and any others that the runs have. */
export function sheetOf(problem: Problem, batches: readonly Batch[]): SheetColumn[] {
  const [runs, units] = [runsOf(batches), unitsOf(problem)];
  const part = (key: "settings" | "results" | "notes", declared: readonly string[] = []): SheetColumn[] =>
    [...new Set([...declared, ...runs.flatMap((run) => Object.keys(run[key]))])].map((name) => ({
      name,
      unit: key === "notes" ? undefined : units.get(name),
      cells: runs.map((run) => {
        const cell = cellOf<Written | null>(run[key], name);
        return cell === null && key === "results" ? "failed" : (cell ?? "");
      }),
    }));
  const own = [...part("settings", Object.keys(problem.variables)), ...part("results", outputNames(problem))];
  const taken = new Set(own.map(({ name }) => name.toLowerCase()));
  const apart = (suffix: string) => (column: SheetColumn) => {
    let { name } = column;
    while (taken.has(name.toLowerCase())) name += suffix;
    taken.add(name.toLowerCase());
    return { ...column, name };
  };
  const counters = [
    { name: "run", cells: runs.map(({ number }) => number) },
    { name: "batch", cells: batches.flatMap(({ number, runs }) => runs.map(() => number)) },
  ].map(apart(" number"));
  const notes = part("notes").map(apart(" note"));
  const isBlock = ({ name }: SheetColumn) => name === BLOCK;
  return [...counters, ...notes.filter(isBlock), ...own, ...notes.filter((column) => !isBlock(column))];
}
