import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { type Given, option, rowCount, rowList } from "../base/option.js";
import { flag, listOf, oneOf, text, whole } from "../base/shape.js";
import type { Criterion, CriterionOptions } from "../criteria/list.js";
import { BLOCK } from "../results/runs.js";
import type { Scale } from "../sample/survey.js";
import type { Method, MethodOptions } from "./methods.js";

export const blockTaken = (by: string): InputError =>
  new InputError(`\`blocks\` adds the column ${BLOCK}, which is already ${by}; rename that`);

/** How long the chosen points are moved about. */
export type Effort = "none" | "quick" | "standard" | "thorough";

/** The options of `design` that no criterion or method owns. */
export const DESIGN_OPTIONS = {
  n: rowCount(LIMITS.designRows),
  /** How long the chosen points are moved about. `none` is the method as published; the default is `standard`. */
  effort: option(oneOf<Effort>(["none", "quick", "standard", "thorough"]), "how long to search", {
    default: "standard",
    takes: "level",
  }),
  /** Where distances are taken: in the unit cube of the `region` (the default) or of the `bounds`, or in the variables' `units`. */
  scale: option(oneOf<Scale>(["region", "bounds", "units"]), "where distances are taken", {
    default: "region",
    takes: "cube",
  }),
  /** Each numeric variable has one run in each of n strata, which are equal shares of the region. */
  latin: option(flag(), "a Latin hypercube: one run in each of N strata of every numeric variable"),
  existing: rowList("runs already made; only new rows are printed"),
  candidates: rowList("choose only among these rows"),
  /**
   * How often the selection starts afresh. The default is 1 if the design is refined, and otherwise up to 10, as it is for `select`.
   * CoNcaD has 3 if it is refined, and otherwise 100.
   */
  restarts: option(whole(1, 1e6), "the best of so many starts is kept"),
  /** With `progressive`, the runs so far are well spread wherever one stops. That is the default, unless rows are `given`; with a `model` it is `random`. */
  order: option(oneOf(["progressive", "random"]), "of the rows, which is random with --model", {
    default: "progressive",
  }),
  /** The most significant digits of a variable's value, from 1 to 15. The rows are feasible as rounded. */
  digits: option(whole(1, 15), "the most significant digits; rows are feasible as printed"),
  /** The number of days, plates or batches. Each row gets a `block`, from 1; each block is well spread alone. */
  blocks: option(whole(1, LIMITS.designRows), "days, plates or batches, each well spread alone; adds the column block"),
  /** Variables that are hard to change. Each has one value in a block, which is chosen too. */
  hold: option(listOf(text(), "variable names"), "variables that are constant within a block, separated by commas"),
  /** One run for each of these rows, with the variables that they have as they are. Their other keys are returned too. */
  given: rowList("one run for each of its rows; the variables that it lacks are chosen"),
  /** So many of the n runs repeat others, which shows the noise. A design for a `model` may repeat more. */
  replicates: option(whole(0, LIMITS.designRows), "so many of the N runs repeat others"),
  /** Also return the feasible candidates and CoMinED's stages. */
  details: option(flag()),
};

/** What the user asks of a design. */
export interface DesignRequest extends Given<typeof DESIGN_OPTIONS>, CriterionOptions, MethodOptions {
  /** The number of new rows. */
  n: number;
  /** How feasible points are found. The default, `auto`, goes by the problem's structure. */
  method?: Method | "auto";
  /**
   * What makes a design good. The default, `auto`, is `imse`. With `effort` none it is `maxpro`, and with `scale` units it
   * is `maximin`; in both cases `mined` if there is a density. With a `model` it is `i-optimal` if that has a power, and otherwise `d-optimal`.
   */
  criterion?: Criterion | "auto";
}
