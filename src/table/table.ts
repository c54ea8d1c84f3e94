import { InputError } from "../base/errors.js";
import { ungarbled, type Warn } from "../base/text.js";
import { listed, quoted } from "../base/words.js";
import { type Cell, filled, type Grid, loosely, tidy, type Written } from "./cells.js";
import { firstRows, type Header, isComment } from "./header.js";
import type { NumberList } from "./number-list.js";
import { type DecimalMark, isNumeral, readingsOf, splitSymbol } from "./numerals.js";
import type { Profile } from "./profile.js";
import { subheadersOf, survey } from "./survey.js";

export interface ReadOptions {
  /** The name of the file, for messages. */
  file: string;
  /** The columns that will be asked for. They show which row is the header. */
  expected?: readonly string[];
  /** For numbers such as 1,234 that the rest of the table does not settle. */
  decimal?: DecimalMark;
  /** The sheet of a workbook, or a choice among its sheets. The default is the one that has the expected columns. */
  sheet?: string | ((sheets: readonly string[]) => string | undefined);
  /** The table has a header, even if that is all numbers. */
  hasHeader?: boolean;
  warn?: Warn;
}

/** What a format's reader makes of a file. */
export interface Source {
  grid: Grid;
  header: Header;
  /** `point` if the format has no other; `unsure` if it is one that comes with decimal commas. */
  decimal: "point" | "either" | "unsure";
  /** Spaces part the cells, so an empty one leaves no trace. */
  isSpaced?: boolean;
  /** A cell with its type and number format, where the file has such. */
  original?(row: number, column: number): Written;
  /** The sheet that was chosen, if there were several. */
  sheet?: string;
  /** Whether a workbook hides this row, or a filter does. */
  isHidden?(row: number): boolean;
  /** The cells that read as empty but are not, and why. */
  unread?(row: number, column: number): string | undefined;
}

/** The runs below a header. Rows are walked and not held, since a table can have millions of cells. */
export class Table {
  readonly file: string;
  readonly names: readonly string[];
  /** For each column, what stands between its name and its numbers, such as a unit. */
  readonly subheaders: readonly (readonly string[])[];
  readonly columns: readonly Profile[];
  /** As in a `Survey`. */
  readonly runRows: NumberList;
  readonly decimal: DecimalMark | Source["decimal"];
  /** The first row below the header and its units. */
  readonly firstRow: number;
  private leftOut = new Set<number>();

  constructor(
    readonly source: Source,
    private readonly options: ReadOptions,
  ) {
    const { grid, header, sheet } = source;
    const file = sheet === undefined ? options.file : `${options.file}, sheet ${quoted(sheet)}`;
    this.file = file;
    this.decimal = options.decimal ?? source.decimal;
    // NumPy writes its header as a comment.
    const isMeant = (name: string) => options.expected?.map(loosely).includes(loosely(name)) ?? !name.includes(" ");
    this.names = header.cells
      .map(tidy)
      .map((name, j) => (j === 0 && name.startsWith("# ") && isMeant(name.slice(2)) ? name.slice(2) : name));
    if (filled(this.names) === 0) throw new InputError(`${file}: the table is empty`, { file });

    const first = firstRows(grid, header.row).filter(({ cells }) => !isComment(cells));
    const subheaders = source.decimal === "point" ? [] : subheadersOf(first);
    this.subheaders = this.names.map((_, j) =>
      subheaders.map(({ cells }) => ungarbled(String(cells[j] ?? ""))).filter(Boolean),
    );
    this.firstRow = first[subheaders.length]?.row ?? header.row + 1;
    const expected = options.expected && new Set(options.expected);
    const isWanted = this.names.map((name) => expected?.has(name) ?? true);
    const found = survey((visit) => this.forEachRow(visit), isWanted, this.likelyMark(first));
    this.columns = found.columns;
    this.runRows = found.runRows;
    this.leftOut = found.leftOut;
    for (const { cells, row } of subheaders)
      if (cells.some((cell, j) => /\p{L}/u.test(String(cell)) && this.columns[j]?.isNumeric === false))
        this.warn(`row ${row} has words where the runs have numbers, and is taken for a part of the header`);
    for (const warning of found.warnings) this.warn(warning);
    this.warnOfUnseen();
  }

  /** What is read otherwise than a spreadsheet shows it. */
  private warnOfUnseen(): void {
    const { header, isHidden } = this.source;
    const garbled = header.cells.find((name) => ungarbled(name) !== name);
    if (garbled)
      this.warn(
        `${quoted(garbled)} is read as ${quoted(tidy(garbled))}: a spreadsheet has taken UTF-8 for Windows-1252`,
      );
    const hidden = isHidden ? Array.from(this.runRows.values.filter(isHidden), String) : [];
    const which = hidden.length > 1 ? `rows ${listed(hidden)} are` : `row ${hidden} is`;
    if (hidden.length > 0)
      this.warn(`${which} hidden or filtered out, but read all the same; delete a row to leave it out`);
  }

  /** A first guess, which serves only to compare rows with each other. */
  private likelyMark(rows: readonly { cells: readonly Cell[] }[]): DecimalMark {
    if (this.decimal === "point" || this.decimal === "comma") return this.decimal;
    let lead = this.decimal === "unsure" ? 0.5 : 0;
    for (const cell of rows.flatMap(({ cells }) => cells.slice(0, 100))) {
      const { point, comma } = readingsOf(typeof cell === "string" ? splitSymbol(cell)[0] : "");
      lead += Number(comma !== undefined) - Number(point !== undefined);
    }
    return lead > 0 ? "comma" : "point";
  }

  warn(message: string): void {
    this.options.warn?.(`${this.file}: ${message}`);
  }

  error(cause: string, row = this.source.header.row, column?: number): InputError {
    const { file, names } = this;
    // JSON has no row for its header.
    if (row === 0 && column === undefined) return new InputError(`${file}: ${cause}`, { file });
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
    // The keys of JSON are in no row.
    if (this.options.hasHeader || this.source.header.row === 0) return false;
    return this.names.every((name) => name === "" || isNumeral(name));
  }

  /** Visits each run, or at least those of `only`, which are in rising order. A row may be shorter than the header. */
  forEachRow(visit: (cells: readonly Cell[], row: number) => void, only?: readonly number[]): void {
    const { grid, header, isSpaced } = this.source;
    const width = this.names.length;
    let next = 0;
    const isNeeded = (first: number, last: number) => {
      while (only && only[next] < first) next++;
      return !only || only[next] <= last;
    };
    // Files that were joined repeat their header.
    const isHeader = (cells: readonly Cell[]) =>
      width > 1 && cells[0] === header.cells[0] && header.cells.every((name, j) => name === cells[j]);
    grid((cells, row) => {
      const mayBeBlank =
        cells[0] === "" || cells.length < width || (typeof cells[0] === "string" && /^[#`]/.test(cells[0]));
      if (row < this.firstRow || (mayBeBlank && (filled(cells) === 0 || isComment(cells)))) return true;
      if (this.leftOut.has(row) || isHeader(cells)) return true;
      if (isSpaced && cells.length !== width) {
        const advice = "between spaces, put text with spaces in quotes, and write NA for an empty cell";
        throw this.error(`it has ${cells.length} cells and the header has ${width}; ${advice}`, row);
      }
      const extra = cells.length > width ? cells.findIndex((cell, column) => column >= width && cell !== "") : -1;
      if (extra >= 0) {
        throw this.error(
          `the header has only ${width} columns; if this row has decimal commas, put those numbers in quotes`,
          row,
          extra,
        );
      }
      visit(cells, row);
      return true;
    }, only && isNeeded);
  }
}
