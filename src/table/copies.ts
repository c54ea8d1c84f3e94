// Cells that are only carried along, and must come out as they went in.
import { quoted } from "../base/words.js";
import type { Cell, Verbatim, Written } from "./cells.js";
import type { Columns } from "./columns.js";
import { markOf } from "./numbers.js";
import { type DecimalMark, decimalsOf, readingsOf } from "./numerals.js";
import { isShownInPercent, mixtureIn, spelledInPercent } from "./percentages.js";
import type { Profile } from "./profile.js";
import type { Table } from "./table.js";

/** A numeral that keeps its digits in every format. */
function asTyped(text: string): Verbatim {
  const value = Number(text);
  const isJson = /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i.test(text);
  const format = /\.\d*0$/.test(text) ? `0.${"0".repeat(decimalsOf(text))}` : undefined;
  return { text, json: isJson ? text : String(value), value, format };
}

/** Whether a column that nobody named is surely numbers under the table's mark. */
function isNumbers(table: Table, { cells, isNumeric, hasCodes, shows }: Profile, mark?: DecimalMark): boolean {
  if (!isNumeric || hasCodes || shows[mark === "comma" ? "point" : "comma"]) return false;
  const numerals = cells.map(String).flatMap((cell) => {
    const numeral = readingsOf(cell)[mark ?? "point"];
    return numeral === undefined ? [] : [{ numeral, isGrouped: numeral.length < cell.length }];
  });
  const fractions = numerals.filter(({ numeral }) => !Number.isInteger(Number(numeral))).map(({ numeral }) => numeral);
  if (!mark && table.decimal === "unsure" && fractions.length > 0) return false;
  // Versions 1.2 and 1.20 are not one number.
  if (new Set(fractions).size > new Set(fractions.map(Number)).size) return false;
  // 1,250 may be a fraction or a list, unless the column has the like of 1,250.5.
  const grouped = numerals.filter(({ isGrouped }) => isGrouped);
  return grouped.length === 0 || grouped.some(({ numeral }) => numeral.includes("."));
}

/**
 * Whole rows, by their numbers in the file. The only change is that a column of numbers gets decimal points; in doubt,
 * and in a format that has types of its own, a cell stays what it was.
 */
export function copyRows({ table, wanted, places }: Columns, numbers: readonly number[]): Written[][] {
  const read = places.filter((_, j) => !wanted[j].levels && !wanted[j].isText);
  const mark = markOf(table, read);
  const { original, unread } = table.source;
  const isConverted = table.columns.map(
    (column, j) =>
      (read.includes(j) && !wanted[places.indexOf(j)].isGuessed) || (!original && isNumbers(table, column, mark)),
  );
  const isMixed = new Map<number, boolean>();
  const lost = new Map<number, string>();
  const copy = (cell: Cell, row: number, column: number): Written => {
    const reason = cell === "" && unread?.(row, column);
    if (reason && !lost.has(column)) lost.set(column, `row ${row} is ${reason}`);
    const isText = typeof cell === "string" && isConverted[column] && !/^[-+]?(0\d|\d{16,}$)/.test(cell);
    const numeral = isText ? readingsOf(cell)[mark ?? "point"] : undefined;
    // A workbook has no way to hold 1e999.
    if (numeral !== undefined && Number.isFinite(Number(numeral))) return asTyped(numeral);
    const own = original ? original(row, column) : cell;
    // Without its sign, a percentage could no longer be told from the bare numbers of its column.
    if (isShownInPercent(own) && !isMixed.has(column)) isMixed.set(column, mixtureIn(table, column) !== undefined);
    return isMixed.get(column) ? spelledInPercent(own, "%") : own;
  };

  const copies = new Map<number, Written[]>(numbers.map((row) => [row, []]));
  table.forEachRow(
    (cells, row) => copies.get(row)?.push(...table.names.map((_, column) => copy(cells[column] ?? "", row, column))),
    [...copies.keys()].sort((a, b) => a - b),
  );
  for (const [column, reason] of lost) table.warn(`${quoted(table.names[column])} comes out empty where ${reason}`);
  return numbers.map((row) => copies.get(row) ?? []);
}

/** All but the columns with neither a name nor a cell, which a separator at the end of each line makes. */
export const columnsToKeep = ({ names }: Table, copies: readonly (readonly Written[])[]): number[] =>
  [...names.keys()].filter((column) => names[column] !== "" || copies.some((copy) => copy[column] !== ""));

/** Where rows that are written came from. */
export interface Origins {
  rows: readonly ({ table: Table; row: number } | undefined)[];
  /** For the columns that are only carried along, by their places: their headers, where all the tables spell them alike. */
  columns: ReadonlyMap<number, string>;
}

/** Some of the runs that were read, by their indices, as a table to write. */
export function excerptOf(
  read: Columns,
  indices: readonly number[],
): { names: string[]; rows: Written[][]; origins: Origins } {
  const { table } = read;
  const numbers = indices.map((index) => read.rows[index]);
  const copies = copyRows(read, numbers);
  const kept = columnsToKeep(table, copies);
  const keptOf = <Item>(row: readonly Item[]) => kept.map((column) => row[column]);
  const columns = new Map(keptOf(table.source.header.cells).entries());
  const origins = { rows: numbers.map((row) => ({ table, row })), columns };
  return { names: keptOf(table.names), rows: copies.map(keptOf), origins };
}
