import { InputError } from "../base/errors.js";
import type { Warn } from "../base/text.js";
import { quoted } from "../base/words.js";

/** Text is trimmed, and an empty cell is "". Only JSON and xlsx have cells that are numbers already. */
export type Cell = string | number;

/** Rows of cells as a file has them, numbered as its user sees them. Returning false stops the walk. */
export type Grid = (visit: (cells: readonly Cell[], row: number) => boolean | undefined) => void;

export type DecimalMark = "point" | "comma";

export interface ReadOptions {
  /** The name of the file, for messages. */
  file: string;
  /** The columns that will be asked for. They show which row is the header. */
  expected?: readonly string[];
  /** For numbers such as 1,234 that the rest of the table does not settle. */
  decimal?: DecimalMark;
  /** The sheet of a workbook. The default is the one that has the expected columns. */
  sheet?: string;
  warn?: Warn;
}

/** How far down a header may stand. */
const ROWS_SEARCHED = 200;

export const tidy = (text: string): string =>
  text
    .normalize()
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/\s+/g, " ")
    .trim();

/** What a name is matched by when it is not there exactly. */
export const loosely = (text: string): string => tidy(text).toLowerCase();

const filled = (cells: readonly Cell[]): number => cells.filter((cell) => cell !== "").length;

const isNumeral = (cell: Cell): boolean =>
  typeof cell === "number" || /^[-+−]?[\d.,]*\d[\d.,]*(e[-+]?\d+)?$/i.test(cell);

const isComment = (cells: readonly Cell[]): boolean =>
  String(cells[0]).startsWith("#") && filled(cells) === 1 && !/^#\S+[!?A]$|^#+$/.test(String(cells[0]));

/** The likeliest header of a grid, and how well the grid reads as a table under it. */
export function findHeader(
  grid: Grid,
  expected: readonly string[] = [],
): { row: number; cells: string[]; fit: number[] } {
  const rows: { cells: readonly Cell[]; row: number }[] = [];
  grid((cells, row) => {
    if (filled(cells) > 0) rows.push({ cells, row });
    return rows.length < ROWS_SEARCHED;
  });
  if (rows.length === 0) return { row: 0, cells: [], fit: [-1] };

  const wanted = new Set(expected.map(loosely));
  const matches = rows.map(
    ({ cells }) =>
      new Set(
        cells
          .map((cell) =>
            loosely(String(cell).replace(/\s*[([].*[)\]]$/, (unit) => (wanted.has(loosely(String(cell))) ? unit : ""))),
          )
          .filter((name) => wanted.has(name)),
      ).size,
  );
  // With no name to go by, a title has fewer cells than the rows of the table, of which the header is the first.
  const widths = rows.map(({ cells }) => filled(cells));
  const usual = widths.toSorted((a, b) => a - b)[widths.length >> 1];
  const isWide = (i: number) => widths[i] >= Math.max(Math.min(usual, 2), usual - 1) && !isComment(rows[i].cells);
  let at =
    Math.max(...matches) > 0
      ? matches.indexOf(Math.max(...matches))
      : Math.max(
          widths.findIndex((_, i) => isWide(i)),
          0,
        );
  // Of several rows of words above the first row with a number, the widest is the header.
  const firstNumbers = rows.findIndex(
    ({ cells }, i) => i > at && cells.filter(isNumeral).length > 0 && widths[i] >= usual,
  );
  for (let i = at + 1; matches[at] === 0 && i < firstNumbers; i++) if (widths[i] > widths[at] || usual === 1) at = i;

  const { row, cells } = rows[at];
  const below = rows.slice(at + 1);
  const aligned = below.filter((other) => other.cells.length === cells.length).length / Math.max(below.length, 1);
  const numerals = below.reduce((count, other) => count + other.cells.filter(isNumeral).length, 0);
  return {
    row,
    cells: cells.map((cell) => String(cell)),
    fit: [matches[at], Number(aligned > 0.8 && (widths[at] > 1 || numerals > 0)), widths[at], numerals],
  };
}

/** The first of the best-fitting readings of a file. */
export function bestFit<Reading extends { fit: number[] }>(readings: readonly Reading[]): Reading {
  return readings.reduce((best, reading) => {
    const at = reading.fit.findIndex((score, i) => score !== best.fit[i]);
    return at >= 0 && reading.fit[at] > best.fit[at] ? reading : best;
  });
}

/** A header and the rows below it. Rows are walked and not held, since a table can have millions of cells. */
export class Table {
  readonly names: readonly string[];

  constructor(
    readonly file: string,
    private readonly grid: Grid,
    private readonly header: { row: number; cells: readonly string[] },
    /** `point` if the format has no other; `unsure` if it is one that comes with decimal commas. */
    readonly decimal: DecimalMark | "either" | "unsure",
    /** What a cell that reads as empty may be. */
    readonly blank = "empty",
  ) {
    this.names = header.cells.map(tidy);
    if (filled(this.names) === 0) throw new InputError(`${file}: the table is empty`, { file });
  }

  error(cause: string, row = this.header.row, column?: number): InputError {
    const { file, names } = this;
    const name =
      column === undefined ? "" : `, column ${column + 1}${names[column] ? ` (${quoted(names[column])})` : ""}`;
    return new InputError(`${file}, row ${row}${name}: ${cause}`, {
      file,
      line: row,
      column: column === undefined ? undefined : column + 1,
    });
  }

  /** Whether the header looks like a row of data, so that the real one must be missing. */
  get lacksHeader(): boolean {
    return this.names.every((name) => name === "" || isNumeral(name));
  }

  /** Visits each row that is not blank, until `visit` returns false. A cell that a short row lacks is undefined. */
  forEachRow(visit: (cells: readonly (Cell | undefined)[], row: number) => unknown): void {
    const width = this.names.length;
    this.grid((cells, row) => {
      if (
        row <= this.header.row ||
        ((cells[0] === "" || cells.length < width || String(cells[0])[0] === "#") &&
          (filled(cells) === 0 || isComment(cells)))
      )
        return;
      const extra = cells.length > width ? cells.findIndex((cell, column) => column >= width && cell !== "") : -1;
      if (extra >= 0) {
        throw this.error(
          `the header has only ${width} columns; if this row has decimal commas, put those numbers in quotes`,
          row,
          extra,
        );
      }
      return visit(cells, row) !== false;
    });
  }
}
