import type { Job } from "../base/job.js";
import { clamp, Points } from "../base/points.js";
import { Random } from "../base/random.js";
import { bestOf, single } from "../numeric/vectors.js";
import type { Aim, AimName } from "./aims/aim.js";
import type { FillingMethod } from "./aims/outputs.js";
import { History, type Proposal, type Site } from "./history.js";
import { maximinHypercube } from "./hypercube.js";
import { type InputSpace, isUnconstrained, OpenSpace } from "./input-space.js";
import { Gaps } from "./osfd/fill-distance.js";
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
  readonly history: History;
  readonly aim: Aim;
  private readonly reviews = new Map<Site, Proposal["review"]>();
  private hypercube?: Points;

  constructor(
    private readonly job: Job,
    readonly space: InputSpace,
    outputCount: number,
    readonly plan: Plan,
    openAim: (history: History) => Aim,
  ) {
    const gaps = new Gaps(job.core, job.seed, space.dimension, outputCount, plan.outputScale);
    this.history = new History(job.core, space, gaps);
    this.aim = openAim(this.history);
  }

  /** The largest gap among the results so far. Only the aim `outputs` measures it. */
  get gap(): number {
    if (this.plan.aim !== "outputs") return Infinity;
    this.history.gaps.update();
    return this.history.gaps.largest;
  }

  /** Whether the next run is still part of the first design, and so needs no result. */
  get isStarting(): boolean {
    return this.history.sites.length < this.plan.initial;
  }

  /**
   * Where to run next, or nothing if no new point is left. It counts only once it is given to `accept`.
   * `ahead` is the number of runs, this one included, that are known to be wanted.
   */
  async propose(ahead: number): Promise<Proposal | undefined> {
    const { job, space, history, plan, aim } = this;
    const { cube } = space.compiled;
    const made = history.sites.length;
    const random = new Random(job.seed, made + 1);
    if (made === 0 && !aim.choosesFirst && space instanceof OpenSpace && isUnconstrained(space.compiled))
      this.hypercube ??= cube.snapped(maximinHypercube(random, cube.dimension, plan.initial));
    const point = this.isStarting ? this.hypercube?.row(made) : undefined;
    if (point && history.isNew(point)) return { point };
    const isAimed = (aim.choosesFirst || !this.isStarting) && space.axes.length > 0;
    return (isAimed ? await aim.propose(random, ahead) : undefined) ?? this.spread(random);
  }

  /** The feasible point that is farthest from every run. */
  private spread(random: Random): Proposal | undefined {
    const { space, history } = this;
    const known = Points.of(
      space.compiled.cube.dimension,
      history.sites.map(({ point }) => point),
    );
    for (const count of [SPREAD_AMONG, 100 * SPREAD_AMONG]) {
      const drawn = space.anywhere(random, count);
      const points = drawn.take(drawn.firstOccurrences(known));
      if (points.count === 0) continue;
      const distances = known.count > 0 ? history.locate(points).distances : [];
      return { point: points.row(bestOf(points.count, (i) => distances[i] ?? 0, -1)).slice() };
    }
    return undefined;
  }

  accept({ point, parent, review }: Proposal): Site {
    const site = this.history.add(point, this.space.compiled.cube.positions(single(point)).data, parent);
    this.reviews.set(site, review);
    return site;
  }

  /** Takes in a run that was chosen elsewhere, by its variables' values. They may be outside the bounds. */
  adopt(values: Float64Array): Site {
    const { compiled } = this.space;
    const positions = compiled.cube.positionsOfValues(single(values));
    const exact = compiled.cube.pointsOfValues(single(values));
    if (!exact.data.some(Number.isNaN)) return this.accept({ point: exact.data });
    const point = exact.data.map((u, axis) => (Number.isNaN(u) ? clamp(positions.data[axis] || 0, 0, 1) : u));
    return this.history.add(point, positions.data);
  }

  /** Takes in a run's outputs, or with none, that it failed. */
  settle(site: Site, values?: readonly number[], isFeasible = true, margins?: readonly number[]): void {
    site.values = values;
    site.margins = margins;
    site.state = values && isFeasible ? "good" : "bad";
    this.reviews.get(site)?.(site);
    this.reviews.delete(site);
    if (values && isFeasible && this.plan.aim === "outputs") this.history.admit(site, values);
  }
}
