import { InputError } from "../base/errors.js";
import { type Budget, type JobOptions, runJob } from "../base/job.js";
import { ARD_OPTIONS, type ArdOptions } from "../criteria/ard.js";
import type { Measures } from "../criteria/measures.js";
import { assess } from "../design/assess.js";
import type { Census } from "../design/census.js";
import type { ExpectedErrors } from "../design/expected-error.js";
import type { ProjectionMeasures } from "../measure/projections.js";
import { CompiledProblem } from "../problem/compiled.js";
import { PROMISED } from "../problem/formula/conditions.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { type Rounding, uncheckedTexts, type Violation } from "../problem/violations.js";
import type { Scale } from "../sample/survey.js";
import { checkOptions, checksOf } from "./options.js";
import { type Summary, summaryOf } from "./summary.js";

export interface MeasureOptions<V extends Variables = Variables>
  extends JobOptions,
    Pick<Budget, "maxEvaluations">,
    ArdOptions {
  /** Where distances are taken, as in `design`. The default is `region`. */
  scale?: Scale;
  /** Earlier runs. They fill gaps, but distances among them are not counted. */
  existing?: readonly Row<V>[];
  /** The number of uniform feasible points that gaps are measured at. The default is 10,000. */
  sampleSize?: number;
}

/** The runs of each level and branch include the existing ones. */
export interface MeasureResult extends Census {
  measures: ExpectedErrors &
    Required<Measures> & {
      /** The largest distance from a feasible point to its nearest run: smaller is better. Null if no such point was found. */
      fill: number | null;
      projections: ProjectionMeasures[];
    };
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
  checkOptions(options, ["scale", "existing", "sampleSize", "maxEvaluations"], undefined, checksOf(ARD_OPTIONS));
  if (!Array.isArray(rows) || rows.length === 0)
    throw new InputError("a design to measure must be a list of at least one row");
  const { scale = "region" } = options;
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

    const { measures, census } = await assess(job, compiled, earlier, values, { ...options, scale });
    return {
      measures: measures as MeasureResult["measures"],
      ...census,
      violations,
      rounding,
      summary: summaryOf(job, { n: rows.length, scale }),
    };
  });
}
