import { BUDGET, JOB_OPTIONS, runJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { checkOptions, type Given, option, rowCount } from "../base/option.js";
import type { Points } from "../base/points.js";
import { oneOf } from "../base/shape.js";
import { listed } from "../base/words.js";
import { refuseUnits } from "../design/pairing.js";
import { drawSample } from "../design/sample.js";
import { CompiledProblem } from "../problem/compiled.js";
import type { Problem, Variables } from "../problem/types.js";
import type { DesignResult } from "./design.js";
import { type Summary, summaryOf } from "./summary.js";

export const SAMPLE_OPTIONS = {
  n: rowCount(LIMITS.sampleRows),
  /** Where equalities leave a curve or a surface: uniform in the cube of the `bounds` (the default), or by true length or area. */
  scale: option(oneOf(["bounds", "units"]), "where the lengths and areas of surfaces are taken", { default: "bounds" }),
  /** Evaluate the constraints at no more than this many points. */
  maxEvaluations: BUDGET.maxEvaluations,
  ...JOB_OPTIONS,
};

export interface SampleOptions extends Given<typeof SAMPLE_OPTIONS> {
  /** The number of rows. */
  n: number;
}

export interface SampleResult<V extends Variables = Variables, Output extends string = never> {
  rows: DesignResult<V, Output>["rows"];
  /** `method` is `rejection`, whose points are independent, or `hit-and-run` or `scmc`, whose points are nearly so. */
  summary: Summary & { n: number; method: string };
}

/** Draws a sample, whose rows `shape` makes of its values. */
export async function sampleAs<Rows>(
  problem: unknown,
  options: SampleOptions,
  shape: (compiled: CompiledProblem, values: Points) => Promise<Rows>,
): Promise<{ rows: Rows; summary: SampleResult["summary"] }> {
  checkOptions(SAMPLE_OPTIONS, options);
  const { n, scale } = options;
  return runJob(options, async (job) => {
    const compiled = await CompiledProblem.of(job, problem, { simulated: true, inUnits: scale === "units" });
    refuseUnits(compiled, scale);
    const unchecked = compiled.deferredConstraints;
    if (unchecked.length > 0) job.warn(`not checked, since no runs are made: ${listed(unchecked, "and", 4)}`);
    const { values, method } = await drawSample(job, compiled, n);
    const rows = await shape(compiled, values);
    return { rows, summary: summaryOf(job, { n, method }) };
  });
}

/**
 * Draws n random feasible rows: uniform in the cube of the declared bounds, on surfaces too, or by the problem's
 * `logDensity` if it has one. Rows of discrete variables may repeat.
 *
 * @example const { rows } = await sample(problem, { n: 1000, seed: 7 });
 */
export function sample<const V extends Variables, Output extends string = never>(
  problem: Problem<V, Output>,
  options: SampleOptions,
): Promise<SampleResult<V, Output>> {
  return sampleAs(
    problem,
    options,
    (compiled, values) => compiled.rowsOfValues(values) as Promise<SampleResult<V, Output>["rows"]>,
  );
}
