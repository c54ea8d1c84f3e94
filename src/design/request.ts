import type { EFFORTS, ORDERS } from "../base/choices.js";
import { InputError } from "../base/errors.js";
import type { Criterion, CriterionOptions } from "../criteria/list.js";
import type { Scale } from "../sample/survey.js";
import type { Method, MethodOptions } from "./methods.js";

/** The column that `blocks` adds. */
export const BLOCK = "block";

export const blockTaken = (by: string): InputError =>
  new InputError(`\`blocks\` adds the column ${BLOCK}, which is already ${by}; rename that`);

/** How long the chosen points are moved about. */
export type Effort = (typeof EFFORTS)[number];

/** What the user asks of a design, apart from the existing runs and the candidates. */
export interface DesignRequest extends CriterionOptions, MethodOptions {
  /** The number of new rows. */
  n: number;
  /** How feasible points are found. The default, `auto`, goes by the problem's structure. */
  method?: Method | "auto";
  /** What makes a design good. The default, `auto`, is MaxPro, kept off the boundary when there are many variables. */
  criterion?: Criterion | "auto";
  /** How long the chosen points are moved about. `none` is the method as published; the default is `standard`. */
  effort?: Effort;
  /** Where distances are taken: in the unit cube of the `region` (the default) or of the `bounds`, or in the variables' `units`. */
  scale?: Scale;
  /** Each numeric variable has one run in each of n strata, which are equal shares of the region. */
  latin?: boolean;
  /** How often the selection starts afresh. With no refinement the default is 10, and 100 for CoNcaD. */
  restarts?: number;
  /** With `progressive`, the default, the runs so far are well spread wherever one stops. */
  order?: (typeof ORDERS)[number];
  /** The most significant digits of a variable's value, from 1 to 15. The rows are feasible as rounded. */
  digits?: number;
  /** The number of days, plates or batches. Each row gets a `block`, from 1; each block is well spread alone. */
  blocks?: number;
  /** Variables that are hard to change. Each has one value in a block, which is chosen too. */
  hold?: readonly string[];
  /** One run for each of these rows, with the variables that they have as they are. Their other keys are returned too. */
  given?: readonly object[];
}
