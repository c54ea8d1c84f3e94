import { InputError } from "../base/errors.js";
import { BUDGET, JOB_OPTIONS, openJob, withinMemory } from "../base/job.js";
import { checkOptions, type Given, option } from "../base/option.js";
import { listOf, text } from "../base/shape.js";
import { shown } from "../base/words.js";
import type { Findings } from "../fit/findings.js";
import { Fitted } from "../fit/fitted.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { type Summary, summaryOf } from "./summary.js";

export const FIT_OPTIONS = {
  /** The keys of the runs to model. The default is the problem's outputs. */
  outputs: option(
    listOf(text(), "output names"),
    "the columns to model, separated by commas (default: the problem's outputs)",
  ),
  /** Evaluate the constraints at no more than this many points. */
  maxEvaluations: BUDGET.maxEvaluations,
  ...JOB_OPTIONS,
};

export interface FitOptions extends Given<typeof FIT_OPTIONS> {}

/** A row with `NAME` and `NAME_sd` for each output. */
export type Prediction<V extends Variables = Variables, Output extends string = string> = string extends keyof V
  ? Row
  : Row<V> & Record<Output | `${Output}_sd`, number>;

export interface FitResult<V extends Variables = Variables, Output extends string = string> {
  outputs: Record<Output, Findings>;
  /** What a new run at each row would give, and the standard deviation of that, noise included. Other keys are kept. */
  predict(rows: readonly Row<V>[]): Prediction<V, Output>[];
  summary: Summary & { n: number };
}

/** As `fit`. It warns if any of the rows that are `toPredict` lie outside the region. */
export async function fitFor(
  problem: Problem,
  runs: readonly Row[],
  options: FitOptions,
  toPredict: readonly Row[] = [],
): Promise<FitResult> {
  checkOptions(FIT_OPTIONS, options);
  if (!Array.isArray(runs) || runs.length === 0)
    throw new InputError(`the runs must be a list of at least one row, got ${shown(runs)}`);
  // The job stays open, since predictions need its core.
  const job = await openJob(options);
  job.stopIfCancelled();
  const fitted = await withinMemory(() => Fitted.of(job, problem, runs, options.outputs));
  if (toPredict.length > 0) await fitted.warnOfOutside(toPredict, "row", "where predictions are less sure");
  return {
    outputs: fitted.outputs,
    predict(rows) {
      if (!Array.isArray(rows)) throw new InputError(`predict takes a list of rows, got ${shown(rows)}`);
      return fitted.predict(rows);
    },
    summary: summaryOf(job, { n: runs.length }),
  };
}

/**
 * Fits a Gaussian process to each output, tests it on runs that it has not seen, and finds which variables matter.
 * A result that is NaN or null marks a failed run. It takes up to 3,000 runs.
 *
 * @throws InputError or CancelledError
 * @example
 * const { outputs, predict } = await fit({ variables: { x: [0, 1], z: [0, 1] }, outputs: ["y"] }, runs);
 * console.log(outputs.y.words, predict([{ x: 0.5, z: 0.2 }]));
 */
export async function fit<const V extends Variables, const Output extends string = string>(
  problem: Problem<V, Output>,
  runs: readonly (Row<NoInfer<V>> | (Row<NoInfer<V>> & Record<string, number | string | null>))[],
  options: FitOptions = {},
): Promise<FitResult<V, Output>> {
  return (await fitFor(problem as Problem, runs as readonly Row[], options)) as unknown as FitResult<V, Output>;
}
