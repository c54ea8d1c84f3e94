// Which cells of an answer are copies from the caller's own data frames. JSON has no index, no date and no infinity, so the
// caller takes those cells from its frames instead.
import type { Origins } from "../table/copies.js";
import { wordOf } from "./call.js";

export interface Copied {
  /** Stretches of rows, each from the table in one word. Words and rows count from 1. */
  rows: { word: number; rows: number[] }[];
  /** For each column of the answer that is only carried along, its name in the tables. */
  columns: Record<string, string>;
}

/** Nothing, unless every row is from a table in the list of `call`. */
export function copiedOf({ rows, columns }: Origins, keys: readonly string[]): Copied | undefined {
  const stretches: Copied["rows"] = [];
  for (const origin of rows) {
    const word = origin && wordOf.get(origin.table.file);
    if (!origin || !word) return undefined;
    if (stretches.at(-1)?.word !== word) stretches.push({ word, rows: [] });
    stretches.at(-1)?.rows.push(origin.row);
  }
  const names = Object.fromEntries([...columns].map(([at, name]) => [keys[at], name]));
  return rows.length > 0 ? { rows: stretches, columns: names } : undefined;
}
