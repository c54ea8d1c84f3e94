// A model of each costly margin, and one of the failures that no margin explains, from the points that were evaluated.
import { RuleKind } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { extremes, indicesUpTo, indicesWhere, type Points } from "../base/points.js";
import { RowIndex } from "../base/row-set.js";
import { greedyChooser } from "../measure/greedy.js";
import { Metric, metricAxis } from "../measure/metric.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Costs, Estimate } from "../problem/modelled-region.js";
import type { Evaluated, Rule } from "../problem/region.js";
import { isFixed } from "../problem/variables.js";
import { type Effort, Learner } from "./learner.js";
import { type Model, withNoise } from "./model.js";
import { signedDistances, withSlopes } from "./pass-fail.js";
import { Predictor } from "./predictor.js";
import { warping } from "./warp.js";

/** A prediction takes time in the square of a model's points, and a margin in few variables needs few. */
const POINTS = { most: 200, perAxis: 40 };
/** A design refits many times, and needs only the margins' signs. */
const EFFORT: Effort = { growth: 1.25, steps: 12, restarts: 1 };

interface Learnt {
  learner: Learner;
  model: Model;
}

export class ConstraintModels {
  /** By rule. One past the last stands for the failures that no margin explains. */
  private readonly margins = new Map<number, Learnt>();
  /** It models the log density less its top. */
  private density?: Learnt & { top: number };
  /** A variable of weight 0 matters to constraints as any other does. */
  private readonly metric: Metric;
  private verdictOn: Estimate["verdictOn"] = () => undefined;

  constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    private readonly costs: Costs,
  ) {
    const axes = compiled.cube.variables.map((variable) =>
      metricAxis({ ...variable, weight: 1 }, Number(!isFixed(variable))),
    );
    this.metric = new Metric(job.core, axes);
  }

  /** Whether the points so far have shown anything to model. */
  get exist(): boolean {
    return this.margins.size > 0 || this.density !== undefined;
  }

  /** Of one point's estimate, in units of work. */
  get cost(): number {
    let total = 0;
    for (const { model } of [...this.margins.values(), ...(this.density ? [this.density] : [])])
      total += 300 + model.values.length * (15 + model.sites.points.dimension + 0.15 * model.values.length);
    return total;
  }

  /** `seen` has all the points so far, in order. */
  async learn(seen: Evaluated): Promise<void> {
    const { rules, dimension } = this.compiled.region;
    const { costly, simulated, isDensityCostly } = this.costs;
    const places = this.metric.embed(this.compiled.cube.positions(seen.points));
    const marginAt = (i: number, k: number) => seen.margins.row(i)[k];
    const others = costly.filter((k) => !simulated.includes(k));
    // A point that a function forbids is not run, and its run's margins are only borrowed.
    const wasRun = (i: number) => others.every((k) => marginAt(i, k) <= 0) && seen.logDensities[i] > -Infinity;

    const refit = (k: number, points: Points, margins: Float64Array) =>
      this.margins.set(k, this.learnt(points, margins, this.margins.get(k)));

    for (const k of costly) {
      const rows = indicesWhere(
        seen.count,
        (i) => Number.isFinite(marginAt(i, k)) && (!simulated.includes(k) || wasRun(i)),
      );
      const { points, kept } = this.training(places, rows, rules[k].axes);
      const margins = Float64Array.from(kept, (i) => marginAt(i, k));
      const [low, high] = extremes(margins);
      if (low < high) refit(k, points, withSlopes(points, margins));
      await this.job.pause();
    }

    const all = indicesUpTo(dimension);
    const hasFailed = (i: number) =>
      !seen.isFeasible(i) &&
      (costly.some((k) => !(marginAt(i, k) < Infinity)) ||
        !(seen.logDensities[i] > -Infinity) ||
        costly.every((k) => marginAt(i, k) <= 0));
    const telling = indicesWhere(seen.count, (i) => hasFailed(i) || simulated.length === 0 || wasRun(i));
    const { points, kept } = this.training(places, telling, all);
    const failed = kept.map(hasFailed);
    if (failed.includes(true) && failed.includes(false)) refit(rules.length, points, signedDistances(points, failed));

    const dense = indicesWhere(isDensityCostly ? seen.count : 0, (i) => Number.isFinite(seen.logDensities[i]));
    if (dense.length > 0) {
      const { points, kept } = this.training(places, dense, all);
      const values = Float64Array.from(kept, (i) => seen.logDensities[i]);
      const [, top] = extremes(values);
      const below = values.map((value) => value - top - 1);
      this.density = { ...this.learnt(points, below, this.density), top: top + 1 };
    }

    const [passes, fails] = [true, false].map(() => new RowIndex(seen.points.data, dimension, seen.count));
    for (let i = 0; i < seen.count; i++) (seen.isFeasible(i) ? passes : fails).add(i);
    this.verdictOn = (point) => passes.has(point, 0) || (fails.has(point, 0) ? false : undefined);
  }

  /**
   * The rows that a model of these axes learns from, and their places with the other axes at 0. Of too many, the latest
   * are kept, which are nearest to the design, and then those that are farthest from them.
   */
  private training(places: Points, rows: number[], axes: readonly number[]): { points: Points; kept: number[] } {
    const { core } = this.job;
    const { embeddedAxes } = this.metric;
    const latestFirst = rows.toReversed();
    const points = places.take(latestFirst);
    for (const at of points.data.keys()) if (!axes.includes(embeddedAxes[at % points.dimension])) points.data[at] = 0;
    const most = Math.min(POINTS.most, POINTS.perAxis * (axes.length + 1));
    let picks = points.firstOccurrences();
    if (picks.length > most) {
      const latest = picks.slice(0, most / 2);
      picks = Array.from(core.scope(() => greedyChooser(core, points)(most, latest)));
    }
    return { points: points.take(picks), kept: picks.map((pick) => latestFirst[pick]) };
  }

  private learnt(points: Points, values: Float64Array, last?: Learnt): Learnt {
    const learner =
      last?.learner ?? new Learner(this.job.core, { axes: this.metric.embeddedAxes, warp: "margin" }, EFFORT);
    return { learner, model: learner.update({ points, values }) };
  }

  /**
   * Each margin is its prediction and so many of that's deviations, so the region shrinks as `caution` grows.
   * Without one, only the verdicts so far are used. It lasts as long as the current scope.
   */
  estimate(caution?: number): Estimate {
    const { core } = this.job;
    const { density, verdictOn } = this;
    const { rules, dimension } = this.compiled.region;
    const axes = indicesUpTo(dimension);
    const failures: Rule = { label: "giving a result", kind: RuleKind.Inequality, axes, isOpaque: true };
    const used = caution === undefined ? [] : [...this.margins];
    const predictors = used.map(([, { model }]) => new Predictor(core, model));
    const marginsBy = (predictor: Predictor, places: Points) => {
      if (!caution) return predictor.means(places);
      const { means, deviations } = predictor.predict(places);
      return means.map((mean, i) => mean + caution * withNoise(predictor.model, deviations[i]));
    };
    const ofDensity = density && new Predictor(core, density.model);
    const logDensitiesAt = (places: Points) => {
      if (!density) return undefined;
      const { invert } = warping(core, density.model.warp);
      return ofDensity?.means(places).map((mean) => density.top + invert(mean));
    };
    return {
      rules: used.map(([k]) => rules[k] ?? failures),
      verdictOn,
      at: (positions) => {
        const places = this.metric.embed(positions);
        return { margins: predictors.map((own) => marginsBy(own, places)), logDensities: logDensitiesAt(places) };
      },
    };
  }
}
