// What a data frame needs to know of a column. JSON's cells cannot tell it: 80 may be a real number, and null anything.
import type { Problem, VariableSpec } from "../problem/types.js";
import type { Written } from "../table/cells.js";

/** As JSON Schema names them; `any` is a mixture. */
type ColumnType = "number" | "integer" | "string" | "boolean" | "any";
export type ColumnTypes = ReadonlyMap<string, ColumnType>;

/** Of columns that are a problem's variables or else computed, and so numbers. */
export function declaredTypes({ variables }: Problem, names: readonly string[]): Map<string, ColumnType> {
  return new Map(
    names.map((name) => {
      const { levels, integer } = (variables[name] ?? {}) as VariableSpec;
      return [name, levels ? "string" : integer ? "integer" : "number"];
    }),
  );
}

function typeOfCell(cell: Written): ColumnType {
  if (typeof cell === "string") return "string";
  if (typeof cell === "number") return Number.isSafeInteger(cell) ? "integer" : "number";
  if (cell.json.startsWith('"')) return "string";
  if (/^-?\d/.test(cell.json)) return /^-?\d+$/.test(cell.json) ? "integer" : "number";
  return typeof cell.value === "boolean" ? "boolean" : "any";
}

/** The narrowest type that holds both what was declared and every cell. */
export function typeOfColumn(cells: readonly Written[], declared?: ColumnType): ColumnType {
  const types = new Set(declared ? [declared] : []);
  for (const cell of cells) if (cell !== "") types.add(typeOfCell(cell));
  if (types.has("number")) types.delete("integer");
  return types.size === 1 ? [...types][0] : "any";
}
