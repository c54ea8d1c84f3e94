import { type Job, runJob } from "../base/job.js";
import { checkOptions } from "../base/option.js";
import type { Measures } from "../criteria/measures.js";
import { sizeOf } from "../explore/batch.js";
import { type ExploreOptions, LOOP_OPTIONS, runExploration } from "../explore/loop.js";
import { EXPLORER_OPTIONS } from "../explore/options.js";
import type { Plan } from "../explore/planner.js";
import type { Problem, Variables } from "../problem/types.js";
import { type Host, plainHost, type RunRow, SIMULATION_OPTIONS } from "../runs/context.js";
import type { RunTally } from "../runs/evaluator.js";
import type { GivenOptions } from "./design.js";
import { type Summary, summaryOf } from "./summary.js";

export type { ExploreOptions };

export const EXPLORE_OPTIONS = { ...LOOP_OPTIONS, ...EXPLORER_OPTIONS, ...SIMULATION_OPTIONS };

export interface ExploreResult<V extends Variables = Variables, Output extends string = string> {
  /** In the order asked. */
  rows: RunRow<V, Output>[];
  /** Here `evaluations` is the number of runs. */
  summary: Summary &
    Plan & {
      n: number;
      feasibleCandidates: number;
      /** `gap` is the largest among the outputs, or null if no two differ or the aim is another. The others concern the inputs. */
      measures: Measures & { gap: number | null };
      /** With goals: the best run that meets every constraint, existing ones included. With several, the best compromise. */
      best?: RunRow<V, Output> | null;
      /** Where there is noise, the models choose that run. This is what they expect of each goal's output if it is repeated. */
      expected?: Record<string, number>;
      /** With goals: the models expected no further gain, so some of the runs only fill the largest gaps. */
      hasConverged?: boolean;
      /** Missing if the runs were only proposed. */
      runs?: RunTally;
    };
}

export async function exploreOn(
  host: Host,
  problem: Problem,
  asked: GivenOptions<ExploreOptions> | ExploreOptions,
): Promise<ExploreResult> {
  const options = (asked?.given ? { ...asked, n: sizeOf(asked.n, asked.given) } : asked) as ExploreOptions;
  checkOptions({ ...EXPLORE_OPTIONS, ...host.options }, options);
  // The cap is on runs, and not on the checks of the inputs that a job counts.
  const study = async (job: Job) => {
    const { rows, details, evaluations, stopReason } = await runExploration(job, problem, options, host);
    return { rows, summary: { ...summaryOf(job, details), evaluations, stopReason } };
  };
  return host.ledger.accountFor(() => runJob({ ...options, maxEvaluations: undefined }, study));
}

/**
 * Chooses and makes runs one after another: towards the problem's goals, or without any, so that their outputs are spread
 * (Wang, Generale, Kalidindi and Joseph 2023). Another `aim` is a model that predicts well.
 * If the outputs are only named and there is no `simulator`, it proposes the next n runs.
 *
 * @throws InputError, also if the first runs all fail; ImpossibleError, NotFoundError or CancelledError
 * @example
 * const problem = { variables: { x: [0, 1], y: [0, 1] }, outputs: { u: "exp(-9*x) + y", v: "x*y^4" } };
 * const { rows, summary } = await explore(problem, { n: 100 });
 */
export async function explore<const V extends Variables, const Output extends string = string>(
  problem: Problem<V, Output>,
  options: ExploreOptions<NoInfer<V>> | GivenOptions<ExploreOptions<NoInfer<V>>>,
): Promise<ExploreResult<V, Output>> {
  return (await exploreOn(plainHost(), problem as Problem, options as ExploreOptions)) as ExploreResult<V, Output>;
}
