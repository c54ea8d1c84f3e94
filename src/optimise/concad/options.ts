import * as z from "zod/mini";
import { LIMITS } from "../../base/limits.js";
import type { OptionSpecs } from "../../base/option.js";
import { expecting, listOf, text, whole } from "../../base/shape.js";
import { ARD_OPTIONS, type ArdOptions } from "../../criteria/ard.js";
import type { Row } from "../../problem/types.js";

export interface ConcadOptions extends ArdOptions {
  /** The weight α of the maximin rank against the ARD rank. The default is 1 for maximin and 0 for the others. */
  alpha?: number;
  /** u: the number of intervals in each column's grid. The default is 100. */
  gridSize?: number;
  /** Q ≥ n: the number of rows that are carried from column to column. The default is 3n. */
  carried?: number;
  /** The order in which the variables are set. Those that are not named follow in their own order. */
  columnOrder?: readonly string[];
  /** A feasible row that the design starts from, or `"centre"` for the middle of the region. The default is random. */
  start?: Row | "centre";
}

const share = expecting("a number from 0 to 1");

export const CONCAD_OPTIONS: OptionSpecs<ConcadOptions> = {
  ...ARD_OPTIONS,
  alpha: {
    check: z.number(share).check(z.gte(0, share), z.lte(1, share)),
    flag: "--alpha <share>",
    help: "the weight of the maximin rank against ARD's",
  },
  gridSize: {
    check: whole(2, 10_000),
    flag: "--grid-size <u>",
    help: "intervals in each column's grid (default: 100)",
  },
  carried: {
    check: whole(1, 10 * LIMITS.designRows),
    flag: "--carried <Q>",
    help: "rows carried from column to column (default: 3n)",
  },
  columnOrder: {
    check: listOf(text(), "variable names"),
    flag: "--column-order <names>",
    help: "the order in which variables are set",
    reads: "names",
  },
  start: {
    check: z.custom(
      (value) => value === "centre" || (typeof value === "object" && value !== null),
      expecting('a row, or "centre"'),
    ),
    flag: "--start <row>",
    help: "a fixed first row, as x=1,y=2, or centre",
    reads: "row",
  },
};
