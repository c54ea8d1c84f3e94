import { type Column, type SelectOptions, selectFromColumns, selectOptions } from "../api/select.js";
import { checkOptions } from "../base/option.js";
import { asColumn } from "../base/points.js";
import { counted, listed, quoted } from "../base/words.js";
import { loosely } from "../table/cells.js";
import { type Columns, readColumns } from "../table/columns.js";
import { excerptOf } from "../table/copies.js";
import { markOf } from "../table/numbers.js";
import { PLAIN } from "../table/numerals.js";
import type { Table } from "../table/table.js";
import { findColumns, type Wanted } from "../table/wanted.js";
import { requireHeader, withRuns } from "./inputs.js";
import { type FlagsFor, openFiles, optionsIn } from "./opening.js";
import { costOf, notesOn, qualityOf } from "./verdicts.js";
import { watched } from "./watch.js";

type Flags = FlagsFor<Omit<SelectOptions, "columns" | "group">> & { columns?: string[]; group?: string };

/** A number with a unit or the like, as in "5 mg", "<0.1" or "(12)", but not a date or a time. */
const NEAR_NUMBER = /^[^\p{L}\d]{0,3}\d[\d.,' ]*([^\d:/-]\D{0,8}\d?)?$/u;

/** Why a column that its user may think of as numbers is none. */
function flawOf(table: Table, column: number): string | undefined {
  const { cells, numbers } = table.columns[column];
  const unread = cells.length === 0 && table.source.unread?.(table.firstRow, column);
  if (unread) return `each cell is ${unread}`;
  const near = cells.filter((cell) => NEAR_NUMBER.test(String(cell)));
  if (2 * near.length <= cells.length && 4 * numbers <= cells.length) return undefined;
  return `it has text such as ${quoted(String(cells.find((cell) => !PLAIN.test(String(cell)))))}`;
}

/** The named columns, or else every column of numbers. */
function columnsToUse(table: Table, named?: readonly string[], group?: string): Wanted[] {
  requireHeader(table, "columns");
  const [ofGroup] = findColumns(table, group === undefined ? [] : [{ name: group }]);
  const all = [...table.names.keys()].filter((column) => table.names[column] && column !== ofGroup);
  // Beside numbers with points, "1,2" is a list, unless the user says that it is a number.
  const numeric = all.filter((column) => table.columns[column].isNumeric);
  const hasPoints = markOf(table, numeric) === "point";
  const isNumeric = (column: number) => {
    const { isNumeric, shows } = table.columns[column];
    return isNumeric && (named !== undefined || !hasPoints || !shows.comma || shows.point);
  };
  const asked = [...new Set(named)].map((name) => ({ name }));
  const columns = named ? findColumns(table, asked) : all.filter(isNumeric);
  for (const column of named ? columns : all) {
    const flaw = !isNumeric(column) && flawOf(table, column);
    if (flaw)
      table.warn(`${quoted(table.names[column])} is ${named ? "taken as categories" : "not spread over"}: ${flaw}`);
  }
  return columns.map((column) => ({
    name: table.names[column],
    isText: !isNumeric(column),
    isRelative: true,
    isGuessed: !named,
  }));
}

/** One column of several tables. "Steel" and "steel" are one category. */
function joined(parts: readonly Columns["cells"][number][]): Column["cells"] {
  if (!(parts[0] instanceof Float64Array)) return (parts as string[][]).flat().map(loosely);
  const [first, ...others] = (parts as Float64Array[]).map(asColumn);
  return others.length > 0 ? first.concat(...others).data : first.data;
}

export const offered = selectOptions;

export async function run(file: string, flags: Flags): Promise<void> {
  const options = optionsIn(flags);
  checkOptions(offered(), options);
  const { tables, outputs } = openFiles(flags, [file]);
  const table = await tables.open(file, options.columns);
  const { group } = options;
  const wanted = columnsToUse(table, options.columns, group);
  const read = withRuns(readColumns(table, group === undefined ? wanted : [...wanted, { name: group, isText: true }]));
  const labels = group === undefined ? undefined : (read.cells[wanted.length] as string[]).map(loosely);
  const all = [read];
  const names = wanted.map(({ name }) => name);
  // Beside another table's numbers, it matters that 10% is 0.1.
  const alike = wanted.map((column) => ({ ...column, isRelative: false }));
  for (const other of flags.existing ?? []) all.push(readColumns(await tables.open(other, names), alike));
  const columns = names.map((name, j) => ({ name, cells: joined(all.map(({ cells }) => cells[j])) }));
  const { indices, summary } = await watched((hooks) =>
    selectFromColumns(columns, read.rows.length, { ...options, ...hooks }, labels),
  );

  const chosen = excerptOf(read, indices);
  await outputs.table(chosen.names, chosen.rows, undefined, chosen.origins);
  const inGroups = labels ? ` in ${counted(options.n, "group")}` : "";
  const what = `${indices.length} of ${counted(read.rows.length, "row")}${inGroups}, ${summary.model ? `${summary.criterion} for ${listed(summary.model.terms)}` : `spread over ${listed(summary.columns)}`}`;
  await outputs.finish(
    summary,
    `${notesOn(summary)}${what}: ${summary.model ? "" : qualityOf(summary.measures)}${costOf(summary)}`,
  );
}
