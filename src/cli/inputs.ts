import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { decodeText } from "../base/text.js";
import { quoted } from "../base/words.js";
import { openBytes, readBytes } from "../node/files.js";
import { parseProblem } from "../problem/parse.js";
import type { Problem } from "../problem/types.js";
import { readColumns, rowsFrom } from "../table/columns.js";
import { readTable } from "../table/formats.js";
import { columnsOf } from "../table/problem-columns.js";
import type { Table } from "../table/table.js";

export interface ReadingFlags {
  existing?: string;
  decimal?: string;
  sheet?: string;
}

const nameOf = (file: string): string => (file === "-" ? "standard input" : file);

const warn = (message: string): void => void process.stderr.write(`warning: ${message}\n`);

/** A problem with its text, for a report: by then standard input is spent, and a file may have changed. */
export function loadProblem(file: string): { problem: Problem; text: string } {
  // UTF-16 takes two bytes for each character that the limit allows.
  const text = decodeText(readBytes(file, 2 * LIMITS.problemBytes), nameOf(file), warn);
  return { problem: parseProblem(text, { file: nameOf(file) }), text };
}

export function loadTable(
  file: string,
  expected: readonly string[] | undefined,
  { decimal, sheet }: ReadingFlags,
): Promise<Table> {
  if (decimal !== undefined && decimal !== "point" && decimal !== "comma") {
    throw new InputError(`\`decimal\` must be point or comma, got ${quoted(decimal)}`);
  }
  return readTable(openBytes(file, LIMITS.tableBytes), { file: nameOf(file), expected, decimal, sheet, warn });
}

/** A table's rows as settings of the problem's variables. */
export async function loadRows(file: string, problem: Problem, flags: ReadingFlags) {
  const wanted = columnsOf(problem);
  const table = await loadTable(
    file,
    wanted.map(({ name }) => name),
    flags,
  );
  const columns = readColumns(table, wanted);
  return { table, decimal: columns.decimal, rows: rowsFrom(columns, wanted) };
}
