import { quoted } from "../base/words.js";
import type { Cell, DecimalMark, Table } from "./table.js";

/** A numeral in JavaScript's spelling under each decimal mark that it can have. */
type Readings = Partial<Record<DecimalMark, string>>;

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/;
/** With the other mark, this would be a whole number with a thousands separator. */
const LIKE_THOUSANDS = /^[-+]?[1-9]\d{0,2}\.\d{3}$/;
const GROUPED = /^[-+]?[1-9]\d{0,2}([,' ])\d{3}(\1\d{3})*(\.\d*)?$/;

export function readingsOf(cell: string): Readings {
  const text = cell
    .replace(/[−–]/g, "-")
    .replace(/[\u00a0\u2009\u202f]/g, " ")
    .replaceAll("’", "'");
  const withPoint = (numeral: string) =>
    PLAIN.test(numeral) ? numeral : GROUPED.test(numeral) ? numeral.replace(/[,' ]/g, "") : undefined;
  return { point: withPoint(text), comma: withPoint(text.replace(/[.,]/g, (mark) => (mark === "." ? "," : "."))) };
}

/**
 * Reads a table's numerals with one decimal mark. Some, such as 1,234, mean different things under the two,
 * so those wait until the rest of the table has shown which it uses.
 */
export class NumberReader {
  private readonly evidence: Partial<Record<DecimalMark, { cell: string; row: number; column: number }>> = {};
  private readonly waiting: { cell: string; row: number; column: number; store: (value: number) => void }[] = [];
  /** A cell such as 1.234,5 shows that the table groups thousands. */
  private groups = false;

  constructor(private readonly table: Table) {}

  /** The cell's value; NaN if it is no number, and 0 for now if `store` will get it when the table is finished. */
  read(cell: Cell, row: number, column: number, store: () => (value: number) => void): number {
    if (typeof cell === "number") return cell;
    const { decimal } = this.table;
    // Nearly every cell of nearly every table leaves here.
    if (
      PLAIN.test(cell) &&
      (decimal === "point" || (this.evidence.point && decimal !== "comma") || !cell.includes("."))
    )
      return Number(cell);
    const readings = readingsOf(cell);
    if (decimal === "point" || decimal === "comma") return Number(readings[decimal]);
    const { point, comma } = readings;
    if (point === comma) return Number(point);
    if (point !== undefined && comma !== undefined) {
      this.waiting.push({ cell, row, column, store: store() });
      return 0;
    }
    this.evidence[point === undefined ? "comma" : "point"] ??= { cell, row, column };
    this.groups ||= /[.,].*[.,]/.test(cell);
    return Number(point ?? comma);
  }

  /** Settles the numerals that were waiting, and returns the table's decimal mark. */
  finish(): DecimalMark {
    const { table, waiting } = this;
    if (table.decimal === "point" || table.decimal === "comma") return table.decimal;
    const { point, comma } = this.evidence;
    if (point && comma) {
      const [first, second] =
        point.row < comma.row || (point.row === comma.row && point.column < comma.column)
          ? [point, comma]
          : [comma, point];
      throw table.error(
        `${quoted(second.cell)} has a different decimal mark from ${quoted(first.cell)} in row ${first.row}`,
        second.row,
        second.column,
      );
    }
    const mark = comma ? "comma" : "point";
    for (const { cell, row, column, store } of waiting) {
      const readings = readingsOf(cell);
      const isDecimal = LIKE_THOUSANDS.test(readings[mark] ?? "");
      const isSettled = isDecimal ? Boolean(point ?? comma) || table.decimal === "either" : this.groups;
      if (!isSettled) {
        const [low, high] = Object.values(readings)
          .map(Number)
          .sort((a, b) => Math.abs(a) - Math.abs(b));
        throw table.error(
          `${quoted(cell)} could be ${low} or ${high}; say which is the decimal mark, point or comma, with \`decimal\``,
          row,
          column,
        );
      }
      store(Number(readings[mark]));
    }
    return mark;
  }
}
