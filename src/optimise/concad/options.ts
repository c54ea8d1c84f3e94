import { LIMITS } from "../../base/limits.js";
import { option, type WithDefaults } from "../../base/option.js";
import { listOf, share, suiting, text, whole } from "../../base/shape.js";
import { ARD_OPTIONS } from "../../criteria/ard.js";
import type { Row } from "../../problem/types.js";

const isStart = (value: unknown): boolean => value === "centre" || (typeof value === "object" && value !== null);

export const CONCAD_OPTIONS = {
  ...ARD_OPTIONS,
  /** The weight α of the maximin rank against the ARD rank. The default is 0 for auto, maxpro and ard, and otherwise 1. */
  alpha: option(share(), "the weight of the maximin rank against ARD's", { takes: "share" }),
  /** u: the number of intervals in each column's grid. The default is 100. */
  gridSize: option(whole(2, 10_000), "u, the intervals in each column's grid", { default: 100 }),
  /** Q ≥ n: the number of rows that are carried from column to column. The default is 3n. */
  carried: option(whole(1, 10 * LIMITS.designRows), "Q, the rows carried from column to column (default: 3n)"),
  /** The order in which the variables are set. Those that are not named follow in their own order. */
  columnOrder: option(listOf(text(), "variable names"), "the order in which variables are set"),
  /** A feasible row that the design starts from, or `"centre"` for the middle of the region. The default is random. */
  start: option(suiting<Row | "centre">('a row, or "centre"', isStart), "a fixed first row, as x=1,y=2, or centre", {
    takes: "row",
    reads: "row",
  }),
};

export type ConcadOptions = WithDefaults<typeof CONCAD_OPTIONS>;
