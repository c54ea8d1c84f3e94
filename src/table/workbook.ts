import { strFromU8, unzipSync, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import writeWorkbook from "write-excel-file/universal";
import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { listed, quoted, suggestion } from "../base/words.js";
import { bestFit, type Cell, findHeader, type Grid, type ReadOptions, Table } from "./table.js";

const MOST_SHEET_ROWS = 1_048_576;

/** The size of the rectangle that holds a sheet's cells, which the reader fills in whole. */
function usedCells(xml: string): number {
  let [rows, columns] = [0, 0];
  for (const [, letters, digits] of xml.matchAll(/\br="([A-Z]*)(\d+)"/g)) {
    rows = Math.max(rows, Number(digits));
    columns = Math.max(
      columns,
      [...letters].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0),
    );
  }
  return rows * Math.max(columns, 1);
}

/** The workbook's XML parts, checked against the limits and packed again without compression. */
function unpacked(bytes: Uint8Array, fail: (cause: string) => Error): Uint8Array {
  let size = 0;
  // A part is never inflated beyond the size that it declares.
  const parts = unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      if (!/\.(xml|rels)$/.test(name)) return false;
      size += originalSize;
      if (size <= LIMITS.unpackedWorkbookBytes) return true;
      throw fail(
        `the workbook unpacks to more than ${LIMITS.unpackedWorkbookBytes / 2 ** 20} MiB; save the table as CSV`,
      );
    },
  });
  for (const [name, part] of Object.entries(parts)) {
    if (name.includes("worksheets/") && usedCells(strFromU8(part, true)) > LIMITS.sheetCells) {
      throw fail(
        `a sheet spans more than ${LIMITS.sheetCells.toLocaleString("en-US")} cells; clear those that are far from the table`,
      );
    }
  }
  return zipSync(parts, { level: 0 });
}

function cellOf(value: unknown): Cell {
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? "" : value.toISOString().replace(/T00:00:00.000Z$|\.000Z$/, "");
  return typeof value === "number" ? value : String(value ?? "").trim();
}

export async function readXlsx(
  bytes: Uint8Array,
  { file, expected, decimal, sheet: wanted }: ReadOptions,
): Promise<Table> {
  const fail = (cause: string) => new InputError(`${file}: ${cause}`, { file });
  let sheets: { sheet: string; data: unknown[][] }[];
  try {
    sheets = await readWorkbook(unpacked(bytes, fail).slice().buffer);
  } catch (error) {
    throw error instanceof InputError
      ? error
      : fail(`this is not a readable xlsx workbook (${(error as Error).message})`);
  }
  const names = sheets.map(({ sheet }) => sheet);
  if (wanted !== undefined && !names.includes(wanted))
    throw fail(`there is no sheet ${quoted(wanted)}; ${suggestion(wanted, names)}`);

  const readings = sheets
    .filter(({ sheet }) => wanted === undefined || sheet === wanted)
    .map(({ sheet, data }) => {
      const grid: Grid = (visit) => void data.every((cells, i) => visit(cells.map(cellOf), i + 1) !== false);
      return { sheet, grid, ...findHeader(grid, expected) };
    });
  if (readings.length === 0) throw fail("the workbook has no sheet");
  const best = bestFit(readings);
  const rivals = readings.filter(
    ({ fit }) => fit[0] === best.fit[0] && (expected ? fit[0] === expected.length : fit[3] > 0),
  );
  if (rivals.length > 1)
    throw fail(
      `the sheets ${listed(rivals.map(({ sheet }) => quoted(sheet)))} each hold such a table; choose one with \`sheet\``,
    );
  return new Table(
    sheets.length > 1 ? `${file}, sheet ${quoted(best.sheet)}` : file,
    best.grid,
    best,
    decimal ?? "either",
    "empty, or shows an error",
  );
}

/** Text is written as text cells, which a spreadsheet never takes for formulas. */
export async function writeXlsx(names: readonly string[], rows: readonly (readonly Cell[])[]): Promise<Uint8Array> {
  if (rows.length >= MOST_SHEET_ROWS)
    throw new InputError(`a sheet holds at most ${MOST_SHEET_ROWS} rows; write CSV instead`);
  const written = (value: Cell) =>
    typeof value === "number" && Number.isFinite(value)
      ? { value, type: Number }
      : value === ""
        ? null
        : { value: String(value), type: String };
  const header = names.map((value) => ({ value, type: String, fontWeight: "bold" as const }));
  const columns = names.map((name) => ({ width: Math.max(14, name.length + 2) }));
  const blob = await writeWorkbook([header, ...rows.map((row) => row.map(written))], {
    sheet: "Runs",
    stickyRowsCount: 1,
    columns,
  }).toBlob();
  return new Uint8Array(await blob.arrayBuffer());
}
