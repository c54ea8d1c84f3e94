import { closest, listed, quoted } from "../base/words.js";
import { type Cell, loosely, NO_RESULT, tidy } from "./cells.js";
import { spellingsOf, UNIT } from "./header.js";
import { NumberReader } from "./numbers.js";
import { readingsOf, shifted, splitSymbol } from "./numerals.js";
import type { Table } from "./table.js";

/** A column to read: numbers, unless it has levels or is text of any kind. */
export interface Wanted {
  name: string;
  levels?: readonly string[];
  isText?: boolean;
  /** The table may state it: in the header, under it, or in each cell. */
  unit?: string;
  /** What an empty cell stands for. Without this it is refused. */
  ifEmpty?: number;
  /** It has `when`. An empty cell, or a word such as NA, reads as null. */
  isConditional?: boolean;
  /** A run may have none, which reads as NaN. */
  isResult?: boolean;
  /** Only the spacing of its numbers matters, so a % needs no word. */
  isRelative?: boolean;
  /** Nobody said that it is numbers, so it may be codes. */
  isGuessed?: boolean;
}

/** One spelling for a unit. Letter case stays, as in mPa and MPa, except for the litre. */
const plainUnit = (unit: string): string =>
  unit
    .normalize("NFKC")
    .replace(/^[([](.*)[)\]]$|\s|\^/g, "$1")
    .replace(/^(deg(rees)?|°|o)(?=[CF]$)/, "")
    .replaceAll("μ", "u")
    .replace(/\b([mcdun]?)l\b/g, "$1L");

/** The columns that a name may mean. An exact name wins; otherwise letter case and spacing do not matter. */
function matchesOf({ names }: Table, { name, unit }: Wanted, exact: ReadonlySet<string>): number[] {
  const where = (test: (header: string) => boolean) => [...names.keys()].filter((column) => test(names[column]));
  const isUnit = (header: string) =>
    !unit || loosely(plainUnit(UNIT.exec(header)?.[1] ?? "")) === loosely(plainUnit(unit));
  const tidied = tidy(name);
  const exactly = where((header) => header === tidied);
  // Spelling every header anew for each of a spectrum's columns would take many minutes.
  if (exactly.length > 0) return exactly;
  const free = where((header) => !exact.has(header)).map((column) => ({ column, ways: spellingsOf(names[column]) }));
  for (const way of [0, 1, 2, 3]) {
    for (const plain of [tidy, loosely]) {
      const sought = plain(name);
      const matches = free.filter(({ column, ways: { [way]: spelling } }) => {
        const isOthers = spelling !== tidied && exact.has(spelling);
        return !isOthers && plain(spelling) === sought && (way % 2 === 0 || isUnit(names[column]));
      });
      if (matches.length > 0) return matches.map(({ column }) => column);
    }
  }
  return [];
}

export const hasColumn = (table: Table, wanted: Wanted, beside: readonly Wanted[] = []): boolean =>
  matchesOf(table, wanted, new Set(beside.map(({ name }) => tidy(name)))).length > 0;

/** Where each wanted column is. */
export function findColumns(table: Table, wanted: readonly Wanted[]): number[] {
  const { names } = table;
  const exact = new Set(wanted.map(({ name }) => tidy(name)));
  const found = wanted.map((column) => {
    const { name } = column;
    const matches = matchesOf(table, column, exact);
    if (matches.length > 1)
      throw table.error(`columns ${listed(matches.map((place) => String(place + 1)))} are each named ${quoted(name)}`);
    if (matches.length === 1) return matches[0];
    if (table.lacksHeader)
      throw table.error(`there is no header row; add one that names ${listed(wanted.map((other) => other.name))}`);
    const others = names.filter((header) => header && !exact.has(header));
    const likely = others.find((header) => loosely(header).startsWith(`${loosely(name)} `)) ?? closest(name, others);
    const advice =
      likely === undefined
        ? `the columns are ${listed(names.filter(Boolean).map(quoted))}`
        : `if it is ${quoted(likely)}, rename that${column.unit && UNIT.test(likely) ? `, with its numbers in ${column.unit}` : ""}`;
    throw table.error(`there is no column ${quoted(name)}; ${advice}`);
  });
  const shared = found.findIndex((column, i) => found.indexOf(column) < i);
  if (shared >= 0)
    throw table.error(
      `this could be ${wanted[found.indexOf(found[shared])].name} or ${wanted[shared].name}`,
      undefined,
      found[shared],
    );
  return found;
}

/** Names a unit that the table states and the problem does not. Nothing is converted. */
function checkUnit(table: Table, { name, unit }: Wanted, column: number): void {
  const header = table.names[column];
  const inHeader = UNIT.test(name) ? undefined : UNIT.exec(header)?.[1];
  const stated = [inHeader ?? [], table.subheaders[column]].flat().filter((text) => /[^-=_:]/.test(text));
  if (unit && stated.length > 0 && !stated.some((text) => plainUnit(text) === plainUnit(unit)))
    table.warn(
      `${name} is in ${listed(stated, "or")} here, but in ${unit} in the problem; its numbers are not converted`,
    );
  if (!unit && inHeader) table.warn(`the column ${quoted(header)} is taken for ${name}`);
}

/** A spreadsheet turns the level 1.50 into 1.5 or 1,5, and true into TRUE. */
function levelOf(levels: readonly string[], cell: Cell): string | undefined {
  const text = String(cell);
  if (levels.includes(text)) return text;
  const { point, comma } = readingsOf(text);
  const alike = levels.filter(
    (level) => loosely(level) === loosely(text) || Number(readingsOf(level).point) === Number(point ?? comma),
  );
  return alike.length === 1 ? alike[0] : undefined;
}

/** Reads one column's numbers, which may all have one symbol: a currency, a % or the declared unit. */
function numbersOf(table: Table, reader: NumberReader, wanted: Wanted, column: number) {
  const { name, unit, isResult, isRelative } = wanted;
  const inPercent = unit?.includes("%");
  let first: { symbol: string; cell: string; row: number } | undefined;
  const { hasCodes: hasSymbols, isPlain, min, max } = table.columns[column];
  // Nearly every column of a large table leaves here.
  if (isPlain && reader.takesPoints && !inPercent && Number.isFinite(max - min)) return (cell: Cell) => Number(cell);
  return (cell: Cell, row: number): number => {
    if (typeof cell === "number") {
      // A workbook holds 0.05 where it shows 5%.
      const original = inPercent ? table.source.original?.(row, column) : undefined;
      const format = typeof original === "object" ? original.format?.replace(/"[^"]*"|\\./g, "") : undefined;
      return format?.includes("%") ? shifted(cell, 2) : cell;
    }
    if (isResult && NO_RESULT.test(cell)) return NaN;
    const bare = unit && cell.endsWith(unit) ? cell.slice(0, -unit.length).trimEnd() : cell;
    const [numeral, symbol] = hasSymbols ? splitSymbol(bare) : [bare, ""];
    const isOtherUnit = symbol === "%" && unit !== undefined && !inPercent;
    const value = isOtherUnit ? NaN : reader.read(numeral, row, column);
    if (!Number.isFinite(value)) {
      const expected = isResult ? "a number, or nothing for a run with no result" : "a number";
      throw table.error(`expected ${expected}, got ${quoted(cell)}`, row, column);
    }
    if (!hasSymbols || inPercent || value === 0) return value;
    if (!first && symbol === "%" && !isRelative)
      table.warn(`${name} is in percent, so ${quoted(cell)} is read as ${shifted(value, -2)}`);
    if (!first && symbol !== "" && unit && !unit.includes(symbol))
      table.warn(`${name} is in ${symbol} here, but in ${unit} in the problem; its numbers are not converted`);
    first ??= { symbol, cell, row };
    if (symbol !== first.symbol)
      throw table.error(`${quoted(cell)} is not in the unit of ${quoted(first.cell)} in row ${first.row}`, row, column);
    return symbol === "%" ? shifted(value, -2) : value;
  };
}

const isInactive = (cell: Cell, levels: readonly string[] = []): boolean =>
  typeof cell === "string" &&
  /^(|-|nan|na|n\/a|null|none|#n\/a)$/i.test(cell) &&
  (cell === "" || levelOf(levels, cell) === undefined);

/** What was read of a table. */
export interface Columns {
  table: Table;
  wanted: readonly Wanted[];
  /** Where each wanted column is. */
  places: number[];
  /** For each run, its row in the file. */
  rows: Int32Array;
  /** In the order in which they were asked for. */
  cells: (Float64Array | string[])[];
}

export function readColumns(table: Table, wanted: readonly Wanted[]): Columns {
  const places = findColumns(table, wanted);
  const isText = wanted.map(({ levels, isText }) => levels !== undefined || isText);
  const reader = new NumberReader(
    table,
    places.filter((_, j) => !isText[j]),
  );
  const numbers = wanted.map((column, j) => {
    checkUnit(table, column, places[j]);
    return numbersOf(table, reader, column, places[j]);
  });
  const rows = new Int32Array(table.columns[0].rows);
  const cells = wanted.map((_, j): Float64Array | string[] => (isText[j] ? [] : new Float64Array(rows.length)));
  let index = 0;
  table.forEachRow((row, number) => {
    for (let j = 0; j < wanted.length; j++) {
      const [cell, column, { levels, ifEmpty, isResult, isConditional }] = [row[places[j]] ?? "", cells[j], wanted[j]];
      if (isConditional && isInactive(cell, levels) && !table.source.unread?.(number, places[j])) {
        if (Array.isArray(column)) column.push("");
        else column[index] = NaN;
        continue;
      }
      if (cell === "") {
        const unread = table.source.unread?.(number, places[j]);
        if (unread || (ifEmpty === undefined && !isResult))
          throw table.error(`the cell is ${unread ?? "empty"}`, number, places[j]);
      }
      if (Array.isArray(column)) {
        const text = levels && cell !== "" ? levelOf(levels, cell) : String(cell);
        if (text === undefined)
          throw table.error(`expected ${listed(levels ?? [], "or")}, got ${quoted(String(cell))}`, number, places[j]);
        column.push(text);
      } else column[index] = cell === "" ? (ifEmpty ?? NaN) : numbers[j](cell, number);
    }
    rows[index++] = number;
  });
  return { table, wanted, places, rows, cells };
}

/** The columns as one object a run. */
export const rowsFrom = ({ wanted, rows, cells }: Columns): Record<string, Cell>[] =>
  Array.from(rows, (_, i) =>
    Object.fromEntries(
      wanted.map(({ name, isConditional }, j) => [
        name,
        isConditional && (cells[j][i] === "" || Number.isNaN(cells[j][i])) ? (null as never) : cells[j][i],
      ]),
    ),
  );
