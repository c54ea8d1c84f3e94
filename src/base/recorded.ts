// A row that was read from a file remembers where, so that every message numbers it as the file does.
import { listed } from "./words.js";

/** The key of a row's `Recorded`. No variable can have it, and it stays on a copy of the row. */
export const RECORD = Symbol("record");

export interface Recorded {
  /** Shared by the rows of one table. `decimals` is the most that each column was written with. */
  source: { file: string; decimals: ReadonlyMap<string, number> };
  row: number;
}

export const recordOf = (row: object): Recorded | undefined => Reflect.get(Object(row), RECORD);

/** As a spreadsheet counts, for a row of a file; otherwise from 1. */
export const rowNumber = (rows: readonly object[], index: number): number => recordOf(rows[index])?.row ?? index + 1;

/** "row 3", or "rows 3 and 5 of runs.csv". */
export function rowNames(rows: readonly object[], indices: readonly number[]): string {
  const byFile = new Map<string | undefined, string[]>();
  for (const index of indices) {
    const file = recordOf(rows[index])?.source.file;
    if (!byFile.has(file)) byFile.set(file, []);
    byFile.get(file)?.push(String(rowNumber(rows, index)));
  }
  return listed(
    [...byFile].map(
      ([file, numbers]) =>
        `row${numbers.length > 1 ? "s" : ""} ${listed(numbers, "and", 6)}${file ? ` of ${file}` : ""}`,
    ),
  );
}
