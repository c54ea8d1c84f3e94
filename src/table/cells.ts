import { ungarbled } from "../base/text.js";

/** A cell as it is read. Text is trimmed, and an empty cell is "". Only JSON and workbooks have cells that are numbers already. */
export type Cell = string | number;

/** A cell of the user's table, as each format is to write it so that nothing of it is lost. */
export interface Verbatim {
  text: string;
  json: string;
  /** For a workbook, with its number format. */
  value: string | number | boolean;
  format?: string;
}

export type Written = Cell | Verbatim;

/**
 * Rows of cells as a file has them, numbered as its user sees them. Returning false stops the walk.
 * It may pass over the rows from `first` to `last` if they are not needed.
 */
export type Grid = (
  visit: (cells: readonly Cell[], row: number) => boolean | undefined,
  isNeeded?: (first: number, last: number) => boolean,
) => void;

export const tidy = (text: string): string =>
  ungarbled(text)
    .normalize()
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/\s+/g, " ")
    .trim();

/** Full-width letters and digits, as East Asian keyboards type them, as the usual ones. */
export const narrowed = (text: string): string => text.replace(/[！-～]/g, (wide) => wide.normalize("NFKC"));

/** What a name is matched by when it is not there exactly. */
export const loosely = (text: string): string => narrowed(tidy(text)).toLowerCase();

export const filled = (cells: readonly Cell[]): number => cells.filter((cell) => cell !== "").length;

/** The errors of Excel, in any language, such as #SPILL! and #¡VALOR!; and those of LibreOffice. */
export const SHEET_ERROR = /^(#[¡¿]?[\p{L}\d/_]+[!?]|#(n\/[abd]|nv|getting_data)|err:\d{3})$/iu;

/** What people and programs write where a run has no result. */
export const NO_RESULT = new RegExp(`^(|-|nan|na|n/a|null|failed)$|${SHEET_ERROR.source}`, "iu");
