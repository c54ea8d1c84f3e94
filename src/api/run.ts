import { InputError } from "../base/errors.js";
import { JOB_OPTIONS, type Job, type JobOptions, runJob } from "../base/job.js";
import { checkOptions } from "../base/option.js";
import { counted, shown } from "../base/words.js";
import { CompiledProblem } from "../problem/compiled.js";
import { PROMISED } from "../problem/formula/conditions.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { exampleText, type Inspection, roundingText } from "../problem/violations.js";
import {
  type Host,
  plainHost,
  type RunRow,
  rowOfOutcome,
  SIMULATION_OPTIONS,
  type SimulationOptions,
  withEvaluator,
} from "../runs/context.js";
import type { Evaluator, RunTally } from "../runs/evaluator.js";
import { type Summary, summaryOf } from "./summary.js";

export const RUN_OPTIONS = { ...SIMULATION_OPTIONS, ...JOB_OPTIONS };

export interface RunOptions<V extends Variables = Variables> extends JobOptions, SimulationOptions<V> {}

export interface RunResult<V extends Variables = Variables, Output extends string = string> {
  /** The given rows in their order, with their outputs and any other keys that they had. */
  rows: RunRow<V, Output>[];
  summary: Summary & { n: number; runs: RunTally };
}

export async function runOn(
  host: Host,
  problem: Problem,
  given: readonly Row[],
  options: RunOptions,
): Promise<RunResult> {
  checkOptions({ ...RUN_OPTIONS, ...host.options }, options);
  if (!Array.isArray(given) || given.length === 0)
    throw new InputError(`the design must be a list of at least one row, got ${shown(given)}`);
  const study = async (job: Job) => {
    const compiled = await CompiledProblem.of(job, problem, { narrow: false, tolerances: PROMISED, simulated: true });
    const values = valuesOf(compiled.declared, given, "the design");
    const warnOf = ({ violations }: Inspection, what: string) => {
      if (violations.length > 0)
        job.warn(`${counted(violations.length, "row")} ${what} (${exampleText(given, violations[0])})`);
    };
    const before = await compiled.inspect(given, values, await compiled.check(values));
    warnOf(before, "lay outside the region, but no row is left out");
    if (before.rounding.indices.length > 0) job.warn(roundingText(before.rounding));

    const formulas = compiled.loadOutputs();
    const work = async (evaluator: Evaluator) => {
      const outcomes = await Promise.all(given.map((_, i) => evaluator.evaluate(values.row(i))));
      return { outcomes, runs: evaluator.tally };
    };
    const context = { job, compiled, problem, options, host };
    const { outcomes, runs } = await withEvaluator(context, formulas, work, (ended) => ended / given.length);
    const rows = outcomes.map((outcome, i) => {
      const row = rowOfOutcome(formulas, outcome);
      return { ...row, ...given[i], ...row };
    });
    const failed = outcomes.map(({ record }) => (record.broken?.length ? { broken: record.broken } : undefined));
    warnOf(await compiled.inspect(rows, values, failed), "broke a constraint on the outputs");
    return { rows, summary: summaryOf(job, { n: rows.length, runs }) };
  };
  return host.ledger.accountFor(() => runJob(options, study));
}

/**
 * Evaluates each row of a design. A run that fails has NaN for its outputs, and its error is in the summary.
 *
 * @throws InputError, also if the first runs all fail; or CancelledError
 * @example
 * const problem = { variables: { x: [0, 1] }, outputs: ["y"] };
 * const { rows } = await run(problem, [{ x: 0.2 }, { x: 0.7 }], { simulator: async ({ x }) => ({ y: x * x }) });
 */
export async function run<const V extends Variables, const Output extends string = string>(
  problem: Problem<V, Output>,
  rows: readonly Row<NoInfer<V>>[],
  options: RunOptions<NoInfer<V>> = {},
): Promise<RunResult<V, Output>> {
  return (await runOn(plainHost(), problem as Problem, rows as readonly Row[], options as RunOptions)) as RunResult<
    V,
    Output
  >;
}
