import Papa from "papaparse";
import { InputError } from "../base/errors.js";
import { startOfText } from "../base/text.js";
import type { Grid, Written } from "./cells.js";
import { bestFit, findHeader, firstRows, type Header, isComment } from "./header.js";
import { isNumeral } from "./numerals.js";
import type { ReadOptions, Source } from "./table.js";

const DELIMITERS = [",", "\t", ";", "|"];
/** As a delimiter, this is any run of spaces and tabs. */
const SPACES = " ";
/** The delimiter and the header are found from this much of the text. */
const START = 2 ** 20;

/** A spreadsheet would take text with one of these starts as a formula. An apostrophe in front stops that. */
const FORMULA_START = /^'*[=+\-@\t\r]/;

/** A number, or signs alone, as for the levels of a factor, can do no harm. */
const needsApostrophe = (text: string): boolean =>
  FORMULA_START.test(text) && !isNumeral(text) && !/^[-+]+$/.test(text);

function cleaned(cell: string): string {
  const text = cell.trim();
  // After a space, a quote is not the start of a field to the parser.
  if (cell[0] === " " && text.length > 1 && text[0] === '"' && text.endsWith('"'))
    return cleaned(text.slice(1, -1).replaceAll('""', '"'));
  return text[0] === "'" && FORMULA_START.test(text) ? text.slice(1) : text;
}

type Parsed = Pick<Papa.ParseResult<string[]>, "data" | "errors"> & { meta: { cursor: number } };

/** The whole lines of a text, cut at spaces. A comment stays one cell, unless it may be the header. */
function splitAtSpaces(text: string, isEnd: boolean, isStart: boolean): Parsed {
  const cursor = isEnd ? text.length : text.lastIndexOf("\n") + 1;
  const lines = text.slice(0, cursor).split("\n");
  if (!isEnd) lines.pop();
  const firstData = isStart ? lines.findIndex((line) => /^\s*[^#\s]/.test(line)) : 0;
  const data = lines.map((line, i) => {
    if (line[0] === "#" && i >= firstData) return [line];
    const words = line.replace(/^[#%]\s/, "").match(/"(?:[^"\\]|\\.|"")*"(?!\S)|\S+/g) ?? [""];
    return words.map((word) => (/^".*"$/.test(word) ? word.slice(1, -1).replace(/[\\"]"/g, '"') : word));
  });
  return { data, errors: [], meta: { cursor } };
}

/** `skipped` characters at the start are left out. With no file to name, faults in quoting are let pass. */
function gridOf(pieces: Iterable<string>, skipped: number, delimiter: string, file?: string): Grid {
  return (visit, isNeeded) => {
    const parser = new Papa.Parser({ delimiter, newline: "\n" });
    let [row, text, from, unfinished] = [0, "", skipped, 0];
    const passOver = (): boolean => {
      // Without quotes, each line is a row.
      if (!isNeeded || text.includes('"')) return false;
      let [count, end] = [0, 0];
      for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", end)) [count, end] = [count + 1, at + 1];
      if (isNeeded(row + 1, row + count)) return false;
      [row, text] = [row + count, text.slice(end)];
      return true;
    };
    const visitRows = (isEnd: boolean): boolean => {
      const { data, errors, meta }: Parsed =
        delimiter === SPACES ? splitAtSpaces(text, isEnd, row === 0) : parser.parse(text, 0, !isEnd);
      for (const [index, cells] of data.entries()) {
        row++;
        if (file && errors[0]?.row === index)
          throw new InputError(`${file}, row ${row}: a quoted cell is not closed properly`, { file, line: row });
        if (visit(cells.map(cleaned), row) === false) return false;
      }
      text = text.slice(meta.cursor);
      unfinished = text.length;
      return true;
    };
    for (const piece of pieces) {
      text += piece.slice(from);
      from = Math.max(from - piece.length, 0);
      // An open quote would otherwise have the rest of the file parsed again for each piece.
      if (text.length > 2 * unfinished && !passOver() && !visitRows(false)) return;
    }
    visitRows(true);
  };
}

/**
 * Whether each row starts with its own name, which the header has no cell for, as R and pandas write them. An extra cell
 * may also be a note or half of a decimal comma, so the names must be in quotes, or count the rows.
 */
function hasRowNames(start: string, grid: Grid, { row, cells }: Header, delimiter: string): boolean {
  const below = firstRows(grid, row).filter((other) => !isComment(other.cells));
  const isLonger = below.every((other) => other.cells.length === cells.length + 1);
  const names = below.map((other) => other.cells[0]);
  if (!isLonger || below.every((other) => other.cells.at(-1) === "") || new Set(names).size < names.length)
    return false;
  const lines = start.split("\n", below[0].row);
  const isQuoted = [row, below[0].row].every((line) => lines[line - 1]?.startsWith('"'));
  const counts = names.length > 1 && [0, 1].some((first) => names.every((name, i) => name === String(first + i)));
  return isQuoted || (counts && delimiter !== "," && !/^(id|no?\.?|nr\.?|#|run|row)$/i.test(cells[0]));
}

export function readDelimited(pieces: Iterable<string>, { file, expected }: ReadOptions): Source {
  const text = startOfText(pieces, START + 1);
  // Excel's own way to name the delimiter. The line is kept, blank, so that rows keep their numbers.
  const declared = /^"?sep=(.)"?[ \t]*(?=\n)/i.exec(text);
  const skipped = declared?.[0].length ?? 0;
  const start = text.length > START ? text.slice(0, Math.max(text.lastIndexOf("\n", START), 0) || START) : text;
  const reading = (delimiter: string) => {
    const grid = gridOf([start], skipped, delimiter);
    return { delimiter, grid, ...findHeader(grid, expected) };
  };
  let best = bestFit((declared ? [declared[1]] : DELIMITERS).map(reading));
  // Names and notes have spaces too, so spaces part the cells only where nothing else makes a table.
  const [matches, aligned, width] = best.fit;
  if (!declared && (expected ? matches < expected.length : !aligned || width < 2 || best.cells.some(isNumeral))) {
    const spaced = reading(SPACES);
    const isTable = spaced.fit[1] > 0 && spaced.fit[2] > 1 && spaced.fit[3] > 0 && !/[,;|]/.test(spaced.cells.join(""));
    if (spaced.fit[0] > 1 && spaced.fit[0] === expected?.length && width < 2) best = spaced;
    if (isTable && (spaced.fit[0] > matches || (matches === 0 && (width < 2 || !expected)))) best = spaced;
  }
  const { delimiter, row, cells } = best;
  return {
    grid: gridOf(pieces, skipped, delimiter, file),
    header: { row, cells: hasRowNames(start, best.grid, best, delimiter) ? ["", ...cells] : cells },
    decimal: delimiter === ";" ? "unsure" : "either",
    isSpaced: delimiter === SPACES,
  };
}

export function writeDelimited(rows: readonly (readonly Written[])[], delimiter: string): string {
  // Numbers need no quotes, and joining them is three times as fast.
  if (rows.every((row) => row.every((cell) => typeof cell === "number" || (cell === "" && row.length > 1))))
    return `${rows.map((row) => row.join(delimiter)).join("\n")}\n`;
  const written = (cell: Written) => {
    const text = typeof cell === "object" ? cell.text : cell;
    return typeof text === "string" && needsApostrophe(text) ? `'${text}` : text;
  };
  // A semicolon is quoted too, or a spreadsheet that splits at them would start a new cell there.
  const quotes = (cell: unknown) => typeof cell === "string" && /[;\t]/.test(cell);
  return `${Papa.unparse(
    rows.map((row) => row.map(written)),
    { delimiter, newline: "\n", quotes },
  )}\n`;
}
