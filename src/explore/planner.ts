import type { Job } from "../base/job.js";
import { clamp, Points } from "../base/points.js";
import { Random } from "../base/random.js";
import { bestOf, single } from "../numeric/vectors.js";
import { auto } from "./auto.js";
import { Gaps } from "./gaps.js";
import { History, type Proposal, type Site, type Strategy } from "./history.js";
import { maximinHypercube } from "./hypercube.js";
import { type InputSpace, isUnconstrained, OpenSpace } from "./inputs.js";
import { expectedImprovement, greedy } from "./perturb.js";
import type { OutputScale } from "./scaling.js";

const STRATEGIES = { auto, greedy, ei: expectedImprovement };

export interface Plan {
  method: keyof typeof STRATEGIES;
  /** The number of runs, existing ones included, that are spread over the inputs alone. */
  initial: number;
  outputScale: OutputScale;
}

/** The number of feasible points among which the one farthest from every run is sought. */
const SPREAD_AMONG = 1000;

/** Chooses runs one after another (Wang, Generale, Kalidindi and Joseph 2023, Algorithm 5). It makes none itself. */
export class Planner {
  readonly history: History;
  private readonly strategy: Strategy;
  private readonly reviews = new Map<Site, Proposal["review"]>();
  private hypercube?: Points;

  constructor(
    private readonly job: Job,
    readonly space: InputSpace,
    outputCount: number,
    readonly plan: Plan,
  ) {
    const gaps = new Gaps(job.core, job.seed, space.dimension, outputCount, plan.outputScale);
    this.history = new History(job.core, space, gaps);
    this.strategy = STRATEGIES[plan.method](this.history);
  }

  /** The largest gap among the results so far. */
  get gap(): number {
    this.history.gaps.update();
    return this.history.gaps.largest;
  }

  /** Whether the next run is still part of the first design, and so needs no result. */
  get isStarting(): boolean {
    return this.history.sites.length < this.plan.initial;
  }

  /** Where to run next, or nothing if no new point is left. It counts only once it is given to `accept`. */
  async propose(): Promise<Proposal | undefined> {
    const { job, space, history, plan } = this;
    const { cube } = space.compiled;
    const made = history.sites.length;
    const random = new Random(job.seed, made + 1);
    if (made === 0 && space instanceof OpenSpace && isUnconstrained(space.compiled))
      this.hypercube ??= cube.snapped(maximinHypercube(random, cube.dimension, plan.initial));
    const point = this.isStarting ? this.hypercube?.row(made) : undefined;
    if (point && history.isNew(point)) return { point };
    const isInformed = !this.isStarting && this.gap < Infinity && space.axes.length > 0;
    return (isInformed ? await this.strategy(random) : undefined) ?? this.spread(random);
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
    const site = this.history.add(point, this.space.embed(single(point)).data, parent);
    this.reviews.set(site, review);
    return site;
  }

  /** Takes in a run that was chosen elsewhere, by its variables' values. They may be outside the bounds. */
  adopt(values: Float64Array): Site {
    const { compiled, metric } = this.space;
    const positions = compiled.cube.positionsOfValues(single(values));
    const exact = compiled.cube.pointsOfValues(single(values));
    if (!exact.data.some(Number.isNaN)) return this.accept({ point: exact.data });
    const point = exact.data.map((u, axis) => (Number.isNaN(u) ? clamp(positions.data[axis] || 0, 0, 1) : u));
    return this.history.add(point, metric.embed(positions).data);
  }

  /** Takes in a run's outputs, or with none, that it failed. */
  settle(site: Site, values?: readonly number[], isFeasible = true): void {
    site.values = values;
    site.state = values && isFeasible ? "good" : "bad";
    this.reviews.get(site)?.(site);
    this.reviews.delete(site);
    if (values && isFeasible) this.history.admit(site, values);
  }
}
