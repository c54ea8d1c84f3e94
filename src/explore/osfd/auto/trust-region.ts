// A move of `auto`: steps that a local model expects to land in a gap, each within the radius where that model has held.

import { clamp, Points, squaredDistance } from "../../../base/points.js";
import { Random } from "../../../base/random.js";
import { bestOf, distance, inBall, lengthOf, minus, onSphere, plus, single } from "../../../numeric/vectors.js";
import { moved } from "../../../space/input-space.js";
import type { History, Proposal, Site } from "../../history.js";
import { LocalModel } from "./local-model.js";
import { voronoiVertices } from "./voronoi-vertices.js";

/** A point, and what a model expects of it. */
interface Trial {
  model: LocalModel;
  /** It is one of several that were foreseen together, with their scaled outputs. */
  points: Points;
  outputs: Points;
  index: number;
  /** The point's distance from the model's run. */
  length: number;
  /** How far its outputs are from every known or expected output. */
  clearance: number;
  /** From 0 to 1. */
  trust: number;
  /** How much farther the third nearest output is: about 1 inside a gap, and more beyond the known outputs. */
  openness: number;
}

/** For one new run: each examined run's steps in random directions, and the points around the best. */
const EFFORT = { outputSteps: 6, inputSteps: 3, cloud: 48 };
/** The most runs examined for a new one. Each choice matters most while there are few. */
const runsExamined = (known: number): number => Math.ceil(clamp(3600 / known, 10, 24));
/** From a step's length to the next radius: the least and greatest factor, that after a bad run, and that if it gains as promised. */
const RADIUS = { shrink: 0.7, grow: 1.8, failure: 0.5, payoff: 1.7 };
/** Shares of a length: how far steps aim `beyond` a gap, to find the edge; their `noise`; and the radius of the `cloud`. */
const REACH = { beyond: 1.6, noise: 0.15, cloud: 0.7 };
/** These powers are below 1, so that clearance still decides. */
const POWERS = { openness: 0.3, trust: 0.7 };

export class TrustRegions {
  /** For each good run, what its best step promised when it was last examined. */
  private readonly promises: number[] = [];
  /** For each run, how far its model has been found to hold. */
  private readonly radii = new Map<Site, number>();
  /** What pending trials are expected to give, in the outputs' own units. */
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
    const { good } = this.history;
    const first = random.below(good.length);
    const hopeful = this.mostHopeful(runsExamined(good.length) - 1, first);
    let best: Trial | undefined;
    let worth = 0;
    for (const { next, hope } of [{ next: first, hope: Infinity }, ...hopeful]) {
      if (!(hope > worth)) break;
      const trials = await this.examine(random, good[next]);
      const promises = trials.map((trial) => this.promiseOf(trial));
      const own = bestOf(trials.length, (i) => promises[i]);
      const promise = promises[own] ?? 0;
      this.promises[next] = promise;
      if (promise * good[next].appeal > worth) [best, worth] = [trials[own], promise * good[next].appeal];
    }
    if (!best) return undefined;
    this.latestPromise = this.promiseOf(best);
    return this.proposalFor(await this.centre(random, best));
  }

  /** So many good runs, best first. One that was never examined goes by its gap. */
  private mostHopeful(count: number, passed: number): { next: number; hope: number }[] {
    const { promises } = this;
    const { good, gaps } = this.history;
    while (promises.length < good.length) promises.push(-1);
    const hopeful: { next: number; hope: number }[] = [];
    for (let next = 0, floor = 0; next < good.length; next++) {
      const hope = (promises[next] < 0 ? 2 * gaps.around(next) : promises[next]) * good[next].appeal;
      if (!(hope > floor) || next === passed) continue;
      hopeful.splice(hopeful.findLastIndex((other) => other.hope >= hope) + 1, 0, { next, hope });
      if (hopeful.length >= count + 1) hopeful.pop();
      if (hopeful.length >= count) floor = hopeful[hopeful.length - 1].hope;
    }
    return hopeful;
  }

  /** Open ground counts for more than its clearance, since it may lead further. */
  private promiseOf({ clearance, trust, openness }: Trial): number {
    return clearance * trust * this.history.core.pow(openness, POWERS.openness);
  }

  private radiusOf({ site, spacing }: LocalModel): number {
    return Math.max(this.radii.get(site) ?? 0, spacing / 2);
  }

  /** Steps from a run: at its gap, at the corners of its cell, beyond them, and blind. */
  private examine(random: Random, site: Site): Promise<Trial[]> {
    const { core, space, gaps } = this.history;
    const model = new LocalModel(this.history, site);
    const radius = this.radiusOf(model);
    const toGap = minus(gaps.gapOf(site.output), model.output);
    const size = Math.max(lengthOf(toGap), this.latestPromise);
    const changes = [toGap];
    for (let i = 0; i < EFFORT.outputSteps; i++)
      changes.push(onSphere(core, random, gaps.dimension, size * (1 + REACH.beyond * random.next())));
    // A little noise in a step lets later models see the directions that this one is blind to.
    const steps = changes
      .map((change) => model.stepFor(change, radius))
      .map((step) => plus(step, onSphere(core, random, step.length, REACH.noise * lengthOf(step))));
    for (const corner of voronoiVertices(gaps.outputs, model.output, 2 * size, this.rays, random))
      steps.push(model.closeStepFor(corner, radius));
    for (let i = 0; i < EFFORT.inputSteps; i++)
      steps.push(onSphere(core, random, space.axes.length, radius * random.next()));
    return this.trialsAt(model, site.point, steps);
  }

  /** The new, feasible points that these steps from a point lead to. */
  private async trialsAt(model: LocalModel, from: Float64Array, steps: Float64Array[]): Promise<Trial[]> {
    const { space, gaps } = this.history;
    const targets = steps.map((step) => moved(space.axes, from, step));
    const points = await space.near(from, Points.of(from.length, targets));
    const { places, owners, distances } = this.history.locate(points);
    const { outputs, lengths } = model.predict(places);
    const k = Math.min(3, gaps.count);
    const { squaredDistances } = gaps.outputs.nearest(outputs, k);
    const expected = [...this.pending].map((values) => gaps.scaled(values));
    const radius = this.radiusOf(model);
    const trials: Trial[] = [];
    for (let i = 0; i < outputs.count; i++) {
      let clearance = Math.sqrt(squaredDistances[i * k]);
      for (const other of expected) clearance = Math.min(clearance, distance(outputs.row(i), other));
      if (distances[i] === 0 || owners[i].state === "bad" || !(clearance > 0)) continue;
      const length = lengths[i];
      // Less sure are points beyond the radius, and those nearer to another run than to the model's own.
      const trust = Math.sqrt(Math.sqrt(Math.min(1, radius / length)) * (distances[i] / length));
      const openness = Math.sqrt(squaredDistances[i * k + k - 1]) / clearance;
      trials.push({ model, points, outputs, index: i, length, clearance, trust, openness });
    }
    return trials;
  }

  /**
   * The far side of a gap is often the edge of the output space, where half of a run's worth is lost. So of a cloud
   * of points around a trial, the one is taken that most lowers the squared clearances of them all.
   */
  private async centre(random: Random, trial: Trial): Promise<Trial> {
    const { core, space } = this.history;
    const steps = Array.from({ length: EFFORT.cloud }, (_, i) =>
      inBall(core, random, space.axes.length, i === 0 ? 0 : REACH.cloud * trial.length),
    );
    const cloud = await this.trialsAt(trial.model, trial.points.row(trial.index), steps);
    const gainOf = ({ outputs, index, trust }: Trial) => {
      let gain = 0;
      for (const other of cloud) {
        const saved = other.clearance * other.clearance - squaredDistance(outputs, index, other.index);
        if (saved > 0) gain += other.trust * other.trust * saved;
      }
      return gain * core.pow(trust, POWERS.trust);
    };
    return cloud[bestOf(cloud.length, (i) => gainOf(cloud[i]))] ?? trial;
  }

  private proposalFor({ model, points, outputs, index, length, clearance, trust }: Trial): Proposal {
    const { gaps } = this.history;
    const { site: parent } = model;
    const start = Float64Array.from(parent.values ?? []);
    const expected = minus(outputs.row(index), model.output).map((change, k) => start[k] + change * gaps.spreads[k]);
    this.pending.add(expected);

    // The trust region grows if the prediction was good or the step paid off, and shrinks if neither.
    const review = (site: Site) => {
      this.pending.delete(expected);
      let factor = RADIUS.failure;
      if (site.state === "good") {
        const [from, to, actual] = [start, expected, site.values ?? []].map((values) => gaps.scaled(values));
        const accuracy = distance(from, to) / (2 * distance(actual, to)) || 0;
        const payoff = (RADIUS.payoff * gaps.clearancesOf(single(actual))[0]) / (clearance * trust);
        factor = clamp(Math.max(accuracy, payoff), RADIUS.shrink, RADIUS.grow);
      }
      this.radii.set(site, factor * length).set(parent, factor * length);
    };
    return { point: points.row(index).slice(), parent, review };
  }
}
