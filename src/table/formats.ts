import { InputError } from "../base/errors.js";
import { type Bytes, startOfText, textPieces } from "../base/text.js";
import type { Written } from "./cells.js";
import { readDelimited, writeDelimited } from "./delimited.js";
import { jsonLines, readJson } from "./json.js";
import { type ReadOptions, type Source, Table } from "./table.js";

export const FORMATS = ["csv", "tsv", "json", "xlsx"] as const;
export type Format = (typeof FORMATS)[number];

const GZIP = "\x1f\x8b";
const WORKBOOKS = ["PK\x03\x04", "\xd0\xcf\x11\xe0"];

/** Comments, and the fence of a pasted block. No line of JSON starts so. */
const NO_JSON = /(?<=^|\n)(#|\/\/|```)[^\n]*/g;

/** Formats that are not read, by their first bytes. */
const UNREAD: Record<string, readonly string[]> = {
  "compressed with bzip2": ["BZh91AY", "BZh61AY", "BZh11AY"],
  "compressed with xz": ["\xfd7zXZ"],
  "compressed with Zstandard": ["\x28\xb5\x2f\xfd"],
  "a 7-Zip archive": ["7z\xbc\xaf"],
  "a RAR archive": ["Rar!\x1a"],
  "a Parquet file": ["PAR1\x15"],
  "an Arrow or Feather file": ["ARROW1\0", "FEA1\0"],
  "an HDF5 file": ["\x89HDF"],
  "a NetCDF file": ["CDF\x01", "CDF\x02"],
  "a NumPy array": ["\x93NUMPY"],
  "a Python pickle": ["\x80\x04\x95", "\x80\x05\x95"],
  "a MATLAB file": ["MATLAB 5.0 MAT", "MATLAB 7.3 MAT"],
  "an R data file": ["RDX2\n", "RDX3\n", "X\n\0\0"],
  "an SPSS file": ["$FL2", "$FL3"],
  "a Stata file": ["<stata_dta>"],
  "an SQLite database": ["SQLite format 3"],
  "a PDF file": ["%PDF-"],
  "an RTF document": ["{\\rtf"],
};

/** The format is told by the content, since a file's name is often wrong about it. */
async function sourceOf(bytes: Bytes, options: ReadOptions, isUnpacked = false): Promise<Source> {
  const { file } = options;
  const fail = (cause: string) => new InputError(`${file}: ${cause}`, { file });
  const refusal = (format: string) => fail(`this is ${format}, which is not read; save the table as CSV or xlsx`);
  const head = String.fromCharCode(...bytes.subarray(0, 16));
  const startsWith = (starts: readonly string[]) => starts.some((start) => head.startsWith(start));
  if (head.startsWith(GZIP)) {
    if (isUnpacked) throw refusal("compressed twice with gzip");
    const { gunzipped } = await import("./archives.js");
    return sourceOf(await gunzipped(bytes.subarray(0, bytes.length), fail), options, true);
  }
  if (startsWith(WORKBOOKS))
    return (await import("./workbook.js")).readWorkbook(bytes.subarray(0, bytes.length), options, fail);
  for (const [format, starts] of Object.entries(UNREAD)) if (startsWith(starts)) throw refusal(format);

  const pieces = textPieces(bytes, file, options.warn);
  const start = startOfText(pieces, 2 ** 20);
  if (/^\s*<(!doctype html|html|table)\b/i.test(start)) throw refusal("an HTML page");
  if (/^\s*<\?xml/.test(start)) throw refusal("an XML file");
  const isJson = /^\s*(\[\s*[[{\]]|\{\s*")/.test(start.slice(0, 2 ** 12).replace(NO_JSON, ""));
  return isJson ? readJson([...pieces].join("").replace(NO_JSON, ""), options) : readDelimited(pieces, options);
}

export const readTable = async (bytes: Bytes, options: ReadOptions): Promise<Table> =>
  new Table(await sourceOf(bytes, options), options);

/** A piece of text has about so many cells, so that it is freed while it is young. */
const CELLS_IN_PIECE = 5000;

/** A table's text, a piece at a time, so that a large one is never held whole. */
export function* tableText(
  format: Exclude<Format, "xlsx">,
  names: readonly string[],
  count: number,
  cellsAt: (row: number) => readonly Written[],
): Generator<string> {
  const delimiter = format === "csv" ? "," : "\t";
  const size = Math.ceil(CELLS_IN_PIECE / Math.max(names.length, 1));
  yield format === "json" ? "[\n" : writeDelimited([names], delimiter);
  for (let first = 0; first < count; first += size) {
    const rows = Array.from({ length: Math.min(size, count - first) }, (_, i) => cellsAt(first + i));
    yield format === "json" ? (first > 0 ? ",\n" : "") + jsonLines(names, rows) : writeDelimited(rows, delimiter);
  }
  if (format === "json") yield "\n]\n";
}

export async function writeTable(
  format: Format,
  names: readonly string[],
  rows: readonly (readonly Written[])[],
): Promise<string | Uint8Array> {
  if (format === "xlsx") return (await import("./write-xlsx.js")).writeXlsx(names, rows);
  return [...tableText(format, names, rows.length, (i) => rows[i])].join("");
}
