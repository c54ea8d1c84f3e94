// The loop turned inside out, for runs that the caller makes.
import type { Job } from "../base/job.js";
import { isGoalAim } from "../goals/goals.js";
import { single } from "../numeric/vectors.js";
import { rowOf } from "../problem/rows.js";
import type { Row } from "../problem/types.js";
import { Batch, type BatchOptions } from "./batch.js";
import type { Campaign, Told } from "./campaign.js";

export class AskAndTell {
  /** As of the last `ask`. */
  gap: number;
  private readonly told: Told[] = [];
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly job: Job,
    private readonly campaign: Campaign,
  ) {
    this.gap = campaign.planner.gap;
  }

  /** Calls do not overlap, and each knows all that was told before it began. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(() => this.takeInTold()).then(work);
    this.turn = result.catch(() => {});
    return result;
  }

  private async takeInTold(): Promise<void> {
    const { campaign } = this;
    const { compiled, pending } = campaign;
    // In the order asked, so that the order of telling changes no row.
    const order = ({ values }: Told) => pending.get(values.join())?.index ?? Number.MAX_SAFE_INTEGER;
    for (const run of this.told.splice(0).sort((a, b) => order(a) - order(b))) {
      const [site, values] = [pending.get(run.values.join()), single(run.values)];
      if (site && !run.isPending) pending.delete(run.values.join());
      if (site) campaign.tell(site, run);
      else {
        // The check may call the user's functions, so it is made only where a best run is sought.
        const checked = campaign.planner.aim.best ? await compiled.check(values) : [];
        campaign.takeIn(run, (await compiled.inspect([run.row], values, checked)).violations.length > 0);
      }
    }
  }

  ask(n: number, options: BatchOptions): Promise<Row[]> {
    const { job, campaign } = this;
    return this.inTurn(async () => {
      const { plan, history, gap } = campaign.planner;
      this.gap = gap;
      // With no result to go by, all that are asked for belong to the first design.
      if (history.sites.length === 0 && isGoalAim(plan.aim)) plan.initial = Math.max(plan.initial, n);
      const asked = await new Batch(job, campaign, n, options).all();
      for (const site of asked) campaign.pending.set(site.settings.join(), site);
      return asked.map((site) => {
        const setting = rowOf(campaign.compiled.declared, site.settings);
        return { ...setting, ...campaign.keysOf(site), ...setting };
      });
    });
  }

  tell(runs: readonly object[]): void {
    for (const run of this.campaign.read(runs, "tell")) this.told.push(run);
  }

  best(): Promise<Row | undefined> {
    return this.inTurn(async () => (await this.campaign.best())?.row);
  }

  /** Those of which something has been told. */
  runs(): Promise<Row[]> {
    return this.inTurn(async () => this.campaign.planner.history.sites.flatMap(({ row }) => (row ? [row] : [])));
  }
}
