import { InputError } from "../base/errors.js";
import { type Budget, type JobOptions, runJob } from "../base/job.js";
import { referenceFor } from "../design/reference.js";
import { fillDistance } from "../measure/distances.js";
import { type ArdOptions, projectionSizes } from "../measure/energy.js";
import { type Measures, pairMeasures } from "../measure/measures.js";
import { type ProjectionMeasures, projectionMeasures } from "../measure/projections.js";
import { CompiledProblem } from "../problem/compiled.js";
import { PROMISED } from "../problem/formula/conditions.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import type { Scale } from "../sample/survey.js";
import { checkOptions } from "./options.js";
import { type Summary, summaryOf } from "./summary.js";

export interface MeasureOptions<V extends Variables = Variables>
  extends JobOptions,
    Pick<Budget, "maxEvaluations">,
    ArdOptions {
  /** The unit cube in which distances are taken. The default is `region`. */
  scale?: Scale;
  /** Earlier runs. They fill gaps, but distances among them are not counted. */
  existing?: readonly Row<V>[];
  /** The number of uniform feasible points that gaps are measured at. The default is 10,000. */
  sampleSize?: number;
}

export interface MeasureResult {
  measures: Required<Measures> & {
    /** The largest distance from a feasible point to its nearest run: smaller is better. Null if no such point was found. */
    fill: number | null;
    projections: ProjectionMeasures[];
  };
  /** The rows that are not feasible: each one's index, from 0, and the bounds and constraints that it breaks. */
  violations: { index: number; broken: string[] }[];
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
  checkOptions(options, ["scale", "existing", "sampleSize", "projections", "ardOrder", "ardPower", "maxEvaluations"]);
  if (!Array.isArray(rows) || rows.length === 0)
    throw new InputError("a design to measure must be a list of at least one row");
  const { scale = "region", sampleSize = 10_000 } = options;
  return runJob(options, async (job) => {
    const compiled = await CompiledProblem.of(job, problem, { tolerances: PROMISED });
    const values = valuesOf(compiled.declared, rows, "the design");
    const earlier = valuesOf(compiled.declared, options.existing ?? [], "`existing`");
    if (job.evaluationsLeft < rows.length)
      throw new InputError(`\`maxEvaluations\` is too low to check all ${rows.length} rows`);
    const violations = (await compiled.check(values))
      .map(({ broken }, index) => ({ index, broken }))
      .filter(({ broken }) => broken.length > 0);

    const { metric, draw, complete, failure } = await referenceFor(job, compiled, scale);
    const { points } = await draw({ count: Math.max(1, Math.min(sampleSize, job.evaluationsLeft)) });
    if (failure) job.warn(`distances are in the declared bounds, and gaps are not measured: ${failure}`);
    else if (points.count < sampleSize && !complete)
      job.warn(`gaps were measured at only ${points.count} feasible points`);
    const reference = compiled.cube.positions(points);
    const positions = compiled.cube.positionsOfValues(earlier.concat(values));
    const { maximin, maxpro, ard = null } = pairMeasures(metric, positions, earlier.count, options);
    const fill = reference.count > 0 ? fillDistance(job.core, metric.embed(positions), metric.embed(reference)) : null;
    const projections: ProjectionMeasures[] = [];
    for (const size of projectionSizes(metric, options.projections)) {
      projections.push(await projectionMeasures(job, metric, size, positions, earlier.count, reference));
    }
    return {
      measures: { maximin, maxpro, ard, fill, projections },
      violations,
      summary: summaryOf(job, { n: rows.length, scale }),
    };
  });
}
