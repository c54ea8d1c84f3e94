import { InputError } from "../base/errors.js";
import { shown } from "../base/words.js";
import { type Cell, type ReadOptions, Table } from "./table.js";

function cellOf(value: unknown): Cell {
  if (value === null || value === undefined) return "";
  return typeof value === "number" ? value : typeof value === "string" ? value.trim() : JSON.stringify(value);
}

function parse(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const line = text.slice(0, Number(/position (\d+)/.exec(message)?.[1] ?? text.length)).split("\n").length;
    throw new InputError(`${file}:${line}: not valid JSON: ${message.replace(/\s+/g, " ")}`, { file, line });
  }
}

/** A list of objects, alone or under the key "rows". */
export function readJson(text: string, { file, decimal = "point" }: ReadOptions): Table {
  const parsed = parse(text, file);
  const rows: unknown = Array.isArray(parsed) ? parsed : Reflect.get(Object(parsed), "rows");
  if (!Array.isArray(rows))
    throw new InputError(`${file}: a JSON table must be a list of objects, one a row`, { file });
  const names = new Set<string>();
  for (const [i, row] of rows.entries()) {
    if (typeof row !== "object" || row === null || Array.isArray(row)) {
      throw new InputError(`${file}, row ${i + 1}: a row must be an object, got ${shown(row)}`, { file });
    }
    for (const name of Object.keys(row)) names.add(name);
  }
  const cells = [...names];
  const cellsOf = (row: object) =>
    cells.map((name) => (Object.hasOwn(row, name) ? cellOf(Reflect.get(row, name)) : ""));
  return new Table(
    file,
    (visit) => rows.every((row, i) => visit(cellsOf(row), i + 1) !== false),
    { row: 0, cells },
    decimal,
  );
}

/** One object a line, with the keys in the order of the columns. */
export function writeJson(names: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const lines = rows.map(
    (row) =>
      `  { ${row.map((cell, j) => `${JSON.stringify(names[j])}: ${JSON.stringify(cell === "" ? null : cell)}`).join(", ")} }`,
  );
  return `[\n${lines.join(",\n")}\n]\n`;
}
