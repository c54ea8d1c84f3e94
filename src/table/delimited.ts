import Papa from "papaparse";
import { InputError } from "../base/errors.js";
import { startOfText } from "../base/text.js";
import { bestFit, type Cell, findHeader, type Grid, type ReadOptions, Table } from "./table.js";

const DELIMITERS = [",", "\t", ";", "|"];
/** The delimiter and the header are found from this much of the text. */
const START = 2 ** 20;

/** A spreadsheet would take text with one of these starts as a formula. An apostrophe in front stops that. */
const FORMULA_START = /^'*[=+\-@\t\r]/;

function cleaned(cell: string): string {
  const text = cell.trim();
  // After a space, a quote is not the start of a field to the parser.
  if (cell[0] === " " && text.length > 1 && text[0] === '"' && text.endsWith('"'))
    return cleaned(text.slice(1, -1).replaceAll('""', '"'));
  return text[0] === "'" && FORMULA_START.test(text) ? text.slice(1) : text;
}

/** `skipped` characters at the start are left out. With no file to name, faults in quoting are let pass. */
function gridOf(pieces: Iterable<string>, skipped: number, delimiter: string, file?: string): Grid {
  return (visit) => {
    const parser = new Papa.Parser({ delimiter, newline: "\n" });
    let [row, text, from, unfinished] = [0, "", skipped, 0];
    const visitRows = (isEnd: boolean): boolean => {
      const { data, errors, meta }: Papa.ParseResult<string[]> = parser.parse(text, 0, !isEnd);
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
      if (text.length > 2 * unfinished && !visitRows(false)) return;
    }
    visitRows(true);
  };
}

export function readDelimited(pieces: Iterable<string>, { file, expected, decimal }: ReadOptions): Table {
  const text = startOfText(pieces, START + 1);
  // Excel's own way to name the delimiter. The line is kept, blank, so that rows keep their numbers.
  const declared = /^"?sep=(.)"?[ \t]*(?=\n)/i.exec(text);
  const skipped = declared?.[0].length ?? 0;
  const start = text.length > START ? text.slice(0, Math.max(text.lastIndexOf("\n", START), 0) || START) : text;
  const readings = (declared ? [declared[1]] : DELIMITERS).map((delimiter) => ({
    delimiter,
    ...findHeader(gridOf([start], skipped, delimiter), expected),
  }));
  const { delimiter, ...header } = bestFit(readings);
  return new Table(
    file,
    gridOf(pieces, skipped, delimiter, file),
    header,
    decimal ?? (delimiter === ";" ? "unsure" : "either"),
  );
}

/** A number as the user's table had it, which is written back unchanged. */
export interface Numeral {
  text: string;
}

export function writeDelimited(rows: readonly (readonly (Cell | Numeral)[])[], delimiter: string): string {
  const written = (cell: Cell | Numeral) =>
    typeof cell === "object" ? cell.text : typeof cell === "string" && FORMULA_START.test(cell) ? `'${cell}` : cell;
  // A semicolon is quoted too, or a spreadsheet that splits at them would start a new cell there.
  const quotes = (cell: unknown) => typeof cell === "string" && /[;\t]/.test(cell);
  return `${Papa.unparse(
    rows.map((row) => row.map(written)),
    { delimiter, newline: "\n", quotes },
  )}\n`;
}
