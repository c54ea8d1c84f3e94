import type { Cell } from "./cells.js";
import { NumberList } from "./number-list.js";
import { type DecimalMark, decimalsOf, PLAIN, readingsOf, splitSymbol } from "./numerals.js";

/** So many cells of each column are kept, for what sums cannot tell. */
export const CELLS_KEPT = 1000;

/** Nearly every numeral of nearly every table: it can be no code, and needs no tidying. */
const ORDINARY = /^-?(0|[1-9]\d{0,14})(\.\d+)?(e[-+]\d+)?$/;
/** A leading zero, a telephone's +, more digits than a number holds, or a plate's well such as 1E5. */
const CODE = /^[-+]?0\d|^\+\d{6}|^[-+]?\d{16,}$|^\d+[eE]\d+$/;

/** A cell as a numeral in JavaScript's spelling, without its symbol, if it is one under either mark. */
export function numeralOf(cell: Cell, likely: DecimalMark): string | undefined {
  if (typeof cell === "number") return String(cell);
  if (likely === "point" && PLAIN.test(cell)) return cell;
  if (!/\d/.test(cell)) return undefined;
  const readings = readingsOf(splitSymbol(cell)[0]);
  return readings[likely] ?? readings.point ?? readings.comma;
}

/** A1 and B12 have one pattern, as have two dates, or two letters of the alphabet. */
export const patternOf = (cell: Cell): string =>
  /^[a-z]$/i.test(String(cell))
    ? "letter"
    : String(cell)
        .replace(/\p{L}+/gu, "_")
        .replace(/\d+/g, "9");

/** What one column holds, in the runs that it has been shown. */
export class Profile {
  rows = 0;
  numbers = 0;
  words = 0;
  /** Its first cells that are not empty. */
  readonly cells: Cell[] = [];
  /** Of those, the distinct numbers, the distinct words, and the patterns that the cells follow. */
  readonly values = new Set<number>();
  readonly texts = new Set<Cell>();
  readonly patterns = new Set<string>();
  /** Whether some cell is a number under this decimal mark alone. */
  readonly shows: Partial<Record<DecimalMark, true>> = {};
  /** A cell such as 1.234,5 shows that thousands are grouped. */
  groups = false;
  /** Some numeral may be a code, or has a symbol, so that it is more than its value. */
  hasCodes = false;
  /** Every cell is empty, or a number as JavaScript reads it. */
  isPlain = true;
  sum = 0;
  min = Infinity;
  max = -Infinity;
  private squares = 0;

  /** Every cell's value, if that was asked for and as long as each is a plain number. It saves reading the file twice. */
  all?: NumberList;

  constructor(
    private readonly likely: DecimalMark,
    keepsAll = false,
  ) {
    if (keepsAll) this.all = new NumberList();
  }

  add(cell: Cell): void {
    this.rows++;
    if (cell === "") {
      this.all = undefined;
      return;
    }
    const isOrdinary = typeof cell === "number" || (this.shows.point && this.likely === "point" && ORDINARY.test(cell));
    const value = isOrdinary ? Number(cell) : this.examine(cell);
    if (!this.isPlain) this.all = undefined;
    this.all?.push(isOrdinary ? value : Number(cell));
    if (this.cells.length < CELLS_KEPT) this.keep(cell, value);
    if (Number.isNaN(value)) {
      this.words++;
      return;
    }
    // Welford's update.
    const before = this.numbers > 0 ? value - this.mean : 0;
    this.numbers++;
    this.sum += value;
    this.squares += before * (value - this.mean);
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }

  private keep(cell: Cell, value: number): void {
    this.cells.push(cell);
    if (Number.isNaN(value)) this.texts.add(cell);
    else this.values.add(value);
    this.patterns.add(Number.isNaN(value) ? patternOf(cell) : "9");
  }

  private examine(cell: string): number {
    if (/^(0|-?[1-9]\d{0,14})$/.test(cell)) return Number(cell);
    this.isPlain &&= PLAIN.test(cell);
    if (!/\d/.test(cell)) return NaN;
    const [numeral, symbol] = splitSymbol(cell);
    const readings = readingsOf(numeral);
    const { point, comma } = readings;
    if (point === undefined && comma === undefined) return NaN;
    if (point === undefined || comma === undefined) {
      this.shows[point === undefined ? "comma" : "point"] = true;
      this.groups ||= (point ?? comma)?.length !== numeral.length;
    }
    this.hasCodes ||= symbol !== "" || CODE.test(numeral);
    return Number(readings[this.likely] ?? point ?? comma);
  }

  get isNumeric(): boolean {
    return this.numbers > this.words;
  }

  get isFull(): boolean {
    return this.numbers + this.words === this.rows;
  }

  get mean(): number {
    return this.sum / this.numbers;
  }

  /** The standard deviation, over the count less `lost`. */
  deviation(lost: number): number {
    return Math.sqrt(this.squares / (this.numbers - lost));
  }

  /** Whether its numbers repeat, as a factor's levels do. */
  get hasLevels(): boolean {
    return this.values.size <= (2 * Math.min(this.numbers, CELLS_KEPT)) / 3;
  }

  /** The most decimals that a kept cell records. */
  get decimals(): number {
    return Math.max(...this.cells.flatMap((cell) => numeralOf(cell, this.likely) ?? []).map(decimalsOf));
  }
}
