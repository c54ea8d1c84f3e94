import type { Job } from "../base/job.js";
import type { Points } from "../base/points.js";
import { Random } from "../base/random.js";
import { bestOf, single } from "../numeric/vectors.js";
import type { Judgement } from "../problem/outputs.js";
import type { Row } from "../problem/types.js";
import type { Slice } from "../space/choices.js";
import { isUnconstrained, OpenSpace } from "../space/input-space.js";
import type { Aim, AimName } from "./aims/aim.js";
import type { FillingMethod } from "./aims/outputs.js";
import { maximinHypercube } from "./first-design.js";
import type { History, Proposal, Site } from "./history.js";
import type { OutputScale } from "./scaling.js";

export interface Plan {
  aim: AimName;
  method: FillingMethod;
  /** The number of runs, existing ones included, that are spread over the inputs alone. */
  initial: number;
  outputScale: OutputScale;
}

/** The number of feasible points among which the one farthest from every run is sought. */
const SPREAD_AMONG = 1000;

/** Chooses runs one after another: a first design, and then what the aim asks for. It makes none itself. */
export class Planner {
  private hypercube?: Points;

  constructor(
    private readonly job: Job,
    readonly plan: Plan,
    readonly history: History,
    readonly aim: Aim,
  ) {}

  /** The largest gap among the results so far. Only the aim `outputs` measures it. */
  get gap(): number {
    if (this.plan.aim !== "outputs") return Infinity;
    this.history.gaps.update();
    return this.history.gaps.largest;
  }

  /** The runs that the first design still lacks. They need no result. */
  get firstRunsLeft(): number {
    return Math.max(this.plan.initial - this.history.sites.length, 0);
  }

  get isStarting(): boolean {
    return this.firstRunsLeft > 0;
  }

  /**
   * Where in the slice to run next, or nothing if no new point is left. It counts only once it is added to the history.
   * `ahead` is the number of runs, this one included, that are known to be wanted.
   */
  async propose(ahead: number, slice: Slice): Promise<Proposal | undefined> {
    const { job, history, plan, aim } = this;
    const { space } = history;
    const made = history.sites.length;
    const random = new Random(job.seed, made + 1);
    if (made === 0 && !aim.choosesFirst && space instanceof OpenSpace && isUnconstrained(space.compiled))
      this.hypercube ??= await maximinHypercube(job, space.compiled, plan.initial);
    const point = this.isStarting && !slice.values ? this.hypercube?.row(made) : undefined;
    if (point && history.isNew(point)) return { point };
    const isAimed = (aim.choosesFirst || !this.isStarting) && space.axes.length > 0;
    const aimed = isAimed ? await aim.propose(random, ahead, slice) : undefined;
    return (aimed && (slice.values ? await this.within(slice, aimed) : aimed)) ?? this.spread(random, slice);
  }

  /** The proposal, at the nearest point of the slice that has not been run. */
  private async within({ space }: Slice, proposal: Proposal): Promise<Proposal | undefined> {
    const near = await space.near(proposal.point, single(proposal.point));
    const [first] = near.firstOccurrences(this.history.gather("point"));
    return first === undefined ? undefined : { ...proposal, point: near.row(first) };
  }

  /** The feasible point that is farthest from every run. */
  private spread(random: Random, { space }: Slice): Proposal | undefined {
    const { history } = this;
    const known = history.gather("point");
    for (const count of [SPREAD_AMONG, 100 * SPREAD_AMONG]) {
      const drawn = space.anywhere(random, count);
      const points = drawn.take(drawn.firstOccurrences(known));
      if (points.count === 0) continue;
      const distances = known.count > 0 ? history.locate(points).distances : [];
      return { point: points.row(bestOf(points.count, (i) => distances[i] ?? 0, -1)).slice() };
    }
    return undefined;
  }

  /** Takes in what is known of a run that is still pending. */
  note(site: Site, row: Row): void {
    site.row = row;
    this.history.revision++;
  }

  /** Takes in a run's result, or with no judgement, that it failed. */
  settle(site: Site, row: Row, judgement?: Judgement): void {
    this.note(site, row);
    const isGood = judgement?.broken.length === 0;
    site.values = judgement?.outputs;
    site.state = isGood ? "good" : "bad";
    site.review?.(site);
    if (isGood && this.plan.aim === "outputs") this.history.admit(site, judgement.outputs);
  }
}
