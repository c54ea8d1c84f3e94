// The loop turned inside out, for runs that the caller makes.
import type { Job } from "../base/job.js";
import { rowOf } from "../problem/rows.js";
import type { Row, Variables } from "../problem/types.js";
import type { Campaign, KnownRun, Result } from "./campaign.js";
import type { Site } from "./history.js";

export interface Explorer<V extends Variables = Variables> {
  /** The next runs to make, which keep clear of those still pending. There are fewer only if no more exist. */
  ask(n?: number): Promise<Row<V>[]>;
  /** Gives results, in any order. A row that was not asked for is taken in as a further run. */
  tell(runs: readonly KnownRun<V>[]): void;
  /** The largest gap among the outputs as of the last `ask`, in the units of `outputScale`. */
  readonly gap: number;
  readonly warnings: readonly string[];
}

export function askAndTell<V extends Variables>(job: Job, campaign: Campaign): Explorer<V> {
  const { planner, compiled } = campaign;
  const pending = new Map<string, Site>();
  const told: { site?: Site; values: Float64Array; result: Result }[] = [];
  let turn: Promise<unknown> = Promise.resolve();
  let gap = planner.gap;

  async function ask(n: number): Promise<Row<V>[]> {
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
