// Tables of runs, in and out.

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "../base/errors.js";
import { counted, quoted } from "../base/words.js";
import { outputNames } from "../problem/outputs.js";
import type { Problem, Row } from "../problem/types.js";
import type { RunTally } from "../runs/evaluator.js";
import { copyRows, findColumns, type Wanted } from "../table/columns.js";
import { NumberReader } from "../table/numbers.js";
import { columnsOf } from "../table/problem-columns.js";
import type { Cell, Table } from "../table/table.js";
import { loadRows, type ReadingFlags } from "./inputs.js";
import { Outputs, type WritingFlags } from "./outputs.js";

/** What people and programs write where a run has no result. */
const NO_RESULT = /^(|-|nan|na|#?n\/a|null|failed)$/i;

/** For each row, its outputs by name; NaN where it has no result. */
export function readResults(table: Table, wanted: readonly Wanted[]) {
  const places = findColumns(table, wanted);
  const numbers = new NumberReader(table);
  const results: Record<string, number>[] = [];
  table.forEachRow((cells, row) => {
    const result: Record<string, number> = {};
    for (const [j, { name }] of wanted.entries()) {
      const cell = cells[places[j]] ?? "";
      const store = (value: number) => Object.assign(result, { [name]: value });
      const isMissing = NO_RESULT.test(String(cell));
      store(isMissing ? NaN : numbers.read(cell, row, places[j], () => store));
      if (!isMissing && !Number.isFinite(result[name]))
        throw table.error(
          `expected a number, or nothing for a run with no result, got ${quoted(String(cell))}`,
          row,
          places[j],
        );
    }
    results.push(result);
  });
  return { results, decimal: numbers.finish() };
}

/** A row's place in its table rides along under a key that no variable can have. */
const PLACE = Symbol();

export type OwnRows = Awaited<ReturnType<typeof loadRows>>;

/** Rows that `writeRuns` can give their table's other columns. */
export async function loadOwnRows(file: string, problem: Problem, flags: ReadingFlags): Promise<OwnRows> {
  const own = await loadRows(file, problem, flags);
  for (const [index, row] of own.rows.entries()) Object.assign(row, { [PLACE]: index });
  return own;
}

const cellOf = (value: Cell): Cell => (Number.isNaN(value) ? "" : value);

/**
 * Writes rows, with empty cells for the outputs that they lack. Rows that came from `own` keep its other columns.
 * A column that both have is ours if `replaces`, and otherwise left as the table has it.
 */
export function writeRuns(
  outputs: Outputs,
  problem: Problem,
  rows: readonly Row[],
  own?: OwnRows,
  replaces = true,
): Promise<void> {
  const names = Object.keys(
    rows[0] ?? { ...problem.variables, ...Object.fromEntries(outputNames(problem).map((name) => [name, 0])) },
  );
  if (!own)
    return outputs.table(
      names,
      rows.map((row) => names.map((name) => cellOf(row[name]))),
    );
  const { table, decimal } = own;
  const used = findColumns(table, columnsOf(problem));
  const copies = copyRows(
    table,
    rows.map((row) => Reflect.get(row, PLACE)),
    decimal,
  );
  const isKept = (name: string, column: number) =>
    !used.includes(column) &&
    !(replaces && names.includes(name)) &&
    (name !== "" || copies.some((copy) => copy[column] !== ""));
  const others = [...table.names.keys()].filter((column) => isKept(table.names[column], column));
  const ours = names.filter((name, j) => j < used.length || !others.some((column) => table.names[column] === name));
  const cells = rows.map((row, i) => [
    ...ours.map((name) => cellOf(row[name])),
    ...others.map((column) => copies[i][column]),
  ]);
  return outputs.table([...ours, ...others.map((column) => table.names[column])], cells);
}

/** "40 runs (12 from the journal, 1 failed)". */
export function tallyText({ made, resumed, infeasible, failures }: RunTally): string {
  const parts = Object.entries({ "from the journal": resumed, failed: failures.length, infeasible })
    .filter(([, count]) => count > 0)
    .map(([what, count]) => `${count} ${what}`);
  return `${counted(made + resumed, "run")}${parts.length > 0 ? ` (${parts.join(", ")})` : ""}`;
}

/** The journal is no input until it exists, but no output may replace it then either. */
export function outputsFor(
  flags: WritingFlags & { journal?: string },
  inputs: readonly (string | undefined)[],
): Outputs {
  const { journal } = flags;
  const clash = Object.entries(flags).find(
    ([name, file]) => /^(output|summary|report)$/.test(name) && journal && resolve(file) === resolve(journal),
  );
  if (clash) throw new InputError(`\`${clash[0]}\` and \`journal\` name the same file, ${journal}`);
  return new Outputs(flags, [...inputs, journal && existsSync(journal) ? journal : undefined]);
}
