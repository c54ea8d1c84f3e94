// The one way in for a table of a problem's runs.
import { RECORD, type Recorded, recordOf } from "../base/recorded.js";
import { listed } from "../base/words.js";
import { hasMeasuredOutputs, measuredNames, unitsOf } from "../problem/declared.js";
import { misspelt } from "../problem/rows.js";
import type { Problem, Row, VariableSpec } from "../problem/types.js";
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
 * Whether the outputs that a simulator reports are read too: all of them, or those of the table that a constraint names.
 * Or else the names of the results to read, of which those with a formula may be missing.
 */
export type Results = "required" | "constrained" | readonly string[];

const COLUMNS = new WeakMap<Recorded["source"], Columns>();

/** Each run remembers its row, for messages and for `placeOf`. */
export function readRuns(table: Table, problem: Problem, results?: Results): Row[] {
  const variables = columnsOf(problem);
  const reported = results ? measuredNames(problem) : [];
  const isConstrained = (name: string) => problem.constraints?.some((rule) => String(rule).includes(name));
  const hasFormula = (name: string) => !hasMeasuredOutputs(problem) && Object.hasOwn(problem.outputs ?? {}, name);
  const isRead = (output: Wanted) =>
    results === "constrained"
      ? isConstrained(output.name) && hasColumn(table, output, variables)
      : !hasFormula(output.name) || hasColumn(table, output, variables);
  const outputs = resultColumns(problem, typeof results === "object" ? results : reported).filter(isRead);
  const columns = readColumns(table, [...variables, ...outputs]);
  const decimals = variables.flatMap(({ name }, j): [string, number][] => {
    const profile = table.columns[columns.places[j]];
    return profile.hasCodes ? [] : [[name, profile.decimals]];
  });
  const source = { file: table.file, decimals: new Map(decimals) };
  COLUMNS.set(source, columns);
  return rowsFrom(columns).map((run, i) => Object.assign(run, { [RECORD]: { source, row: columns.rows[i] } }));
}

/** Rows of just those variables that the table has. */
export function readGivenRows(table: Table, problem: Problem): Row[] {
  const all = columnsOf(problem);
  const known = Object.keys(problem.variables);
  const names = all.filter((column) => hasColumn(table, column, all)).map(({ name }) => name);
  if (names.length === 0) throw table.error(`no column is named as a variable: ${listed(known, "or")}`);
  const variables = Object.fromEntries(names.map((name) => [name, problem.variables[name]]));
  const rows = readRuns(table, { variables });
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
