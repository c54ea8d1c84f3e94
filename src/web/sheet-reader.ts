// Reads a sheet that comes back from the bench: which column is what, and its rows.
import { blameOf, InputError } from "../base/errors.js";
import type { Warn } from "../base/text.js";
import { quoted } from "../base/words.js";
import { outputNames } from "../problem/declared.js";
import type { Problem, Row } from "../problem/types.js";
import { labelOf } from "../report/axis.js";
import { tidy } from "../table/cells.js";
import { readColumns, rowsFrom } from "../table/columns.js";
import { copyRows } from "../table/copies.js";
import { readTable } from "../table/formats.js";
import { UNIT } from "../table/header.js";
import { columnsOf, resultColumns } from "../table/problem-columns.js";
import { Table } from "../table/table.js";
import { findColumns, hasColumn, type Wanted } from "../table/wanted.js";
import type { Role, RunsFile } from "./draft.js";
import { type Fault, faultOf } from "./fault.js";
import { type Merged, merged, type SheetRow } from "./sheet-merge.js";
import type { Batch } from "./study.js";

export interface Preview {
  columns: { heading: string; example: string; role: Role }[];
  /** What was left out or guessed. */
  warnings: string[];
  /** The outputs that the problem does not have yet. */
  newOutputs: string[];
  merged?: Merged;
  fault?: Fault;
  /** The fault lies in one row, so that skipping it would help. */
  isInRow?: boolean;
}

/** Each skipped row costs another reading. More than these are a fault of the sheet, not of its rows. */
const MOST_SKIPPED = 50;
const COUNTERS = { run: /^(run|run ?(number|no\.?|nr\.?|#))$/i, batch: /^batch( number)?$/i };

function guessRoles(table: Table, wanted: readonly Wanted[], takesResults: boolean): Role[] {
  const roles = table.names.map((): Role => "note");
  for (const column of wanted) {
    const exact = table.names.indexOf(tidy(labelOf(column)));
    if (exact < 0 && !hasColumn(table, column, wanted)) continue;
    const place = exact >= 0 ? exact : findColumns(table, [column])[0];
    if (roles[place] === "note") roles[place] = `=${column.name}`;
  }
  for (const [role, pattern] of Object.entries(COUNTERS)) {
    const place = table.names.findIndex(
      (name, j) => roles[j] === "note" && pattern.test(name) && table.columns[j].isNumeric,
    );
    if (place >= 0) roles[place] = role as Role;
  }
  const isResult = (j: number) => table.columns[j].isNumeric && !/^(|block|id|date|no\.?|#)$/i.test(table.names[j]);
  return roles.map((role, j) =>
    role === "note" && takesResults && isResult(j) && table.columns[j].cells.length > 0 ? "new" : role,
  );
}

/** The column that each role asks for, and a header under which the usual reader finds it. */
function requests(headings: readonly string[], roles: readonly Role[], known: readonly Wanted[], warn: Warn) {
  const wanted = roles.map((role, j): Wanted | undefined =>
    role === "note" || role[0] === "="
      ? known.find(({ name }) => role === `=${name}`)
      : { name: headings[j], isResult: true },
  );
  for (const [j, column] of wanted.entries()) {
    const stated = UNIT.exec(headings[j])?.[1];
    if (column?.unit && stated && headings[j] !== column.name && stated !== column.unit)
      warn(`${column.name} is in ${stated} here, but in ${column.unit} in the problem; its numbers are not converted`);
  }
  return { wanted, cells: wanted.map((column, j) => column?.name ?? `unread column ${j + 1}`) };
}

function rowsIn(table: Table, headings: readonly string[], roles: readonly Role[], wanted: (Wanted | undefined)[]) {
  const columns = readColumns(
    table,
    wanted.flatMap((column) => column ?? []),
  );
  const copies = copyRows(columns, [...columns.rows]);
  return rowsFrom(columns).map((values, i): SheetRow => {
    const row: SheetRow = { line: columns.rows[i], settings: {}, results: {}, notes: {} };
    for (const [j, column] of wanted.entries()) {
      const [role, copy] = [roles[j], copies[i][j]];
      const value = column && values[column.name];
      if (!column) {
        const name = headings.indexOf(headings[j]) < j ? `${headings[j]} (column ${j + 1})` : headings[j];
        if (copy !== "") row.notes = { ...row.notes, [name]: copy };
      } else if (role === "run" || role === "batch") row[role] = Number.isNaN(value) ? undefined : Number(value);
      else if (!column.isResult) row.settings[column.name] = value as Row[string];
      else if (copy !== "") row.results[column.name] = Number.isNaN(value) ? null : Number(value);
    }
    return row;
  });
}

export async function previewOf(file: RunsFile, problem: Problem, text: string, batches: Batch[]): Promise<Preview> {
  const preview: Preview = { columns: [], warnings: [], newOutputs: [] };
  const outputs = outputNames(problem);
  const known: Wanted[] = [...columnsOf(problem), ...resultColumns(problem, outputs)];
  const skipped = new Map<number, string>();
  const found = new Set<string>();
  const options = {
    file: file.name,
    expected: [...known.map(({ name }) => name), ...(batches.length > 0 ? ["run"] : [])],
    decimal: file.decimal,
    sheet: file.sheet || undefined,
    warn: (warning: string) => found.add(warning),
  };
  try {
    const whole = await readTable(file.bytes, options);
    if (whole.lacksHeader) throw whole.error("there is no row of names; copy it along with the results");
    const headings = whole.names.map((name, j) => name || `column ${j + 1}`);
    const roles = guessRoles(whole, known, outputs.length === 0).map((role, j) => file.roles?.[j] ?? role);
    preview.columns = headings.map((heading, j) => ({
      heading,
      example: String(whole.columns[j].cells[0] ?? ""),
      role: roles[j],
    }));
    const twice = roles.findIndex((role, j) => role !== "note" && role !== "new" && roles.indexOf(role) < j);
    if (twice >= 0) {
      const both = [roles.indexOf(roles[twice]), twice].map((j) => quoted(headings[j])).join(" and ");
      throw new InputError(`${both} are read as the same thing; change one of them`);
    }
    preview.newOutputs = headings.filter((_, j) => roles[j] === "new");
    const { wanted, cells } = requests(headings, roles, known, options.warn);
    const { grid, header } = whole.source;
    const kept: typeof grid = (visit) => grid((row, line) => skipped.has(line) || visit(row, line));

    while (!preview.merged) {
      try {
        // Files that were joined repeat their header, which the new one would not match.
        const isRepeat = (row: readonly unknown[]) => header.cells.every((name, j) => name === row[j]);
        const own: typeof grid = (visit) =>
          kept((row, line) => (cells.length > 1 && isRepeat(row)) || visit(row, line));
        const table = new Table({ ...whole.source, grid: own, header: { ...header, cells } }, options);
        const rows = rowsIn(table, headings, roles, wanted);
        const fail = (cause: string, line?: number) => table.error(cause, line);
        const origin = `from ${file.name}`;
        preview.merged = merged(batches, rows, { variables: Object.keys(problem.variables), origin, text, fail });
      } catch (error) {
        const line = error instanceof InputError ? (error.place.line ?? 0) : 0;
        preview.isInRow = line > header.row && !blameOf(error as Error).option && skipped.size < MOST_SKIPPED;
        if (!preview.isInRow || !file.skipsBadRows || skipped.has(line)) throw error;
        skipped.set(line, `Skipped: ${(error as Error).message}`);
      }
    }
  } catch (error) {
    preview.fault = faultOf(error);
  }
  return { ...preview, warnings: [...found, ...skipped.values()] };
}
