import { InputError } from "../base/errors.js";
import { openJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { checkOptions, rowCount } from "../base/option.js";
import { shown } from "../base/words.js";
import { AskAndTell } from "../explore/ask-tell.js";
import { BATCH_OPTIONS, type BatchOptions, sizeOf } from "../explore/batch.js";
import { Campaign } from "../explore/campaign.js";
import { EXPLORER_OPTIONS, type ExplorerOptions, type KnownRun } from "../explore/options.js";
import { isGoalAim } from "../goals/goals.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { type RecommendOptions, type RecommendResult, recommend } from "./recommend.js";

export type { ExplorerOptions };

export interface Explorer<V extends Variables = Variables> {
  /** The next runs to make, which keep clear of those still pending. There are fewer only if no more exist. */
  ask(n?: number, options?: BatchOptions): Promise<Row<V>[]>;
  /** Gives results, in any order. A row that was not asked for is taken in as a further run. */
  tell(runs: readonly KnownRun<V>[]): void;
  /** With goals: the best run so far that meets every constraint, with its outputs. Where there is noise, the models choose it. */
  best(): Promise<KnownRun<V> | undefined>;
  /** What the function `recommend` gives for all the runs that have been told. */
  recommend(options?: RecommendOptions<V>): Promise<RecommendResult<V>>;
  /** With the aim `outputs`: the largest gap among them as of the last `ask`, in the units of `outputScale`. */
  readonly gap: number;
  readonly warnings: readonly string[];
}

/**
 * As `explore`, with runs that the caller makes.
 *
 * @example
 * const explorer = await createExplorer({ variables: { x: [0, 1], z: [0, 1] }, outputs: ["y"] });
 * const batch = await explorer.ask(4);
 * explorer.tell(batch.map((row) => ({ ...row, y: row.x * row.z })));
 */
export async function createExplorer<const V extends Variables>(
  problem: Problem<V>,
  options: ExplorerOptions<NoInfer<V>> = {},
): Promise<Explorer<V>> {
  checkOptions(EXPLORER_OPTIONS, options);
  const job = await openJob(options);
  const campaign = await Campaign.open(job, problem as Problem, options as ExplorerOptions, 1);
  const explorer = new AskAndTell(job, campaign);
  return {
    async ask(count, second) {
      // As the function of `map`, it is given an index.
      const batch = typeof second === "number" ? {} : (second ?? {});
      checkOptions(BATCH_OPTIONS, batch);
      const n = sizeOf(count, batch.given) ?? 1;
      checkOptions({ n: rowCount(LIMITS.designRows) }, { n });
      return (await explorer.ask(n, batch)) as Row<V>[];
    },
    tell(runs) {
      if (!Array.isArray(runs)) throw new InputError(`tell takes a list of rows, got ${shown(runs)}`);
      explorer.tell(runs);
    },
    best: () => explorer.best() as Promise<KnownRun<V> | undefined>,
    async recommend(own = {}) {
      const { aim, digits, candidates, block, seed, backend, signal, onProgress } = options;
      // Candidates are never rounded, so either of the call's takes the place of both.
      const among = own.candidates || own.digits ? {} : { digits, candidates };
      const shared = { aim: isGoalAim(aim) ? aim : undefined, ...among, block, seed, backend, signal, onProgress };
      return recommend(problem, (await explorer.runs()) as KnownRun<V>[], { ...shared, ...own });
    },
    get gap() {
      return explorer.gap;
    },
    warnings: job.warnings,
  };
}
