// Reads xlsx, xlsb, xls and ods.
import { type CellObject, type Range, SSF } from "@e965/xlsx";
import { blaming } from "../base/errors.js";
import { listed, quoted, suggestion } from "../base/words.js";
import type { Fail } from "./archives.js";
import type { Cell, Grid, Written } from "./cells.js";
import { bestFit, findHeader } from "./header.js";
import { readSheets, type Sheet } from "./sheets.js";
import type { ReadOptions, Source } from "./table.js";

const ERRORS: Record<number, string> = {
  0: "#NULL!",
  7: "#DIV/0!",
  15: "#VALUE!",
  23: "#REF!",
  29: "#NAME?",
  36: "#NUM!",
  43: "#GETTING_DATA",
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

/** Stands in for a built-in format that the file only gives the number of. */
function formatShownIn(text = ""): string {
  const [hasDate, hasTime] = [/\d\/\d+\/\d|-[A-Z][a-z]{2}|[A-Z][a-z]{2}-/.test(text), text.includes(":")];
  if (hasDate || hasTime) return [hasDate ? "yyyy-mm-dd" : [], hasTime ? "hh:mm:ss" : []].flat().join(" ");
  return text.endsWith("%") ? "0.00%" : "General";
}

/** A cell with all that it shows. Its `text` is what a CSV file gets. */
function originalOf(cell: CellObject | undefined, from1904: boolean): Written {
  if (cell?.t === "e") return ERRORS[Number(cell.v)] ?? cell.w ?? "#N/A";
  if (cell?.v === undefined || cell.t === "z") return "";
  const { v: value } = cell;
  if (typeof value === "boolean") return { text: String(value), json: String(value), value };
  if (typeof value !== "number") return String(value);
  if (!Number.isFinite(value)) return "";
  const format = typeof cell.z === "string" ? cell.z : formatShownIn(cell.w);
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

type Cells = NonNullable<Sheet["cells"]>;

const isFilled = (cell?: CellObject): boolean => cell !== undefined && cell.t !== "z";

/**
 * Gives a merged cell below the header to each of its rows, but for one that has nothing else: that is no run, and its
 * neighbour is merely tall. Returns the places of the cells that a number of a run covers from their left.
 */
function unmerge(cells: Cells, merges: readonly Range[], headerRow: number, width: number): Set<string> {
  const counts = cells.map((row) => row?.filter(isFilled).length ?? 0);
  const covered = new Set<string>();
  for (const { s: first, e: last } of merges.filter(({ s }) => s.r >= headerRow)) {
    const cell = cells[first.r]?.[first.c];
    for (let i = first.r; cell && i <= Math.min(last.r, cells.length - 1); i++) {
      const row = cells[i];
      if (!row || counts[i] <= Number(i === first.r)) continue;
      row[first.c] = cell;
      for (let j = first.c + 1; cell.t === "n" && j <= Math.min(last.c, width - 1); j++) covered.add(`${i + 1} ${j}`);
    }
  }
  return covered;
}

/** The sheets that the table may be on: the one that is named, or else those that can be seen. */
function sheetsToSearch(sheets: readonly Sheet[], choice: ReadOptions["sheet"], fail: Fail): Sheet[] {
  const names = sheets.map(({ name }) => name);
  if (names.length === 0) throw fail("the workbook has no sheet");
  const wanted = typeof choice === "function" ? choice(names) : choice;
  const found = sheets.filter(({ name, isHidden }) => (wanted === undefined ? !isHidden : name === wanted));
  if (found.length > 0) return found;
  if (wanted !== undefined) throw fail(`there is no sheet ${quoted(wanted)}; ${suggestion(wanted, names)}`);
  throw blaming(
    { option: "sheet" },
    fail(`every sheet is hidden; choose ${listed(names.map(quoted), "or")} with \`sheet\``),
  );
}

export function readWorkbook(bytes: Uint8Array, { expected, sheet: choice }: ReadOptions, fail: Fail): Source {
  const { sheets, from1904 } = readSheets(bytes, fail);
  const readingOf = (sheet: Sheet) => {
    const { name, cells: data } = sheet;
    if (!data) throw fail(`the sheet ${quoted(name)} is damaged`);
    const width = data.reduce((most, cells) => Math.max(most, cells?.findLastIndex(isFilled) ?? 0), 0) + 1;
    const cellsOf = (cells: CellObject[] = []) =>
      Array.from({ length: width }, (_, j) => cellOf(originalOf(cells[j], from1904)));
    const grid: Grid = (visit) => void data.every((cells, i) => visit(cellsOf(cells), i + 1) !== false);
    return { sheet, data, width, grid, ...findHeader(grid, expected) };
  };
  const searched = sheetsToSearch(sheets, choice, fail);
  const readings = searched.map(readingOf);
  const best = bestFit(readings);
  const rivals = readings.filter(
    ({ fit }) => fit[0] === best.fit[0] && (expected ? fit[0] === expected.length : fit[3] > 0),
  );
  if (rivals.length > 1)
    throw blaming(
      { option: "sheet" },
      fail(
        `the sheets ${listed(rivals.map(({ sheet }) => quoted(sheet.name)))} each hold such a table; choose one with \`sheet\``,
      ),
    );
  const hasNothing = best.row === 0 || (expected !== undefined && best.fit[0] === 0);
  const hidden = searched[0].isHidden ? [] : sheets.filter(({ isHidden }) => isHidden).map(({ name }) => quoted(name));
  if (hasNothing && hidden.length > 0)
    throw blaming(
      { option: "sheet" },
      fail(
        `no sheet that can be seen has such a table; to read ${listed(hidden, "or")}, which is hidden, name it with \`sheet\``,
      ),
    );
  const covered = unmerge(best.data, best.sheet.merges, best.row, best.width);
  const at = (row: number, column: number) => best.data[row - 1]?.[column];
  return {
    grid: best.grid,
    header: best,
    decimal: "either",
    sheet: sheets.length > 1 ? best.sheet.name : undefined,
    isHidden: best.sheet.hidesRow,
    original: (row, column) => originalOf(at(row, column), from1904),
    unread(row, column) {
      if (covered.has(`${row} ${column}`)) return "merged with a number to its left; give each column its own";
      const { f: formula, t: type } = at(row, column) ?? {};
      return formula && type !== "s"
        ? "a formula with no stored value; open the workbook in a spreadsheet and save it"
        : undefined;
    },
  };
}
