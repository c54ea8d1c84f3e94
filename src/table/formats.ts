import { InputError } from "../base/errors.js";
import { type Bytes, startOfText, textPieces } from "../base/text.js";
import { type Numeral, readDelimited, writeDelimited } from "./delimited.js";
import { readJson, writeJson } from "./json.js";
import type { Cell, ReadOptions, Table } from "./table.js";

export const FORMATS = ["csv", "tsv", "json", "xlsx"] as const;
export type Format = (typeof FORMATS)[number];

/** The format is told by the content, since a file's name is often wrong about it. */
export async function readTable(bytes: Bytes, options: ReadOptions): Promise<Table> {
  const { file } = options;
  const head = bytes.subarray(0, 4);
  const startsWith = (...start: number[]) => start.every((byte, i) => head[i] === byte);
  if (startsWith(0x50, 0x4b, 3, 4))
    return (await import("./workbook.js")).readXlsx(bytes.subarray(0, bytes.length), options);
  if (startsWith(0xd0, 0xcf, 0x11, 0xe0)) {
    throw new InputError(`${file}: this is an old or password-protected Excel file; save it as plain xlsx or CSV`, {
      file,
    });
  }
  const pieces = textPieces(bytes, file, options.warn);
  const isJson = /^\s*(\[\s*[[{\]]|\{\s*")/.test(startOfText(pieces, 2 ** 20));
  return isJson ? readJson([...pieces].join(""), options) : readDelimited(pieces, options);
}

export async function writeTable(
  format: Format,
  names: readonly string[],
  rows: readonly (readonly (Cell | Numeral)[])[],
): Promise<string | Uint8Array> {
  if (format === "csv" || format === "tsv") return writeDelimited([names, ...rows], format === "csv" ? "," : "\t");
  const typed = rows.map((row) => row.map((cell) => (typeof cell === "object" ? Number(cell.text) : cell)));
  return format === "json" ? writeJson(names, typed) : (await import("./workbook.js")).writeXlsx(names, typed);
}
