import { InputError } from "../base/errors.js";
import { openJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { shown } from "../base/words.js";
import {
  Campaign,
  EXPLORER_OPTIONS,
  type ExplorerOptions,
  type KnownRun,
  METHOD_CHECK,
  type Result,
} from "../explore/campaign.js";
import type { Site } from "../explore/history.js";
import { rowOf } from "../problem/rows.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { checkOptions } from "./options.js";

export type { ExplorerOptions };

export interface Explorer<V extends Variables = Variables> {
  /** The next runs to make, which keep clear of those still pending. There are fewer only if no more exist. */
  ask(n?: number): Promise<Row<V>[]>;
  /** Gives results, in any order. A row that was not asked for is taken in as a further run. */
  tell(runs: readonly KnownRun<V>[]): void;
  /** The largest gap among the outputs as of the last `ask`, in the units of `outputScale`. */
  readonly gap: number;
  readonly warnings: readonly string[];
}

/**
 * Explores the output space with runs that the caller makes.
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
  checkOptions(options, EXPLORER_OPTIONS, undefined, METHOD_CHECK);
  const job = await openJob(options);
  const campaign = await Campaign.open(job, problem as Problem, options as ExplorerOptions, 1);
  const { planner, compiled } = campaign;
  const pending = new Map<string, Site>();
  const told: { site?: Site; values: Float64Array; result: Result }[] = [];
  let turn: Promise<unknown> = Promise.resolve();
  let gap = planner.gap;

  async function ask(n: number): Promise<Row<V>[]> {
    checkOptions({ n }, [], LIMITS.designRows);
    // In the order asked, so that the order of telling changes no row.
    const order = ({ site }: (typeof told)[number]) => site?.index ?? Number.MAX_SAFE_INTEGER;
    for (const { site, values, result } of told.splice(0).sort((a, b) => order(a) - order(b)))
      planner.settle(site ?? planner.adopt(values), ...result);
    gap = planner.gap;
    const rows: Row[] = [];
    while (rows.length < n) {
      await job.pause("select", rows.length / n);
      const asked = await campaign.next();
      if (!asked) break;
      pending.set(asked.values.join(), asked.site);
      rows.push({ ...rowOf(compiled.declared, asked.values), ...asked.source });
    }
    return rows as Row<V>[];
  }

  return {
    ask(n = 1) {
      const rows = turn.then(() => ask(n));
      turn = rows.catch(() => {});
      return rows;
    },
    tell(runs) {
      if (!Array.isArray(runs)) throw new InputError(`tell takes a list of rows, got ${shown(runs)}`);
      for (const { values, result } of campaign.read(runs, "tell")) {
        told.push({ site: pending.get(values.join()), values, result });
        pending.delete(values.join());
      }
    },
    get gap() {
      return gap;
    },
    warnings: job.warnings,
  };
}
