// A workbook's sheets, with what SheetJS leaves out or gets wrong unless it is asked in the right way.
import { type CellObject, type ParsingOptions, type Range, read, type WorkBook } from "@e965/xlsx";
import { strFromU8, strToU8, zipSync } from "fflate";
import { InputError } from "../base/errors.js";
import { type Fail, unpackedWorkbook } from "./archives.js";

export interface Sheet {
  name: string;
  /** By row and column, from 0. Missing if the sheet is damaged. */
  cells?: (CellObject[] | undefined)[];
  merges: Range[];
  isHidden: boolean;
  /** Rows count from 1. */
  hidesRow(row: number): boolean;
}

type Hiding = Pick<Sheet, "isHidden" | "hidesRow">;

/** For each table of an OpenDocument. A row may stand for many, and a table is hidden by its style. */
function hidingIn(xml: string): Hiding[] {
  const styles = xml
    .split("<style:style ")
    .filter((style) => /<style:table-properties[^>]*display="false"/.test(style));
  const hiddenStyles = styles.map((style) => /style:name="([^"]*)"/.exec(style)?.[1]);
  return xml
    .split(/<table:table(?=[\s>])/)
    .slice(1)
    .map((table) => {
      const spans: [first: number, end: number][] = [];
      let row = 1;
      for (const [tag] of table.matchAll(/<table:table-row(?=[\s/>])[^>]*>/g)) {
        const first = row;
        row += Number(/rows-repeated="(\d+)"/.exec(tag)?.[1] ?? 1);
        if (/visibility="(collapse|filter)"/.test(tag)) spans.push([first, row]);
      }
      return {
        isHidden: hiddenStyles.includes(/^[^>]*style-name="([^"]*)"/.exec(table)?.[1] ?? ""),
        hidesRow: (asked) => spans.some(([first, end]) => first <= asked && asked < end),
      };
    });
}

/**
 * SheetJS takes a cell that closes its own tag for an empty one, undoes escapes that only xlsx has, and complains on the
 * console of the conditions in LibreOffice's number formats.
 */
const mendedOpenDocument = (xml: string): string =>
  xml
    .replace(/(<table:table-cell\b(?=[^>]*value-type)[^>]*)\/>/g, "$1></table:table-cell>")
    .replace(/_(?=x[\da-f]{4}_)/gi, "_x005F_")
    .replace(/<style:map style:condition="value\(\)(?!&gt;=0")[^>]*\/>/g, "");

const PLAINLY: ParsingOptions = { type: "array", dense: true, cellNF: true, cellText: false, cellHTML: false };

/** Only a cell's text shows a newer error, or a built-in format that depends on the language, as East Asian dates do. */
const needsText = (cell?: CellObject): boolean =>
  cell?.t === "e" ? cell.v === undefined : cell?.t === "n" && cell.z === undefined;

function parse(bytes: Uint8Array, fail: Fail): { book: WorkBook; hiding?: Hiding[] } {
  let [whole, options] = [bytes, PLAINLY];
  if (bytes[0] === 0x50) {
    const { parts, isOpenDocument } = unpackedWorkbook(bytes, fail);
    const content = isOpenDocument && parts["content.xml"] && strFromU8(parts["content.xml"]);
    for (const name of isOpenDocument ? ["content.xml", "styles.xml"] : [])
      if (parts[name]) parts[name] = strToU8(mendedOpenDocument(strFromU8(parts[name])));
    // Colours do not matter, and a theme is read with the styles.
    for (const name of Object.keys(parts)) if (/\/theme\//.test(name)) delete parts[name];
    whole = zipSync(parts, { level: 0 });
    if (isOpenDocument) return { book: read(whole, PLAINLY), hiding: hidingIn(content || "") };
    // Only a stub shows a formula that has no value, and only with styles are hidden rows told.
    options = { ...PLAINLY, sheetStubs: true, cellStyles: true };
  }
  const book = read(whole, options);
  const rows: (CellObject[] | undefined)[] = Object.values(book.Sheets).flatMap((sheet) => sheet?.["!data"] ?? []);
  return { book: rows.some((cells) => cells?.some(needsText)) ? read(whole, { ...options, cellText: true }) : book };
}

export function readSheets(bytes: Uint8Array, fail: Fail): { sheets: Sheet[]; from1904: boolean } {
  try {
    const { book, hiding } = parse(bytes, fail);
    const sheets = book.SheetNames.flatMap((name, k) => {
      const sheet = book.Sheets[name];
      const hidesRow = (row: number) => {
        const { hidden = false, hpt: height } = sheet["!rows"]?.[row - 1] ?? {};
        return hidden || height === 0;
      };
      const own = hiding?.[k] ?? { isHidden: Boolean(book.Workbook?.Sheets?.[k]?.Hidden), hidesRow };
      if (sheet?.["!type"] === "chart") return [];
      return { name, cells: sheet && (sheet["!data"] ?? []), merges: sheet?.["!merges"] ?? [], ...own };
    });
    return { sheets, from1904: Boolean(book.Workbook?.WBProps?.date1904) };
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { message } = error as Error;
    if (/password|encrypt/i.test(message)) throw fail("this workbook has a password; save it without one");
    throw fail(`this is not a readable ${bytes[0] === 0x50 ? "xlsx" : "xls"} workbook (${message})`);
  }
}
