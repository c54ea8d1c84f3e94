import { InputError } from "../base/errors.js";
import { BUDGET, JOB_OPTIONS, runJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { checkOptions, type Given, type Options, option, ownedOptions, rowList, withDefaults } from "../base/option.js";
import { whole } from "../base/shape.js";
import type { ArdOptions } from "../criteria/ard.js";
import { CRITERIA } from "../criteria/list.js";
import type { Measures } from "../criteria/measures.js";
import { warnOfLargeNoise } from "../criteria/noise.js";
import { MODEL_OPTIONS } from "../criteria/optimal.js";
import { assess, GAP_POINTS } from "../design/assess.js";
import type { Census } from "../design/census.js";
import type { ExpectedErrors } from "../design/expected-error.js";
import { type ModelMeasures, modelMeasures } from "../design/model-measures.js";
import { DESIGN_OPTIONS } from "../design/request.js";
import type { ProjectionMeasures } from "../measure/projections.js";
import { CompiledProblem } from "../problem/compiled.js";
import { PROMISED } from "../problem/formula/conditions.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { type Rounding, uncheckedTexts, type Violation } from "../problem/violations.js";
import { readTerms } from "../regression/terms.js";
import { BLOCK_OPTION } from "../results/runs.js";
import type { Scale } from "../sample/survey.js";
import { type Summary, summaryOf } from "./summary.js";

const MEASURE_OPTIONS = {
  ...MODEL_OPTIONS,
  /** With `model`. */
  block: BLOCK_OPTION,
  /** Where distances are taken, as in `design`. The default is `region`. */
  scale: DESIGN_OPTIONS.scale,
  existing: rowList("earlier runs, which fill gaps too"),
  /** The number of uniform feasible points that gaps are measured at. The default is 10,000. */
  sampleSize: option(whole(1, LIMITS.sampleRows), "the number of points that gaps are measured at", {
    default: GAP_POINTS,
  }),
  /** Evaluate the constraints at no more than this many points. */
  maxEvaluations: BUDGET.maxEvaluations,
  ...JOB_OPTIONS,
};

/** All that `measure` takes. It scores by every criterion that has a measure, so it has their options too. */
export const measureOptions = (): Options => ({
  ...MEASURE_OPTIONS,
  ...ownedOptions(CRITERIA.filter((criterion) => criterion.measure)),
});

export interface MeasureOptions<V extends Variables = Variables> extends Given<typeof MEASURE_OPTIONS>, ArdOptions {
  /** Earlier runs. They fill gaps, but distances among them are not counted. */
  existing?: readonly Row<V>[];
}

/** The runs of each level and branch include the existing ones. */
export interface MeasureResult extends Census {
  measures: ExpectedErrors &
    Required<Measures> & {
      /** The largest distance from a feasible point to its nearest run: smaller is better. Null if no such point was found. */
      fill: number | null;
      projections: ProjectionMeasures[];
    };
  /** With the option `model`. */
  model?: ModelMeasures;
  /** The rows that are not feasible. */
  violations: Violation[];
  /** The rows that would be feasible but for the rounding of their values. They are not among `violations`. */
  rounding: Rounding;
  summary: Summary & { n: number; scale: Scale };
}

/**
 * Scores any design, and lists the rows that break a rule. docs/criteria.md defines the measures.
 *
 * @example const { measures, violations } = await measure(problem, rows);
 */
export async function measure<const V extends Variables>(
  problem: Problem<V, string>,
  rows: readonly Row<NoInfer<V>>[],
  options: MeasureOptions<NoInfer<V>> = {},
): Promise<MeasureResult> {
  checkOptions(measureOptions(), options);
  if (!Array.isArray(rows) || rows.length === 0)
    throw new InputError("a design to measure must be a list of at least one row");
  const { scale } = withDefaults(MEASURE_OPTIONS, options);
  return runJob(options, async (job) => {
    const compiled = await CompiledProblem.of(job, problem, {
      tolerances: PROMISED,
      simulated: true,
      inUnits: scale === "units",
    });
    const values = valuesOf(compiled.declared, rows, "the design");
    const earlier = valuesOf(compiled.declared, options.existing ?? [], "`existing`");
    if (job.evaluationsLeft < rows.length)
      throw new InputError(`\`maxEvaluations\` is too low to check all ${rows.length} rows`);
    const inspection = await compiled.inspect(rows, values, await compiled.check(values), "all");
    const { violations, rounding } = inspection;
    for (const text of uncheckedTexts(inspection, rows)) job.warn(text);
    if (compiled.deferredConstraints.length > 0)
      job.warn("gaps are measured over the region without its constraints on outputs");

    warnOfLargeNoise(job, options.noise);
    if (options.model !== undefined) readTerms(options.model, compiled.cube.variables);
    else if (options.block !== undefined) job.warn("`block` has no effect here: it is for `model`");

    const { measures, census, region } = await assess(job, compiled, earlier, values, { ...options, scale });
    const model = await modelMeasures(job, compiled, region, { existing: options.existing ?? [], rows }, options);
    return {
      measures: measures as MeasureResult["measures"],
      ...(model && { model }),
      ...census,
      violations,
      rounding,
      summary: summaryOf(job, { n: rows.length, scale }),
    };
  });
}
