import Papa from "papaparse";
import { InputError } from "../base/errors.js";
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

function gridOf(text: string, delimiter: string, file?: string): Grid {
  return (visit) => {
    let row = 0;
    Papa.parse<string[]>(text, {
      delimiter,
      newline: "\n",
      // The fast mode splits the whole text into lines first.
      fastMode: false,
      step: ({ data, errors }, parser) => {
        row++;
        if (file && errors.length > 0)
          throw new InputError(`${file}, row ${row}: a quoted cell is not closed properly`, { file, line: row });
        if (visit(data.map(cleaned), row) === false) parser.abort();
      },
    });
  };
}

export function readDelimited(source: string, { file, expected, decimal }: ReadOptions): Table {
  // Excel's own way to name the delimiter. The line is kept, blank, so that rows keep their numbers.
  const declared = /^"?sep=(.)"?[ \t]*(?=\n)/i.exec(source);
  const text = declared ? source.slice(declared[0].length) : source;
  const start = text.length > START ? text.slice(0, Math.max(text.lastIndexOf("\n", START), 0) || START) : text;
  const readings = (declared ? [declared[1]] : DELIMITERS).map((delimiter) => ({
    delimiter,
    ...findHeader(gridOf(start, delimiter), expected),
  }));
  const { delimiter, ...header } = bestFit(readings);
  return new Table(file, gridOf(text, delimiter, file), header, decimal ?? (delimiter === ";" ? "unsure" : "either"));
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
