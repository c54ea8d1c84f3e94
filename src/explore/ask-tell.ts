// The loop turned inside out, for runs that the caller makes.
import type { Job } from "../base/job.js";
import { rowOf } from "../problem/rows.js";
import type { Row, Variables } from "../problem/types.js";
import type { Campaign, KnownRun, Told } from "./campaign.js";

export interface Explorer<V extends Variables = Variables> {
  /** The next runs to make, which keep clear of those still pending. There are fewer only if no more exist. */
  ask(n?: number): Promise<Row<V>[]>;
  /** Gives results, in any order. A row that was not asked for is taken in as a further run. */
  tell(runs: readonly KnownRun<V>[]): void;
  /** With the aim to minimize or maximize: the best run so far that meets every constraint, with its outputs. */
  best(): Promise<KnownRun<V> | undefined>;
  /** With the aim `outputs`: the largest gap among them as of the last `ask`, in the units of `outputScale`. */
  readonly gap: number;
  readonly warnings: readonly string[];
}

export function askAndTell<V extends Variables>(job: Job, campaign: Campaign): Explorer<V> {
  const { planner, compiled, pending } = campaign;
  const told: Told[] = [];
  let turn: Promise<unknown> = Promise.resolve();
  let gap = planner.gap;

  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = turn.then(takeInTold).then(work);
    turn = result.catch(() => {});
    return result;
  }

  async function takeInTold(): Promise<void> {
    // In the order asked, so that the order of telling changes no row.
    const order = ({ values }: Told) => pending.get(values.join())?.index ?? Number.MAX_SAFE_INTEGER;
    for (const run of told.splice(0).sort((a, b) => order(a) - order(b))) {
      const site = pending.get(run.values.join());
      if (!site) await campaign.takeIn(run);
      else if (!run.isPending) {
        pending.delete(run.values.join());
        planner.settle(site, run.judgement);
      }
    }
  }

  async function ask(n: number): Promise<Row<V>[]> {
    gap = planner.gap;
    const asked = await campaign.ask(n);
    for (const { values, site } of asked) pending.set(values.join(), site);
    return asked.map(({ values, source }) => ({ ...rowOf(compiled.declared, values), ...source }) as Row<V>);
  }

  return {
    ask: (n = 1) => inTurn(() => ask(n)),
    best: () => inTurn(async () => campaign.best as KnownRun<V> | undefined),
    tell(runs) {
      for (const run of campaign.read(runs, "tell")) told.push(run);
    },
    get gap() {
      return gap;
    },
    warnings: job.warnings,
  };
}
