// Reads xlsx, xlsb, xls and ods.
import { type CellObject, read, SSF, type WorkBook } from "@e965/xlsx";
import { blaming, InputError } from "../base/errors.js";
import { listed, quoted, suggestion } from "../base/words.js";
import { type Fail, unpackedWorkbook } from "./archives.js";
import type { Cell, Grid, Written } from "./cells.js";
import { bestFit, findHeader } from "./header.js";
import type { ReadOptions, Source } from "./table.js";

const ERRORS: Record<number, string> = {
  0: "#NULL!",
  7: "#DIV/0!",
  15: "#VALUE!",
  23: "#REF!",
  29: "#NAME?",
  36: "#NUM!",
};
const DAY = 86_400_000;
/** Days count from the end of 1899, with a 29 February 1900 that never was; or, on old Macs, from 1904. */
const [DAYS_TO_1970, DAYS_TO_1904, FALSE_LEAP_DAY] = [25_569, 1462, 60];

/** What a number format shows of time. Literal text, colours and locales aside, that is in its letters. */
function timeIn(format: string): "date" | "clock" | "duration" | undefined {
  const codes = format.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am\/pm/gi, "");
  if (/\[[hms]+\]/i.test(codes)) return "duration";
  return /[dy]|^[^hs]*m[^hs]*$/i.test(codes) ? "date" : /[hs]/i.test(codes) ? "clock" : undefined;
}

/** A date or a time as ISO 8601 writes it, to the nearest millisecond; a duration as 25:15:00. */
function timeText(days: number, kind: "date" | "clock" | "duration"): string {
  const isDate = kind === "date" && days >= 1;
  const shift = isDate ? Number(days < FALSE_LEAP_DAY) - DAYS_TO_1970 : 0;
  const time = Math.round(Math.abs(days) * DAY) + shift * DAY;
  const iso = new Date(time).toISOString().replace(/(\.000)?Z$/, "");
  if (isDate) return iso.replace("T00:00:00", "");
  return `${days < 0 ? "-" : ""}${String(Math.floor(time / 3_600_000)).padStart(2, "0")}${iso.slice(13)}`;
}

/** The last day of the year 9999. A larger number is no date, whatever its format. */
const LAST_DAY = 2_958_465;

/** A cell with all that it shows. Its `text` is what a CSV file gets. */
function originalOf(cell: CellObject | undefined, from1904: boolean): Written {
  if (cell?.v === undefined || cell.t === "z") return "";
  const { t: type, v: value } = cell;
  if (type === "e") return ERRORS[Number(value)] ?? "#N/A";
  if (typeof value === "boolean") return { text: String(value), json: String(value), value };
  if (typeof value !== "number") return String(value);
  if (!Number.isFinite(value)) return "";
  const format = typeof cell.z === "string" ? cell.z : "General";
  if (format === "General") return value;
  const kind = Math.abs(value) <= LAST_DAY ? timeIn(format) : undefined;
  if (kind) {
    const isDate = kind === "date" || (kind === "clock" && value > FALSE_LEAP_DAY);
    const days = value + (from1904 && isDate ? DAYS_TO_1904 : 0);
    const text = timeText(days, isDate ? "date" : kind);
    return { text, json: JSON.stringify(text), value: days, format };
  }
  // A format such as 00000 makes a code of a number.
  if (!/^00[-0 ]*$/.test(format) || !Number.isInteger(value))
    return { text: `${value}`, json: `${value}`, value, format };
  const text: string = SSF.format(format, value);
  return { text, json: JSON.stringify(text), value, format };
}

function cellOf(original: Written): Cell {
  if (typeof original !== "object") return typeof original === "string" ? original.trim() : original;
  return typeof original.value === "number" && original.text === original.json ? original.value : original.text;
}

function parse(bytes: Uint8Array, fail: Fail): WorkBook {
  const isZip = bytes[0] === 0x50;
  try {
    const { whole, isOpenDocument } = isZip ? unpackedWorkbook(bytes, fail) : { whole: bytes, isOpenDocument: false };
    // Only a stub shows a formula that has no value. OpenDocument would get one for each of a million empty rows.
    const sheetStubs = isZip && !isOpenDocument;
    return read(whole, { type: "array", dense: true, cellNF: true, cellText: false, cellHTML: false, sheetStubs });
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { message } = error as Error;
    if (/password|encrypt/i.test(message)) throw fail("this workbook has a password; save it without one");
    throw fail(`this is not a readable ${isZip ? "xlsx" : "xls"} workbook (${message})`);
  }
}

export function readWorkbook(bytes: Uint8Array, { expected, sheet: choice }: ReadOptions, fail: Fail): Source {
  const book = parse(bytes, fail);
  const from1904 = Boolean(book.Workbook?.WBProps?.date1904);
  const names = book.SheetNames.filter((name) => book.Sheets[name]?.["!type"] !== "chart");
  if (names.length === 0) throw fail("the workbook has no sheet");
  const wanted = typeof choice === "function" ? choice(names) : choice;
  if (wanted !== undefined && !names.includes(wanted))
    throw fail(`there is no sheet ${quoted(wanted)}; ${suggestion(wanted, names)}`);

  const readings = (wanted === undefined ? names : [wanted]).map((sheet) => {
    if (!book.Sheets[sheet]) throw fail(`the sheet ${quoted(sheet)} is damaged`);
    const data: (CellObject[] | undefined)[] = book.Sheets[sheet]["!data"] ?? [];
    const width =
      data.reduce((most, cells) => Math.max(most, cells?.findLastIndex((cell) => cell?.t !== "z" && cell) ?? 0), 0) + 1;
    const cellsOf = (cells: CellObject[] = []) =>
      Array.from({ length: width }, (_, j) => cellOf(originalOf(cells[j], from1904)));
    const grid: Grid = (visit) => void data.every((cells, i) => visit(cellsOf(cells), i + 1) !== false);
    return { sheet, data, grid, ...findHeader(grid, expected) };
  });
  const best = bestFit(readings);
  const rivals = readings.filter(
    ({ fit }) => fit[0] === best.fit[0] && (expected ? fit[0] === expected.length : fit[3] > 0),
  );
  if (rivals.length > 1)
    throw blaming(
      { option: "sheet" },
      fail(
        `the sheets ${listed(rivals.map(({ sheet }) => quoted(sheet)))} each hold such a table; choose one with \`sheet\``,
      ),
    );
  const at = (row: number, column: number) => best.data[row - 1]?.[column];
  return {
    grid: best.grid,
    header: best,
    decimal: "either",
    sheet: names.length > 1 ? best.sheet : undefined,
    original: (row, column) => originalOf(at(row, column), from1904),
    unread: (row, column) =>
      at(row, column)?.f && at(row, column)?.t !== "s"
        ? "a formula with no stored value; open the workbook in a spreadsheet and save it"
        : undefined,
  };
}
