import { InputError } from "../base/errors.js";
import { Points } from "../base/points.js";
import { closest, listed, quoted, shown } from "../base/words.js";
import type { Row } from "./types.js";
import type { Variable } from "./variables.js";

/** Rows that are held as numbers, which take a fifth of the memory of objects. */
export interface RowSource {
  count: number;
  rowAt(index: number): Row;
}

export function rowOf(variables: readonly Variable[], values: ArrayLike<number>, offset = 0): Row {
  const row: Record<string, number | string | null> = {};
  for (let j = 0; j < variables.length; j++) {
    const { name, levels } = variables[j];
    const value = values[offset + j];
    // Adding 0 turns −0 into 0.
    row[name] = Number.isNaN(value) ? null : levels ? levels[value] : value + 0;
  }
  return row as Row;
}

export const rowsOf = (variables: readonly Variable[], values: Points): Row[] =>
  Array.from({ length: values.count }, (_, i) => rowOf(variables, values.data, i * values.dimension));

/** The values of rows that the user gave. `source` names them in messages. Other keys are ignored. */
export function valuesOf(variables: readonly Variable[], rows: readonly object[], source: string): Points {
  const values = new Points(variables.length, rows.length);
  for (const [i, row] of rows.entries()) {
    for (const [j, { name, levels, conditional }] of variables.entries()) {
      const fail = (cause: string) => new InputError(`${source}, row ${i + 1}: ${cause}`, { path: [source, i, name] });
      if (typeof row !== "object" || row === null) throw fail(`a row must be an object, got ${shown(row)}`);
      const cell = Object.hasOwn(row, name) ? (row as Record<string, unknown>)[name] : undefined;
      if (conditional && (cell === null || cell === undefined)) {
        values.data[i * variables.length + j] = NaN;
        continue;
      }
      if (!Object.hasOwn(row, name)) {
        const likely = closest(name, Object.keys(row));
        throw fail(`${name} is missing${likely === undefined ? "" : `; is it ${quoted(likely)}?`}`);
      }
      const value = levels ? levels.indexOf(String(cell)) : cell;
      if (levels && value === -1) throw fail(`${name} must be one of ${listed(levels, "or")}, got ${shown(cell)}`);
      if (typeof value !== "number" || !Number.isFinite(value))
        throw fail(`${name} must be a finite number, got ${shown(cell)}`);
      values.data[i * variables.length + j] = value;
    }
  }
  return values;
}

/** A warning for each column of given rows that may be meant as one of the variables that they lack. */
export const misspelt = (columns: readonly string[], lacking: readonly string[]): string[] =>
  columns.flatMap((column) => {
    // Short names are all near each other.
    const likely = column.length > 2 ? closest(column, lacking) : undefined;
    return likely === undefined
      ? []
      : `${quoted(column)} is no variable, so it is only carried along, and ${likely} is chosen`;
  });
