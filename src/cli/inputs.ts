import { existsSync } from "node:fs";
import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import type { Bytes } from "../base/text.js";
import { listed, quoted, suggestion } from "../base/words.js";
import { openBytes } from "../node/files.js";
import type { Problem, Row } from "../problem/types.js";
import type { Columns } from "../table/columns.js";
import { readTable } from "../table/formats.js";
import { jsonOf } from "../table/json.js";
import type { DecimalMark } from "../table/numerals.js";
import { type BlockColumn, type Results, readGivenRows, readRuns } from "../table/problem-columns.js";
import type { Table } from "../table/table.js";
import { inline } from "./call.js";
import { warn } from "./messages.js";
import { nameOf, readStandardInput } from "./standard-input.js";

export interface ReadingFlags {
  existing?: string[];
  candidates?: string[];
  given?: string[];
  decimal?: string;
  sheet?: string[];
  header?: boolean;
}

/** `book.xlsx#Runs` is a sheet of a workbook, unless a file has that very name. */
function split(argument: string): { file: string; sheet?: string } {
  for (let at = existsSync(argument) ? -1 : argument.indexOf("#"); at > 0; at = argument.indexOf("#", at + 1))
    if (existsSync(argument.slice(0, at))) return { file: argument.slice(0, at), sheet: argument.slice(at + 1) };
  return { file: argument };
}

function tableBytes(file: string): Bytes {
  if (inline.has(file)) return Buffer.from(jsonOf(inline.get(file)));
  return file === "-" ? readStandardInput(LIMITS.tableBytes) : openBytes(file, LIMITS.tableBytes);
}

/** An empty data frame has not even a header. It is how a loop starts, before there are any runs. */
const isEmptyFrame = (name: string): boolean => {
  const value = inline.get(name);
  return name.startsWith("<existing") && Array.isArray(value) && value.length === 0;
};

const NO_RUNS = "there are no rows below the header";

/** For a table whose columns no problem names. `what` they are. */
export function requireHeader(table: Table, what: string): void {
  if (!table.lacksHeader) return;
  throw table.error(
    `there is no header row; add one that names the ${what}, or give \`header\` if these numbers are their names`,
  );
}

export function withRuns(columns: Columns): Columns {
  if (columns.rows.length === 0) throw columns.table.error(NO_RUNS);
  return columns;
}

/** The tables that one command reads. */
export class Tables {
  readonly files: string[];
  private readonly decimal?: DecimalMark;
  private readonly hasHeader?: boolean;
  private readonly sheets: readonly string[];
  private readonly unusedSheets: Set<string>;
  /** The sheets of the workbooks so far. */
  private readonly knownSheets: string[] = [];
  private unopened: number;

  /** `named` are the tables besides those of the flags. */
  constructor(flags: ReadingFlags, named: readonly (string | undefined)[]) {
    const { existing, candidates, given, decimal, sheet = [] } = flags;
    if (decimal !== undefined && decimal !== "point" && decimal !== "comma")
      throw new InputError(`\`decimal\` must be point or comma, got ${quoted(decimal)}`);
    this.files = [...named, existing, candidates, given]
      .flatMap((names) => names ?? [])
      .map((name) => split(name).file);
    this.unopened = this.files.length;
    this.decimal = decimal;
    this.hasHeader = flags.header;
    this.unusedSheets = new Set(sheet);
    this.sheets = [...this.unusedSheets];
  }

  /** A workbook takes the named sheet that it has. Of several, it takes the first that no other has taken. */
  private sheetAmong(sheets: readonly string[]): string | undefined {
    const own = this.sheets.filter((name) => sheets.includes(name));
    const sheet = own.find((name) => this.unusedSheets.has(name)) ?? own[0];
    this.unusedSheets.delete(sheet);
    return sheet ?? (this.unopened === 0 ? [...this.unusedSheets][0] : undefined);
  }

  /** `expected` are the columns that will be asked for. */
  async open(argument: string, expected?: readonly string[]): Promise<Table> {
    const { file, sheet } = split(argument);
    const { decimal, hasHeader, knownSheets } = this;
    this.unopened--;
    const choose = (sheets: readonly string[]) => {
      knownSheets.push(...sheets);
      return sheet ?? this.sheetAmong(sheets);
    };
    const known = knownSheets.length;
    const table = await readTable(tableBytes(file), {
      file: nameOf(file),
      expected,
      decimal,
      hasHeader,
      sheet: choose,
      warn,
    });
    if (sheet !== undefined && knownSheets.length === known)
      throw new InputError(`${file} is no workbook, so it has no sheet ${quoted(sheet)}`, { file });
    const unused = this.unopened === 0 ? [...this.unusedSheets] : [];
    const unknown = knownSheets.length > 0 ? unused.find((name) => !knownSheets.includes(name)) : undefined;
    if (unknown !== undefined)
      throw new InputError(`no workbook has a sheet ${quoted(unknown)}; ${suggestion(unknown, knownSheets)}`);
    if (unused.length > 0)
      warn(`--sheet ${listed(unused.map(quoted))} is not used; to name one table's sheet, write FILE#SHEET`);
    return table;
  }

  /** The runs of a flag's tables, one table after another. */
  async runs(
    named: readonly string[] | undefined,
    problem: Problem,
    results?: Results,
    blocked?: BlockColumn,
  ): Promise<Row[] | undefined> {
    const parts: Row[][] = [];
    for (const name of named ?? [])
      if (isEmptyFrame(name)) this.unopened--;
      else parts.push(readRuns(await this.open(name, Object.keys(problem.variables)), problem, results, blocked));
    return named && parts.flat();
  }

  /** The rows of tables that have some of the variables. */
  async given(
    named: readonly string[] | undefined,
    problem: Problem,
    blocked?: BlockColumn,
  ): Promise<Row[] | undefined> {
    const parts: Row[][] = [];
    for (const name of named ?? [])
      parts.push(readGivenRows(await this.open(name, Object.keys(problem.variables)), problem, blocked));
    return named && parts.flat();
  }

  /** The runs of a table that must have some. */
  async design(name: string, problem: Problem, results?: Results, blocked?: BlockColumn): Promise<Row[]> {
    const table = await this.open(name, Object.keys(problem.variables));
    const rows = readRuns(table, problem, results, blocked);
    if (rows.length === 0) throw table.error(NO_RUNS);
    return rows;
  }
}
