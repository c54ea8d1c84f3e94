import { clamp, Points } from "../base/points.js";
import { Random } from "../base/random.js";
import { bestOf, distance, inBall, lengthOf, minus, onSphere, plus } from "../numeric/vectors.js";
import { cornersAround } from "./corners.js";
import type { History, Proposal, Site } from "./history.js";
import { LocalModel } from "./local-model.js";

/** A point, and what a model expects of it. */
interface Shot {
  model: LocalModel;
  point: Float64Array;
  /** The point's distance from the model's run. */
  length: number;
  /** The predicted outputs, scaled. */
  output: Float64Array;
  /** How far those are from every known or expected output. */
  clearance: number;
  /** From 0 to 1. */
  trust: number;
  /** How much farther the third nearest output is: about 1 inside a gap, and more beyond the known outputs. */
  openness: number;
}

/** For one new run: each examined run's steps in random directions, and the points around the best. */
const EFFORT = { outputSteps: 6, inputSteps: 3, cloud: 48 };
/** The most runs examined for a new one. Each choice matters most while there are few. */
const runsExamined = (known: number): number => clamp(3600 / known, 10, 24);
/** The least and greatest factor from a step's length to the next trust radius. */
const [SHRINK, GROW] = [0.7, 1.8];

/** Steps that a local model expects to land in a gap. */
export class Shooter {
  /** For each run, what its best step promised when it was last examined. */
  private readonly promises = new Map<Site, number>();
  /** For each run, how far its model has been found to hold. */
  private readonly radii = new Map<Site, number>();
  /** What pending shots are expected to give, in the outputs' own units. */
  private readonly pending = new Set<Float64Array>();
  /** Directions in the output space. */
  private readonly rays: Float64Array[];
  private latestPromise = 0;

  constructor(private readonly history: History) {
    const random = new Random(0);
    this.rays = Array.from({ length: 1024 }, () => onSphere(history.core, random, history.gaps.dimension, 1));
  }

  /** Promises mostly fall as gaps fill, so the old ones tell which runs to examine again. One more is taken at random. */
  async propose(random: Random): Promise<Proposal | undefined> {
    const { good, gaps } = this.history;
    const hopes = good.map((site, i) => (this.promises.get(site) ?? 2 * gaps.around(i)) * site.appeal);
    let best: Shot | undefined;
    let worth = 0;
    for (
      let next = random.below(good.length), examined = 0;
      next >= 0 && examined < runsExamined(good.length);
      examined++
    ) {
      const shots = await this.examine(random, good[next]);
      const promises = shots.map((shot) => this.promiseOf(shot));
      const own = bestOf(shots.length, (i) => promises[i]);
      const promise = promises[own] ?? 0;
      this.promises.set(good[next], promise);
      if (promise * good[next].appeal > worth) [best, worth] = [shots[own], promise * good[next].appeal];
      hopes[next] = 0;
      next = bestOf(hopes.length, (i) => hopes[i], worth);
    }
    if (!best) return undefined;
    this.latestPromise = this.promiseOf(best);
    return this.launch(await this.centre(random, best));
  }

  /** Open ground counts for more than its clearance, since it may lead further. */
  private promiseOf({ clearance, trust, openness }: Shot): number {
    return clearance * trust * this.history.core.pow(openness, 0.3);
  }

  private radiusOf({ site, spacing }: LocalModel): number {
    return Math.max(this.radii.get(site) ?? 0, spacing / 2);
  }

  /** Steps from a run: at its gap, at the corners of its cell, beyond them, and blind. */
  private examine(random: Random, site: Site): Promise<Shot[]> {
    const { core, space, gaps } = this.history;
    const model = new LocalModel(this.history, site);
    const radius = this.radiusOf(model);
    const toGap = minus(gaps.gapOf(site.output), model.output);
    const size = Math.max(lengthOf(toGap), this.latestPromise);
    const changes = [toGap];
    for (let i = 0; i < EFFORT.outputSteps; i++)
      changes.push(onSphere(core, random, gaps.dimension, size * (1 + 1.6 * random.next())));
    // A little noise in a step lets later models see the directions that this one is blind to.
    const steps = changes
      .map((change) => model.stepFor(change, radius))
      .map((step) => plus(step, onSphere(core, random, step.length, 0.15 * lengthOf(step))));
    for (const corner of cornersAround(gaps.outputs, model.output, 2 * size, this.rays, random))
      steps.push(model.closeStepFor(corner, radius));
    for (let i = 0; i < EFFORT.inputSteps; i++)
      steps.push(onSphere(core, random, space.axes.length, radius * random.next()));
    return this.foresee(model, site.point, steps);
  }

  /** The new, feasible points that these steps from a point lead to. */
  private async foresee(model: LocalModel, from: Float64Array, steps: Float64Array[]): Promise<Shot[]> {
    const { space, gaps } = this.history;
    const targets = steps.map((step) => space.moved(from, step));
    const points = await space.near(from, Points.of(from.length, targets));
    const { places, owners, distances } = this.history.locate(points);
    const outputs = owners.map((_, i) => model.predict(places.row(i)));
    const k = Math.min(3, gaps.count);
    const { squaredDistances } = gaps.outputs.nearest(Points.of(gaps.dimension, outputs), k);
    const expected = [...this.pending].map((values) => gaps.scaled(values));
    const radius = this.radiusOf(model);
    const shots: Shot[] = [];
    for (const [i, output] of outputs.entries()) {
      let clearance = Math.sqrt(squaredDistances[i * k]);
      for (const other of expected) clearance = Math.min(clearance, distance(output, other));
      if (distances[i] === 0 || owners[i].state === "bad" || !(clearance > 0)) continue;
      const length = distance(places.row(i), model.site.place);
      // Less sure are points beyond the radius, and those nearer to another run than to the model's own.
      const trust = Math.sqrt(Math.sqrt(Math.min(1, radius / length)) * (distances[i] / length));
      const openness = Math.sqrt(squaredDistances[i * k + k - 1]) / clearance;
      shots.push({ model, point: points.row(i), length, output, clearance, trust, openness });
    }
    return shots;
  }

  /**
   * The far side of a gap is often the edge of the output space, where half of a run's worth is lost. So of a cloud
   * of points around a shot, the one is taken that most lowers the squared clearances of them all.
   */
  private async centre(random: Random, shot: Shot): Promise<Shot> {
    const { core, space } = this.history;
    const steps = Array.from({ length: EFFORT.cloud }, (_, i) =>
      inBall(core, random, space.axes.length, i === 0 ? 0 : 0.7 * shot.length),
    );
    const cloud = await this.foresee(shot.model, shot.point, steps);
    const gainOf = ({ output, trust }: Shot) => {
      let gain = 0;
      for (const other of cloud) {
        const apart = distance(output, other.output);
        if (apart < other.clearance)
          gain += other.trust * other.trust * (other.clearance * other.clearance - apart * apart);
      }
      return gain * core.pow(trust, 0.7);
    };
    return cloud[bestOf(cloud.length, (i) => gainOf(cloud[i]))] ?? shot;
  }

  private launch({ model, point, length, output, clearance, trust }: Shot): Proposal {
    const { gaps } = this.history;
    const { site: parent } = model;
    const start = Float64Array.from(parent.values ?? []);
    const expected = minus(output, model.output).map((change, k) => start[k] + change * gaps.spreads[k]);
    this.pending.add(expected);

    // The trust region grows if the prediction was good or the step paid off, and shrinks if neither.
    const review = (site: Site) => {
      this.pending.delete(expected);
      let factor = 0.5;
      if (site.state === "good") {
        const [from, to, actual] = [start, expected, site.values ?? []].map((values) => gaps.scaled(values));
        const accuracy = distance(from, to) / (2 * distance(actual, to)) || 0;
        factor = clamp(Math.max(accuracy, (1.7 * gaps.clearanceOf(actual)) / (clearance * trust)), SHRINK, GROW);
      }
      this.radii.set(site, factor * length).set(parent, factor * length);
    };
    return { point: point.slice(), parent, review };
  }
}
