import writeWorkbook from "write-excel-file/universal";
import { InputError } from "../base/errors.js";
import type { Written } from "./cells.js";

const MOST_SHEET_ROWS = 1_048_576;

/** In a workbook _x000A_ is a line feed (ECMA-376, ST_Xstring). Such text, and what XML would lose, is escaped so. */
const escaped = (text: string): string =>
  text.replace(
    /_(?=x[\da-f]{4})|(?![\t\n])[\p{Cc}\ufdd0-\ufdef\ufffd-\uffff]/giu,
    (letter) => `_x${letter.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
  );

function written(cell: Written) {
  const { value, format } = typeof cell === "object" ? cell : { value: cell, format: undefined };
  if (typeof value === "boolean") return { value, type: Boolean };
  if (typeof value === "number" && Number.isFinite(value)) return { value, type: Number, format };
  return value === "" ? null : { value: escaped(String(value)), type: String };
}

/** Text is written as text cells, which a spreadsheet never takes for formulas. */
export async function writeXlsx(names: readonly string[], rows: readonly (readonly Written[])[]): Promise<Uint8Array> {
  if (rows.length >= MOST_SHEET_ROWS)
    throw new InputError(`a sheet holds at most ${MOST_SHEET_ROWS} rows; write CSV instead`);
  const header = names.map((name) => ({ value: escaped(name), type: String, fontWeight: "bold" as const }));
  // A date that is too wide for its column shows as ####.
  const columns = names.map((name, j) => {
    const first = rows[0]?.[j];
    return { width: Math.max(12, name.length, typeof first === "object" ? (first.format?.length ?? 0) : 0) + 2 };
  });
  const blob = await writeWorkbook([header, ...rows.map((row) => row.map(written))], {
    sheet: "Runs",
    stickyRowsCount: 1,
    columns,
  }).toBlob();
  return new Uint8Array(await blob.arrayBuffer());
}
