import { InputError } from "../base/errors.js";
import { BUDGET, JOB_OPTIONS, openJob, withinMemory } from "../base/job.js";
import { checkOptions, type Given, option } from "../base/option.js";
import { listOf, text } from "../base/shape.js";
import { shown } from "../base/words.js";
import type { Findings } from "../fit/findings.js";
import { fitProblem } from "../fit/fitted.js";
import { RowPredictor } from "../fit/predictions.js";
import { type Risk, riskOf } from "../fit/risk.js";
import { type SavedModel, saved } from "../fit/saved.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { BLOCK_OPTION } from "../results/runs.js";
import { type Summary, summaryOf } from "./summary.js";

export const FIT_OPTIONS = {
  /** The keys of the runs to model. The default is the problem's measured outputs, or all if it has none. */
  outputs: option(
    listOf(text(), "output names"),
    "the columns to model, separated by commas (default: the problem's measured outputs)",
  ),
  /** The key of the runs that names their blocks. The default is `block`, if they have it. */
  block: BLOCK_OPTION,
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
  /** Where variables have distributions and there are limits on outputs: the share of runs that would break one. */
  risk?: Risk;
  /**
   * What a new run at each row would give, and the standard deviation of that, noise included. Other keys are kept. A row
   * that is far from every run, or nearest to a failed one or an outlier, gains a `caution`.
   */
  predict(rows: readonly Row<V>[]): Prediction<V, Output>[];
  /** Plain JSON, to keep and to give to the function `predict`. */
  model: SavedModel;
  summary: Summary & { n: number };
}

/** As `fit`, with the columns that its predictions add. It warns of what is doubtful in the rows that are `toPredict`. */
export async function fitFor(
  problem: Problem,
  runs: readonly Row[],
  options: FitOptions,
  toPredict: readonly Row[] = [],
) {
  checkOptions(FIT_OPTIONS, options);
  if (!Array.isArray(runs) || runs.length === 0)
    throw new InputError(`the runs must be a list of at least one row, got ${shown(runs)}`);
  // The job stays open, since predictions need its core.
  const job = await openJob(options);
  job.stopIfCancelled();
  const analysis = await withinMemory(() => fitProblem(job, problem, runs, options));
  const { fitted, findings } = analysis;
  const risk = await withinMemory(() => riskOf(job, analysis));
  const predictions = new RowPredictor(job.core, fitted);
  if (toPredict.length > 0) await predictions.warnOf(job, toPredict, false);
  const result: FitResult = {
    outputs: findings,
    ...(risk && { risk }),
    predict(rows) {
      if (!Array.isArray(rows)) throw new InputError(`predict takes a list of rows, got ${shown(rows)}`);
      return predictions.at(rows, false);
    },
    model: saved(fitted),
    summary: summaryOf(job, { n: runs.length }),
  };
  return { result, columns: () => predictions.columns(false) };
}

/**
 * Models each output, tests the model on runs that it has not seen, and finds which variables matter. A result may also be
 * a bound such as "<0.1", "pending", or NaN or null for a run that failed. It takes up to 3,000 different settings.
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
  return (await fitFor(problem as Problem, runs as readonly Row[], options)).result as unknown as FitResult<V, Output>;
}
