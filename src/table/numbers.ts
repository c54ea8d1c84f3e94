import { blaming } from "../base/errors.js";
import { quoted } from "../base/words.js";
import type { Cell } from "./cells.js";
import { type DecimalMark, PLAIN, readingsOf } from "./numerals.js";
import type { Table } from "./table.js";

/** With the other mark, this would be a whole number with a thousands separator. */
const LIKE_THOUSANDS = /^[-+]?[1-9]\d{0,2}\.\d{3}$/;
const MARKS = ["point", "comma"] as const;

/**
 * The decimal mark that a table shows, if it shows one. The columns that are known to be numbers speak first. The
 * others may hold lists such as "1,2", so their commas count only between semicolons, or after a lone 0.
 */
export function markOf(table: Table, known: readonly number[]): DecimalMark | undefined {
  const { decimal, columns } = table;
  if (decimal === "point" || decimal === "comma") return decimal;
  const own = MARKS.filter((mark) => known.some((column) => columns[column].shows[mark]));
  if (own.length > 0) return own[0];
  const [point, comma] = MARKS.map((mark) => columns.filter(({ isNumeric, shows }) => isNumeric && shows[mark]));
  if (comma.length === 0) return point.length > 0 ? "point" : undefined;
  const isSure =
    decimal === "unsure" || comma.some(({ cells }) => cells.some((cell) => /^[-−]?0,\d+$/.test(`${cell}`)));
  return isSure && point.length === 0 ? "comma" : undefined;
}

/** Reads the numerals of some columns, with one decimal mark for all. */
export class NumberReader {
  private readonly mark?: DecimalMark;
  private readonly isTold: boolean;
  private readonly groups: boolean;
  /** A lone point is the decimal one, unless something in the table speaks for commas. */
  readonly takesPoints: boolean;
  /** The first cell that showed a mark. */
  private first?: { mark: DecimalMark; cell: string; row: number };
  private readonly isMixed: boolean;

  constructor(
    private readonly table: Table,
    columns: readonly number[],
  ) {
    this.mark = markOf(table, columns);
    this.isTold = table.decimal === "point" || table.decimal === "comma";
    this.groups = table.columns.some(({ groups, isNumeric }) => groups && isNumeric);
    this.isMixed = !this.isTold && MARKS.every((mark) => columns.some((column) => table.columns[column].shows[mark]));
    this.takesPoints = !this.isMixed && (this.mark === "point" || (!this.mark && table.decimal === "either"));
  }

  /** The cell's value, or NaN if it is no number. */
  read(cell: Cell, row: number, column: number): number {
    if (typeof cell === "number") return cell;
    // Nearly every cell of nearly every table leaves here.
    if (PLAIN.test(cell) && (this.takesPoints || !cell.includes("."))) return Number(cell);
    const { table, mark } = this;
    const readings = readingsOf(cell);
    if (mark && this.isTold) return Number(readings[mark]);
    const { point, comma } = readings;
    if (point === comma) return Number(point);
    if (point === undefined || comma === undefined) {
      const shown = point === undefined ? "comma" : "point";
      this.first ??= { mark: shown, cell, row };
      if (this.first.mark === shown) return Number(point ?? comma);
      const cause = `${quoted(cell)} has a different decimal mark from ${quoted(this.first.cell)} in row ${this.first.row}`;
      throw table.error(cause, row, column);
    }
    // In a mixed table, the cell that shows it is yet to come.
    if (mark && (this.isMixed || this.groups || LIKE_THOUSANDS.test(readings[mark] ?? "")))
      return Number(readings[mark]);
    if (this.takesPoints && LIKE_THOUSANDS.test(point)) return Number(point);
    const [low, high] = [point, comma].map(Number).sort((a, b) => Math.abs(a) - Math.abs(b));
    throw blaming(
      { option: "decimal" },
      table.error(
        `${quoted(cell)} could be ${low} or ${high}; say which is the decimal mark, point or comma, with \`decimal\``,
        row,
        column,
      ),
    );
  }
}
