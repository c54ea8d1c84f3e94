import { InputError } from "../base/errors.js";
import { JOB_OPTIONS, type Job, runJob } from "../base/job.js";
import { checkOptions, type Given } from "../base/option.js";
import { shown } from "../base/words.js";
import { RowPredictor } from "../fit/predictions.js";
import { opened, type SavedModel } from "../fit/saved.js";
import type { Row } from "../problem/types.js";
import { type Summary, summaryOf } from "./summary.js";

export const PREDICT_OPTIONS = JOB_OPTIONS;

export interface PredictOptions extends Given<typeof PREDICT_OPTIONS> {}

export interface PredictResult {
  /**
   * Each row with `NAME`, `NAME_sd`, `NAME_low` and `NAME_high` for each output; `probability`, if there are constraints on
   * outputs; and `caution`, if it is far from every run or nearest to a failed one or an outlier. Other keys are kept.
   */
  rows: Row[];
  summary: Summary & { n: number };
}

/** As `predict`, and with the names of the columns that it adds. */
export async function predictFor(model: SavedModel, rows: readonly Row[], options: PredictOptions) {
  checkOptions(PREDICT_OPTIONS, options);
  if (!Array.isArray(rows)) throw new InputError(`predict takes a list of rows, got ${shown(rows)}`);
  return runJob(options, async (job: Job) => {
    const predictions = new RowPredictor(job.core, await opened(job, model));
    const predicted = predictions.at(rows, true);
    await predictions.warnOf(job, rows, true);
    return { rows: predicted, columns: predictions.columns(true), summary: summaryOf(job, { n: rows.length }) };
  });
}

/**
 * What a new run at each row would give, by a model that `fit` made.
 *
 * @throws InputError or CancelledError
 * @example
 * const { model } = await fit(problem, runs); // plain JSON, to keep
 * const { rows } = await predict(model, [{ x: 0.5, z: 0.2 }]);
 */
export async function predict(
  model: SavedModel,
  rows: readonly object[],
  options: PredictOptions = {},
): Promise<PredictResult> {
  const { columns, ...result } = await predictFor(model, rows as readonly Row[], options);
  return result;
}
