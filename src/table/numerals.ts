// What one cell may mean as a number.
import { type Cell, narrowed } from "./cells.js";

export type DecimalMark = "point" | "comma";

/** A numeral in JavaScript's spelling under each decimal mark that it can have. */
export type Readings = Partial<Record<DecimalMark, string>>;

export const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/;
const GROUPED = /^[-+]?[1-9]\d{0,2}([,' ])\d{3}(\1\d{3})*(\.\d*)?$/;
const WITH_SYMBOL = /^([-+−]?)(?:(\p{Sc})\s?([-+−]?[\d.,].*)|([\d.,].*?)\s?([%\p{Sc}]))$/u;

export function readingsOf(cell: string): Readings {
  const text = narrowed(cell)
    .replace(/[−–]/g, "-")
    .replace(/[\u00a0\u2009\u202f]/g, " ")
    .replaceAll("’", "'");
  const withPoint = (numeral: string) =>
    PLAIN.test(numeral) ? numeral : GROUPED.test(numeral) ? numeral.replace(/[,' ]/g, "") : undefined;
  return { point: withPoint(text), comma: withPoint(text.replace(/[.,]/g, (mark) => (mark === "." ? "," : "."))) };
}

/** A cell such as 10% or $5 without its symbol, and the symbol, which is "" if there is none. */
export function splitSymbol(cell: string): [numeral: string, symbol: string] {
  const match = WITH_SYMBOL.exec(cell);
  return match ? [match[1] + (match[3] ?? match[4]), match[2] ?? match[5]] : [cell, ""];
}

/** Whether a cell is a number under some decimal mark, with or without a symbol. */
export function isNumeral(cell: Cell): boolean {
  if (typeof cell === "number" || PLAIN.test(cell)) return true;
  return /\d/.test(cell) && Object.values(readingsOf(splitSymbol(cell)[0])).some(Boolean);
}

/** How many decimals a numeral in JavaScript's spelling records: 2 for 1.50, and −1 for 1.25e3. */
export function decimalsOf(numeral: string): number {
  const [point, e] = [numeral.indexOf("."), Math.max(numeral.indexOf("e"), numeral.indexOf("E"))];
  const end = e < 0 ? numeral.length : e;
  return (point < 0 ? 0 : end - point - 1) - Number(numeral.slice(end + 1));
}

/** Moves the decimal point, without the error that multiplying by a power of ten adds. */
export const shifted = (value: number, places: number): number => {
  const [digits, exponent] = value.toExponential().split("e");
  return Number(`${digits}e${Number(exponent) + places}`);
};
