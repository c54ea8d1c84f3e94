// The one way in for a table of a problem's runs.
import { RECORD, type Recorded, recordOf } from "../base/recorded.js";
import { listed, quoted } from "../base/words.js";
import { measuredNames, outputNames, outputSpec, unitsOf } from "../problem/declared.js";
import { misspelt } from "../problem/rows.js";
import type { Problem, Row, VariableSpec } from "../problem/types.js";
import { PENDING } from "../results/outcome.js";
import { usualBlockColumn } from "../results/runs.js";
import { loosely } from "./cells.js";
import { type Columns, readColumns, rowsFrom } from "./columns.js";
import type { Table } from "./table.js";
import { hasColumn, type Wanted } from "./wanted.js";

/** The columns that a table of a problem's runs must have. */
export function columnsOf({ variables }: Problem): Wanted[] {
  return Object.entries(variables).map(([name, spec]) => {
    const { levels, unit, optional, when } = spec as VariableSpec;
    return {
      name,
      unit,
      levels: levels?.map((level) => String(level).trim()),
      ifEmpty: optional ? 0 : undefined,
      isConditional: when !== undefined,
    };
  });
}

export function resultColumns(problem: Problem, names: readonly string[]): Wanted[] {
  const units = unitsOf(problem);
  return names.map((name) => ({ name, unit: units.get(name), isResult: true }));
}

/**
 * Whether the outputs that a simulator reports are read too: all of them, those of the table that a constraint names, or all that it has.
 * Or else the results to fit, of which those with a formula may be missing, with their errors and blocks.
 */
export type Results = "required" | "constrained" | "present" | { outputs: readonly string[]; block?: string };

/** For a table whose results are not wanted, but whose blocks are. Without a name, the usual column is read if it is there. */
export interface BlockColumn {
  block?: string;
}

const COLUMNS = new WeakMap<Recorded["source"], Columns>();

const LIKE_BLOCKS = /^(blocks|day|date|lot|batch|plate|operator)$/i;

const blockColumn = (name: string): Wanted => ({ name, isText: true, isConditional: true });

/** The columns of the outputs' known errors, and that of the blocks. */
function columnsBeside(
  table: Table,
  problem: Problem,
  { outputs, block }: Exclude<Results, string>,
  others: Wanted[],
): Wanted[] {
  const errors = resultColumns(problem, outputs).flatMap(({ name, unit }) => {
    const { noise } = outputSpec(problem, name);
    return typeof noise === "string" ? { name: noise, unit, isResult: true } : [];
  });
  const name = block ?? usualBlockColumn(problem, outputs);
  const isThere = name !== undefined && (block !== undefined || hasColumn(table, { name }, others));
  const likely = table.names.find(
    (header) => LIKE_BLOCKS.test(header) && !others.some(({ name: own }) => loosely(own) === loosely(header)),
  );
  if (!isThere && likely)
    table.warn(`the column ${quoted(likely)} is not used; if its runs may share an offset, name it with --block`);
  const all = [...others, ...errors, ...(isThere ? [blockColumn(name)] : [])];
  return all.filter((column, j) => j >= others.length && all.findIndex((other) => other.name === column.name) === j);
}

function warnOfEmpty({ table, wanted, rows, outcomes }: Columns): void {
  for (const [j, { name }] of wanted.entries()) {
    const empty = [...outcomes[j]].flatMap(([index, text]) => (text === "" ? index : []));
    const numbers = empty.map((index) => String(rows[index]));
    const which =
      empty.length > 1
        ? `rows ${listed(numbers, "and", 6)}, so those runs count`
        : `row ${numbers}, so that run counts`;
    const hasOthers = wanted.some(({ isOutcome }, k) => isOutcome && empty.some((index) => !outcomes[k].has(index)));
    const where = hasOthers ? ` wherever ${name} is needed` : "";
    if (empty.length > 0)
      table.warn(
        `${name} is empty in ${which} as failed${where}; write "${PENDING}" for a result that is still to come`,
      );
  }
}

/** Each run remembers its row, for messages and for `placeOf`. */
export function readRuns(table: Table, problem: Problem, results?: Results, blocked?: BlockColumn): Row[] {
  const variables = columnsOf(problem);
  const measured = measuredNames(problem);
  const isConstrained = (name: string) => problem.constraints?.some((rule) => String(rule).includes(name));
  const hasFormula = (name: string) => !measured.includes(name) && outputNames(problem).includes(name);
  const isOptional = results === "constrained" || results === "present";
  const isRead = (output: Wanted) =>
    isOptional
      ? (results === "present" || isConstrained(output.name)) && hasColumn(table, output, variables)
      : !hasFormula(output.name) || hasColumn(table, output, variables);
  const names = typeof results === "object" ? results.outputs : results ? measured : [];
  const outputs = resultColumns(problem, names).filter(isRead);
  const wanted = [...variables, ...outputs.map((output) => ({ ...output, isOutcome: true }))];
  if (typeof results === "object") wanted.push(...columnsBeside(table, problem, results, wanted));
  const block = blocked && (blocked.block ?? usualBlockColumn(problem, []));
  if (block && (blocked.block || hasColumn(table, { name: block }, wanted))) wanted.push(blockColumn(block));
  const columns = readColumns(table, wanted);
  if (!isOptional) warnOfEmpty(columns);
  const decimals = variables.flatMap(({ name }, j): [string, number][] => {
    const profile = table.columns[columns.places[j]];
    return profile.hasCodes ? [] : [[name, profile.decimals]];
  });
  const source = { file: table.file, decimals: new Map(decimals) };
  COLUMNS.set(source, columns);
  return rowsFrom(columns).map((run, i) => Object.assign(run, { [RECORD]: { source, row: columns.rows[i] } }));
}

/** Rows of just those variables that the table has. */
export function readGivenRows(table: Table, problem: Problem, blocked?: BlockColumn): Row[] {
  const all = columnsOf(problem);
  const known = Object.keys(problem.variables);
  const names = all.filter((column) => hasColumn(table, column, all)).map(({ name }) => name);
  if (names.length === 0) throw table.error(`no column is named as a variable: ${listed(known, "or")}`);
  const variables = Object.fromEntries(names.map((name) => [name, problem.variables[name]]));
  const rows = readRuns(table, { variables }, undefined, blocked);
  const places = (rows[0] && placeOf(rows[0])?.columns.places) ?? [];
  const others = table.names.filter((_, column) => !places.includes(column));
  const missing = known.filter((name) => !names.includes(name));
  for (const doubt of misspelt(others, missing)) table.warn(doubt);
  return rows;
}

/** Where a run of `readRuns`, or a copy of one, came from. */
export function placeOf(run: Row): { columns: Columns; row: number } | undefined {
  const record = recordOf(run);
  const columns = record && COLUMNS.get(record.source);
  return columns && { columns, row: record.row };
}
