// The cells of the wanted columns, as numbers and levels.

import { ungarbled } from "../base/text.js";
import { listed, quoted } from "../base/words.js";
import { isPercent } from "../problem/declared.js";
import { isPending, PENDING, splitBound } from "../results/outcome.js";
import { type Cell, loosely, NO_RESULT } from "./cells.js";
import { NumberReader } from "./numbers.js";
import { readingsOf, shifted, splitSymbol } from "./numerals.js";
import { checkPercentages, isShownInPercent } from "./percentages.js";
import type { Profile } from "./profile.js";
import type { Table } from "./table.js";
import { checkUnit, findColumns, type Wanted } from "./wanted.js";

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

/** Whether a column's cells mean just what JavaScript reads, as in nearly every column of a large table. */
const readsPlainly = ({ isPlain, min, max }: Profile, reader: NumberReader, { unit }: Wanted): boolean =>
  isPlain && reader.takesPoints && !isPercent(unit) && Number.isFinite(max - min);

/** Reads one column's numbers, which may all have one symbol: a currency, a % or the declared unit. */
function numbersOf(table: Table, reader: NumberReader, wanted: Wanted, column: number) {
  const { name, unit, isResult, isOutcome, isRelative } = wanted;
  const inPercent = isPercent(unit);
  let first: { symbol: string; cell: string; row: number } | undefined;
  const { hasCodes: hasSymbols } = table.columns[column];
  if (readsPlainly(table.columns[column], reader, wanted)) return (cell: Cell) => Number(cell);
  return (cell: Cell, row: number): number => {
    if (typeof cell === "number")
      return inPercent && isShownInPercent(table.source.original?.(row, column)) ? shifted(cell, 2) : cell;
    if (isResult && NO_RESULT.test(cell)) return NaN;
    const text = unit ? ungarbled(cell) : cell;
    const bare = unit && text.endsWith(unit) ? text.slice(0, -unit.length).trimEnd() : cell;
    const [numeral, symbol] = hasSymbols ? splitSymbol(bare) : [bare, ""];
    const isOtherUnit = symbol === "%" && unit !== undefined && !inPercent;
    const value = isOtherUnit ? NaN : reader.read(numeral, row, column);
    if (!Number.isFinite(value)) {
      const others = isOutcome ? `, a bound such as <0.1, "${PENDING}"` : "";
      const expected = isResult ? `a number${others}, or nothing for a run with no result` : "a number";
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
  /** For each of them, by the index of the run: the outcomes that are more than a number, and "" for an empty one. */
  outcomes: Map<number, string>[];
}

/** A bound or the word for pending, in the library's spelling. */
function spelledOutcome(cell: Cell, read: (numeral: string) => number): string | undefined {
  if (typeof cell === "number") return undefined;
  const bound = splitBound(cell);
  if (bound && /\d/.test(bound.rest)) return bound.sign + read(bound.rest);
  return isPending(cell) ? PENDING : cell === "" ? "" : undefined;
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
    if (!isText[j]) checkPercentages(table, places[j], isPercent(column.unit));
    return numbersOf(table, reader, column, places[j]);
  });
  const profiles = places.map((place) => table.columns[place]);
  const kept = profiles.flatMap((own, j) =>
    own.all && !isText[j] && readsPlainly(own, reader, wanted[j]) ? own.all : [],
  );
  for (const own of table.columns) own.all = undefined;
  const outcomes = wanted.map(() => new Map<number, string>());
  if (kept.length > 0 && kept.length === wanted.length)
    return {
      table,
      wanted,
      places,
      rows: Int32Array.from(table.runRows.values),
      cells: kept.map((list) => list.values),
      outcomes,
    };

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
      const outcome = wanted[j].isOutcome ? spelledOutcome(cell, (numeral) => numbers[j](numeral, number)) : undefined;
      if (outcome !== undefined) outcomes[j].set(index, outcome);
      if (Array.isArray(column)) {
        const text = levels && cell !== "" ? levelOf(levels, cell) : String(cell);
        if (text === undefined)
          throw table.error(`expected ${listed(levels ?? [], "or")}, got ${quoted(String(cell))}`, number, places[j]);
        column.push(text);
      } else column[index] = cell === "" || outcome ? (ifEmpty ?? NaN) : numbers[j](cell, number);
    }
    rows[index++] = number;
  });
  return { table, wanted, places, rows, cells, outcomes };
}

/** The columns as one object a run. */
export const rowsFrom = ({ wanted, rows, cells, outcomes }: Columns): Record<string, Cell>[] =>
  Array.from(rows, (_, i) =>
    Object.fromEntries(
      wanted.map(({ name, isConditional }, j) => [
        name,
        isConditional && (cells[j][i] === "" || Number.isNaN(cells[j][i]))
          ? (null as never)
          : outcomes[j].get(i) || cells[j][i],
      ]),
    ),
  );
