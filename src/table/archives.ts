// Compressed files, unpacked within the limits.
import { strFromU8, unzipSync } from "fflate";
import { LIMITS } from "../base/limits.js";
import { grouped, listed, quoted } from "../base/words.js";

/** Makes an error that names the file. */
export type Fail = (cause: string) => Error;

/** The platform's own stream checks the length and the checksum, so a file that was cut short is noticed. */
export async function gunzipped(bytes: Uint8Array, fail: Fail): Promise<Uint8Array> {
  const reader = new Blob([bytes as BlobPart]).stream().pipeThrough(new DecompressionStream("gzip")).getReader();
  const next = () => reader.read().catch(() => Promise.reject(fail("this gzip file is damaged or cut short")));
  const parts: BlobPart[] = [];
  for (let size = 0, part = await next(); !part.done; part = await next()) {
    parts.push(part.value);
    size += part.value.length;
    if (size <= LIMITS.tableBytes) continue;
    await reader.cancel();
    throw fail(`it unpacks to more than the limit of ${LIMITS.tableBytes / 2 ** 20} MiB`);
  }
  return new Uint8Array(await new Blob(parts).arrayBuffer());
}

/** The size of the rectangle that holds a sheet's cells. */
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

/** The cells with a value in OpenDocument, which says how often a row or a cell repeats. */
function repeatedCells(xml: string): number {
  let [count, rows] = [0, 1];
  for (const [tag, kind] of xml.matchAll(/<table:table-(row|cell)\b[^>]*>/g)) {
    const repeats = Number(/-repeated="(\d+)"/.exec(tag)?.[1] ?? 1);
    if (kind === "row") rows = repeats;
    else if (!tag.endsWith("/>") || tag.includes("value-type")) count += rows * repeats;
  }
  return count;
}

/** A workbook's parts, checked against the limits. Any other zip file is named. */
export function unpackedWorkbook(bytes: Uint8Array, fail: Fail) {
  let size = 0;
  const names: string[] = [];
  // A part is never inflated beyond the size that it declares.
  const parts = unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      names.push(name);
      if (!/\.(xml|rels|bin|rdf)$|^mimetype$/.test(name)) return false;
      size += originalSize;
      if (size <= LIMITS.unpackedWorkbookBytes) return true;
      throw fail(
        `the workbook unpacks to more than ${LIMITS.unpackedWorkbookBytes / 2 ** 20} MiB; save the table as CSV`,
      );
    },
  });
  const has = (pattern: RegExp) => names.some((name) => pattern.test(name));
  const isOpenDocument = parts.mimetype !== undefined && strFromU8(parts.mimetype).includes("spreadsheet");
  if (!isOpenDocument && !has(/workbook[^/]*\.(xml|bin)$/i)) {
    if (has(/\.iwa$/)) throw fail("this is a file of Apple Numbers; export the table as xlsx or CSV");
    if (has(/^(word|ppt)\/|^mimetype$/))
      throw fail("this is a document, not a workbook; save the table as xlsx or CSV");
    throw fail(`this is a zip archive, of ${listed(names.map(quoted), "and", 3) || "nothing"}; unpack it first`);
  }
  for (const [name, part] of Object.entries(parts)) {
    const count = name === "content.xml" ? repeatedCells : /worksheets\/.*\.xml$/.test(name) ? usedCells : undefined;
    if (count && count(strFromU8(part, true)) > LIMITS.sheetCells)
      throw fail(
        `a sheet spans more than ${grouped(LIMITS.sheetCells)} cells; clear those that are far from the table`,
      );
  }
  return { parts, isOpenDocument };
}
