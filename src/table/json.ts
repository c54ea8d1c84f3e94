import { InputError } from "../base/errors.js";
import { shown } from "../base/words.js";
import type { Cell, Written } from "./cells.js";
import type { ReadOptions, Source } from "./table.js";

/** A whole number with more digits than a double holds is parsed as a string that starts with this. */
const LONG = "\0digits:";
const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*|NaN|-?Infinity/g;

const isLong = (value: unknown): value is string => typeof value === "string" && value.startsWith(LONG);
const isMapping = (value: unknown): value is object => typeof value === "object" && !!value && !Array.isArray(value);
/** The inverse of `parseJson`. */
export const jsonOf = (value: unknown): string => JSON.stringify(value).replace(/"\\u0000digits:(-?\d+)"/g, "$1");

function cellOf(value: unknown): Cell {
  if (value === null || value === undefined) return "";
  if (isLong(value)) return value.slice(LONG.length);
  return typeof value === "number" ? value : typeof value === "string" ? value.trim() : jsonOf(value);
}

function originalOf(value: unknown): Written {
  if (value === null || value === undefined || typeof value === "number") return value ?? "";
  const text = typeof value === "string" && !isLong(value) ? value : String(cellOf(value));
  return { text, json: jsonOf(value), value: typeof value === "boolean" ? value : text };
}

/** `before` is the number of lines of the file above the text. Python writes NaN where JSON has null, and Infinity. */
export function parseJson(text: string, file: string, before = 0): unknown {
  const kept = (token: string) =>
    token === "NaN"
      ? "null"
      : /^-?\d{16,}$/.test(token)
        ? JSON.stringify(LONG + token)
        : token.replace(/^-?Infinity/, '"$&"');
  const source = /[:,[]\s*(-?\d{16}|NaN|-?Infinity)/.test(text) ? text.replace(TOKENS, kept) : text;
  try {
    return JSON.parse(source);
  } catch (error) {
    const { message } = error as Error;
    const position = Number(/position (\d+)/.exec(message)?.[1] ?? source.length);
    const line = before + source.slice(0, position).split("\n").length;
    throw new InputError(`${file}:${line}: not valid JSON: ${message.replace(/\s+/g, " ")}`, { file, line });
  }
}

/** The rows of each shape that a table takes in JSON: a list of objects, or what pandas makes of one. */
function rowsIn(parsed: unknown): unknown[] | undefined {
  const zipped = (names: unknown[], rows: unknown[]) =>
    rows.map((row) =>
      Array.isArray(row) && row.length === names.length
        ? Object.fromEntries(names.map((name, j) => [name, row[j]]))
        : row,
    );
  if (Array.isArray(parsed)) {
    const hasHeader = Array.isArray(parsed[0]) && parsed[0].every((name) => typeof name === "string");
    return hasHeader ? zipped(parsed[0], parsed.slice(1)) : parsed;
  }
  const { rows, data = rows, columns } = parsed as Record<string, unknown>;
  const list = Array.isArray(rows) ? rows : data;
  if (Array.isArray(list) && list.every((row) => typeof row === "object"))
    return Array.isArray(columns) ? zipped(columns, list) : list;
  const entries = Object.entries(parsed as object);
  if (entries.every(([, value]) => typeof value !== "object" || value === null)) return [parsed];
  const keys = Object.keys(entries[0][1] ?? {});
  if (!entries.every(([, value]) => value && typeof value === "object" && `${Object.keys(value)}` === `${keys}`))
    return undefined;
  // Numbered entries are rows, and named ones are columns.
  if (entries.every(([name]) => /^\d+$/.test(name))) return entries.map(([, row]) => row);
  return keys.map((key) => Object.fromEntries(entries.map(([name, column]) => [name, column[key]])));
}

/** JSON, or JSON Lines, whose rows are numbered by their lines. */
export function readJson(text: string, { file }: ReadOptions): Source {
  const isLines = /^\s*\{[^\n]*\}[ \t]*\n\s*\{/.test(text);
  const rows = isLines
    ? text.split("\n").map((line, i) => (line.trim() === "" ? {} : parseJson(line, file, i)))
    : rowsIn(parseJson(text, file));
  if (!rows) throw new InputError(`${file}: a JSON table must be a list of objects, one a row`, { file });
  const names = new Set<string>();
  for (const [i, row] of rows.entries()) {
    if (!isMapping(row))
      throw new InputError(`${file}, row ${i + 1}: a row must be an object, got ${shown(row)}`, { file });
    for (const name of Object.keys(row)) names.add(name);
  }
  const cells = [...names];
  const entryOf = (row: unknown, name: string): unknown =>
    Object.hasOwn(row as object, name) ? Reflect.get(row as object, name) : undefined;
  const cellsOf = (row: unknown) => cells.map((name) => cellOf(entryOf(row, name)));
  return {
    grid: (visit) => void rows.every((row, i) => visit(cellsOf(row), i + 1) !== false),
    header: { row: 0, cells },
    decimal: "point",
    original: (row, column) => originalOf(entryOf(rows[row - 1], cells[column])),
  };
}

/** A name that repeats gets a number, or a cell would be lost. */
export function jsonKeys(names: readonly string[]): string[] {
  const taken = new Set(names);
  return names.map((name, j) => {
    let key = name;
    for (let count = 2; names.indexOf(name) < j && taken.has(key); count++) key = `${name}_${count}`;
    taken.add(key);
    return key;
  });
}

/** One object a line, with the keys in the order of the columns. */
export function jsonLines(names: readonly string[], rows: readonly (readonly Written[])[]): string {
  const keys = jsonKeys(names).map((key) => JSON.stringify(key));
  const written = (cell: Written) => (typeof cell === "object" ? cell.json : JSON.stringify(cell === "" ? null : cell));
  const lines = rows.map((row) => `  { ${row.map((cell, j) => `${keys[j]}: ${written(cell)}`).join(", ")} }`);
  return lines.join(",\n");
}
