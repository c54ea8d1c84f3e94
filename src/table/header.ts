// Which row names the columns, and how a name may be spelt there.
import { type Cell, filled, type Grid, loosely, SHEET_ERROR } from "./cells.js";
import { isNumeral } from "./numerals.js";

export interface Header {
  row: number;
  cells: readonly string[];
}

/** How far down a header may stand. */
const ROWS_SEARCHED = 200;

/** A unit in brackets, at the end of a header. */
export const UNIT = /\s*[([]([^()[\]]*(?:\([^()]*\)[^()[\]]*)*)[)\]]$/;
/** What programs put before a name: the mark of a comment, or a factor's letter, as in A:temp. */
const PREFIX = /^([#%]\s*|[A-Z]\d{0,2}:\s*)/;

/** The names that a header may stand for, the most literal first. */
export const spellingsOf = (header: string): string[] =>
  [header, header.replace(PREFIX, "")].flatMap((name) => [name, name.replace(UNIT, "")]);

export const isComment = (cells: readonly Cell[]): boolean =>
  /^(#|```)/.test(String(cells[0])) &&
  filled(cells) === 1 &&
  !/^#+$/.test(String(cells[0])) &&
  !SHEET_ERROR.test(String(cells[0]));

/** The first rows that are not blank. */
export function firstRows(grid: Grid, after = 0): { cells: readonly Cell[]; row: number }[] {
  const rows: { cells: readonly Cell[]; row: number }[] = [];
  grid((cells, row) => {
    if (row > after && filled(cells) > 0) rows.push({ cells, row });
    return rows.length < ROWS_SEARCHED;
  });
  return rows;
}

/** How well a grid reads as a table. Each score counts only if those before it are equal. */
export type Fit = [matches: number, aligned: number, width: number, numerals: number];

/** The likeliest header of a grid, and how well the grid reads as a table under it. */
export function findHeader(grid: Grid, expected: readonly string[] = []): Header & { fit: Fit } {
  const rows = firstRows(grid);
  if (rows.length === 0) return { row: 0, cells: [], fit: [-1, 0, 0, 0] };

  const wanted = new Set(expected.map(loosely));
  const namesIn = (cell: Cell) => (typeof cell === "string" && wanted.size > 0 ? spellingsOf(cell).map(loosely) : []);
  const matches = rows.map(({ cells }) => new Set(cells.flatMap(namesIn).filter((name) => wanted.has(name))).size);
  // With no name to go by, a title has fewer cells than the rows of the table, of which the header is the first.
  const widths = rows.map(({ cells }) => filled(cells));
  const usual = widths.toSorted((a, b) => a - b)[widths.length >> 1];
  const isWide = (width: number, i: number) =>
    width >= Math.max(Math.min(usual, 2), usual - 1) && !isComment(rows[i].cells);
  const most = Math.max(...matches);
  let at = most > 0 ? matches.indexOf(most) : Math.max(widths.findIndex(isWide), 0);
  // Of several rows of words above the first row with a number, the widest is the header.
  const firstNumbers = rows.findIndex(({ cells }, i) => i > at && cells.some(isNumeral) && widths[i] >= usual);
  for (let i = at + 1; matches[at] === 0 && i < firstNumbers; i++) if (widths[i] > widths[at] || usual === 1) at = i;

  const { row, cells } = rows[at];
  const below = rows.slice(at + 1);
  // Rows that start with their own name have one cell more than the header.
  const aligned = Math.max(
    ...(widths[at] > 1 ? [0, 1] : [0]).map(
      (extra) => below.filter((other) => other.cells.length === cells.length + extra).length,
    ),
  );
  const numerals = below.reduce((count, other) => count + other.cells.filter(isNumeral).length, 0);
  return {
    row,
    cells: cells.map(String),
    fit: [matches[at], Number(aligned > 0.8 * below.length && (widths[at] > 1 || numerals > 0)), widths[at], numerals],
  };
}

/** The first of the best-fitting readings of a file. */
export function bestFit<Reading extends { fit: Fit }>(readings: readonly Reading[]): Reading {
  return readings.reduce((best, reading) => {
    const at = reading.fit.findIndex((score, i) => score !== best.fit[i]);
    return at >= 0 && reading.fit[at] > best.fit[at] ? reading : best;
  });
}
