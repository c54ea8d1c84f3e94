import { InputError } from "../base/errors.js";
import { BUDGET, type Budget, JOB_OPTIONS, type Job, type JobOptions, runJob } from "../base/job.js";
import { checkOptions, listedOptions, type Options } from "../base/option.js";
import { counted, shown } from "../base/words.js";
import { CRITERIA } from "../criteria/list.js";
import { makeDesign } from "../design/make.js";
import { allMethods } from "../design/methods.js";
import { repeatsAmong } from "../design/replicates.js";
import { DESIGN_OPTIONS, type DesignRequest, type Effort } from "../design/request.js";
import type { Chosen } from "../design/steps.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { type Host, plainHost, SIMULATION_OPTIONS, type SimulationOptions } from "../runs/context.js";
import type { RunTally } from "../runs/evaluator.js";
import type { Candidates } from "../sample/search.js";
import type { Scale } from "../sample/survey.js";
import { type Summary, summaryOf } from "./summary.js";

export interface DesignOptions<V extends Variables = Variables>
  extends DesignRequest,
    JobOptions,
    Budget,
    SimulationOptions<V> {
  /** Runs that are already made. They are kept clear of, and not returned. */
  existing?: readonly Row<V>[];
  /** Choose only among these rows. They are returned with any other keys that they have. */
  candidates?: readonly Row<V>[];
}

/** With `given`, `n` may be left out. */
export type GivenOptions<Options extends { n: number }> = Omit<Options, "n"> & { n?: number; given: readonly object[] };

export interface DesignSummary extends Summary, Pick<Chosen, "method" | "criterion" | "measures" | "model"> {
  n: number;
  effort: Effort;
  scale: Scale;
  /** The number of distinct feasible points that the design was first chosen from. */
  feasibleCandidates: number;
  /** Constraints that turned out to be redundant, or to hold only with equality. */
  notes: string[];
  /** The groups of rows that are the same, by their indices. Missing if all differ. */
  repeats?: number[][];
  /** What the simulator did, if there was one. */
  runs?: RunTally;
}

/** The state of CoMinED at one stage. The lists of numbers are indices into `points`. */
export interface Stage<V extends Variables = Variables> {
  rigidity: number;
  /** Every point that had been evaluated by then, feasible or not. */
  points: Row<V>[];
  feasible: number[];
  /** The candidates that pruning left. */
  active: number[];
  design: number[];
}

export interface DesignResult<V extends Variables = Variables, Output extends string = never> {
  rows: (Row<V> & Record<string extends Output ? never : Output, number> & { block?: number })[];
  summary: DesignSummary;
  /** With `details`. */
  candidates?: Row<V>[];
  /** With `details`; empty unless CoMinED ran. */
  stages?: Stage<V>[];
}

/** All that `design` takes. */
export const designOptions = (): Options => ({
  ...DESIGN_OPTIONS,
  ...BUDGET,
  ...SIMULATION_OPTIONS,
  ...JOB_OPTIONS,
  ...listedOptions({ criterion: CRITERIA, method: allMethods() }),
});

function detailsOf(
  compiled: CompiledProblem,
  { found, trace }: Candidates,
): Pick<DesignResult, "candidates" | "stages"> {
  const points = trace ? compiled.settings(trace.space.lift(trace.evaluated.points)) : [];
  const stages = (trace?.stages ?? []).map(({ rigidity, evaluated, active, design }) => ({
    rigidity,
    points: points.slice(0, evaluated),
    feasible: [...points.keys()].filter((i) => i < evaluated && trace?.evaluated.isFeasible(i)),
    active,
    design,
  }));
  return { candidates: compiled.settings(found.points), stages };
}

/** There is a run for each given row. */
function withCount(options: DesignOptions | GivenOptions<DesignOptions>): DesignOptions {
  if (!Array.isArray(options?.given)) return options as DesignOptions;
  const { length } = options.given;
  const { n = length } = options;
  if (length === 0) throw new InputError("`given` has no rows");
  if (n !== length)
    throw new InputError(
      `\`given\` has ${counted(length, "row")}, each for one run, but \`n\` is ${shown(n)}; leave \`n\` out`,
    );
  return { ...options, n };
}

export async function designOn(
  host: Host,
  problem: Problem,
  asked: DesignOptions | GivenOptions<DesignOptions>,
): Promise<DesignResult> {
  const options = withCount(asked);
  checkOptions({ ...designOptions(), ...host.options }, options);
  if ((options.maxEvaluations ?? Infinity) < options.n) {
    throw new InputError(
      `\`maxEvaluations\` must be at least n (${options.n}), since every row is checked; got ${options.maxEvaluations}`,
    );
  }
  const study = async (job: Job) => {
    const { rows, chosen, plan, compiled, candidates, runs } = await makeDesign(job, problem, options, host);
    const repeats = plan.distinct < options.n ? repeatsAmong(chosen.values ?? chosen.points) : [];
    const summary = summaryOf(job, {
      n: options.n,
      method: chosen.method,
      criterion: chosen.criterion,
      effort: plan.effort,
      scale: plan.scale,
      feasibleCandidates: candidates.found.count,
      measures: chosen.measures,
      notes: compiled.notes,
      ...(chosen.model && { model: chosen.model }),
      ...(repeats.length > 0 && { repeats }),
      ...(runs && { runs }),
    });
    return { rows, summary, ...(options.details && detailsOf(compiled, candidates)) };
  };
  return host.ledger.accountFor(() => runJob(options, study));
}

/**
 * Spreads n runs over a problem's feasible region.
 *
 * @throws InputError, ImpossibleError, NotFoundError or CancelledError
 * @example
 * const problem = { variables: { x: [0, 1], y: [0, 1] }, constraints: ["x^2 + y^2 <= 1"] };
 * const { rows, summary } = await design(problem, { n: 20 });
 */
export async function design<const V extends Variables, Output extends string = never>(
  problem: Problem<V, Output>,
  options: DesignOptions<NoInfer<V>> | GivenOptions<DesignOptions<NoInfer<V>>>,
): Promise<DesignResult<V, Output>> {
  const result = await designOn(plainHost(), problem as Problem, options as DesignOptions);
  return result as DesignResult<V, Output>;
}
