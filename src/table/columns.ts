import { closest, listed, quoted } from "../base/words.js";
import type { Numeral } from "./delimited.js";
import { NumberReader, readingsOf } from "./numbers.js";
import { type Cell, type DecimalMark, loosely, type Table, tidy } from "./table.js";

/** A column to read: numbers, unless it has levels or is text of any kind. */
export interface Wanted {
  name: string;
  levels?: readonly string[];
  isText?: boolean;
  /** A header may add this in brackets. */
  unit?: string;
}

/** Where each wanted column is. An exact name wins; otherwise letter case and spacing do not matter. */
export function findColumns(table: Table, wanted: readonly Wanted[]): number[] {
  const { names } = table;
  const exact = new Set(wanted.map(({ name }) => tidy(name)));
  const where = (test: (header: string) => boolean) => [...names.keys()].filter((column) => test(names[column]));
  const found = wanted.map(({ name, unit }) => {
    const spellings = [name, ...(unit ? [`${name} (${unit})`, `${name} [${unit}]`] : [])].map(loosely);
    const exactly = where((header) => header === tidy(name));
    const matches =
      exactly.length > 0 ? exactly : where((header) => !exact.has(header) && spellings.includes(loosely(header)));
    if (matches.length > 1)
      throw table.error(
        `columns ${listed(matches.map((column) => String(column + 1)))} are each named ${quoted(name)}`,
      );
    if (matches.length === 1) return matches[0];
    if (table.lacksHeader)
      throw table.error(`there is no header row; add one that names ${listed(wanted.map((other) => other.name))}`);
    const others = names.filter((header) => header && !exact.has(header));
    const likely = others.find((header) => loosely(header).startsWith(`${loosely(name)} `)) ?? closest(name, others);
    const advice =
      likely === undefined
        ? `the columns are ${listed(names.filter(Boolean).map(quoted))}`
        : `if it is ${quoted(likely)}, rename that`;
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

export interface Columns {
  count: number;
  /** In the order in which they were asked for. */
  cells: (Float64Array | string[])[];
  decimal: DecimalMark;
  last: { row: number; cells: readonly (Cell | undefined)[] };
}

export function readColumns(table: Table, wanted: readonly Wanted[]): Columns {
  const places = findColumns(table, wanted);
  const numbers = new NumberReader(table);
  const cells = wanted.map(({ levels, isText }): Float64Array | string[] =>
    levels || isText ? [] : new Float64Array(64),
  );
  const last: Columns["last"] = { row: 0, cells: [] };
  let count = 0;
  table.forEachRow((row, number) => {
    const index = count++;
    last.row = number;
    last.cells = row;
    for (let j = 0; j < wanted.length; j++) {
      const [cell, { levels }] = [row[places[j]] ?? "", wanted[j]];
      if (cell === "") throw table.error(`the cell is ${table.blank}`, number, places[j]);
      let column = cells[j];
      if (Array.isArray(column)) {
        const text = levels ? levelOf(levels, cell) : String(cell);
        if (text === undefined)
          throw table.error(`expected ${listed(levels ?? [], "or")}, got ${quoted(String(cell))}`, number, places[j]);
        column.push(text);
        continue;
      }
      if (index === column.length) {
        const longer = new Float64Array(2 * index);
        longer.set(column);
        cells[j] = column = longer;
      }
      column[index] = numbers.read(
        cell,
        number,
        places[j],
        () => (value) => (cells[j] as Float64Array).set([value], index),
      );
      if (!Number.isFinite(column[index]))
        throw table.error(`expected a number, got ${quoted(String(cell))}`, number, places[j]);
    }
  });
  const decimal = numbers.finish();
  return {
    count,
    cells: cells.map((column) => (Array.isArray(column) ? column : column.subarray(0, count))),
    decimal,
    last,
  };
}

/** The columns as one object a row. */
export const rowsFrom = ({ count, cells }: Columns, wanted: readonly Wanted[]): Record<string, Cell>[] =>
  Array.from({ length: count }, (_, i) => Object.fromEntries(wanted.map(({ name }, j) => [name, cells[j][i]])));

/** For each named column: whether most of its cells that are not empty are numbers. The first rows decide. */
export function numericColumns(table: Table): boolean[] {
  const lead = table.names.map(() => 0);
  let rows = 0;
  table.forEachRow((cells) => {
    for (const [column, cell = ""] of cells.slice(0, lead.length).entries()) {
      if (cell !== "")
        lead[column] += typeof cell === "number" || Object.values(readingsOf(cell)).some(Boolean) ? 1 : -1;
    }
    return ++rows < 5000;
  });
  return lead.map((margin) => margin > 0);
}

/**
 * Whole rows as the table has them, by their index among its rows. The only change is that a column of numbers
 * gets decimal points. Codes such as 007 stay text.
 */
export function copyRows(table: Table, indices: readonly number[], decimal: DecimalMark): (Cell | Numeral)[][] {
  const places = new Map(indices.map((index, place) => [index, place]));
  const rows: (Cell | Numeral)[][] = [];
  let index = 0;
  table.forEachRow((cells) => {
    const place = places.get(index++);
    if (place !== undefined) rows[place] = table.names.map((_, column) => cells[column] ?? "");
  });
  for (const column of table.names.keys()) {
    const texts = rows.map((row) => row[column]).filter((cell) => typeof cell === "string" && cell !== "") as string[];
    // The columns that were read may all have been whole numbers, which show no decimal mark.
    const mark = [decimal, "comma" as const].find((tried) =>
      texts.every((text) => readingsOf(text)[tried] && !/^[-+]?0\d|^\+|\d{16}$/.test(text.replace(/[.,]\d+/, ""))),
    );
    for (const row of mark ? rows : []) {
      const cell = row[column];
      if (mark && typeof cell === "string" && cell !== "") row[column] = { text: readingsOf(cell)[mark] as string };
    }
  }
  return rows;
}
