// A fitted model of each output, over inputs that are stretched where that explains the runs better.

import { indicesWhere, Points, spansOf, sum } from "../../../base/points.js";
import { bestOf } from "../../../numeric/vectors.js";
import { fitModel } from "../../../surrogate/estimate.js";
import { type Effort, Learner } from "../../../surrogate/learner.js";
import type { Model } from "../../../surrogate/model.js";
import { Predictor } from "../../../surrogate/predictor.js";
import type { History } from "../../history.js";
import { type Stretch, stretched, stretchFor } from "./input-warp.js";

/** Forecasts only guide a search, and are tuned on at most so many runs. */
const [EFFORT, TUNED_RUNS]: [Effort, number] = [{ growth: 1.4, steps: 12, restarts: 1 }, 120];

/** An output takes another's hyperparameters, and so shares its correlations, if that costs less log likelihood than this for each run. */
const SHARING_COST = 0.1;
/** Of the two kinds of inputs, one that is this far behind in log likelihood, for each run, sits out the next search. */
const FAR_BEHIND = 0.1;

/** For each output, the one whose hyperparameters it takes. `losses[j][k]` is what output k loses by those of j. */
function leadersBy(losses: number[][]): number[] {
  const leaders = losses.map(() => -1);
  const followersOf = (j: number) => indicesWhere(leaders.length, (k) => leaders[k] < 0 && losses[j][k] < SHARING_COST);
  const savingOf = (j: number) => (leaders[j] < 0 ? sum(followersOf(j).map((k) => SHARING_COST - losses[j][k])) : 0);
  while (leaders.includes(-1)) {
    const leader = bestOf(leaders.length, savingOf);
    for (const k of followersOf(leader)) leaders[k] = leader;
  }
  return leaders;
}

export class OutputModels {
  /** For each of the space's axes. */
  stretches: Stretch[] = [];
  /** The runs' extent along each, once stretched. */
  spans: number[] = [];
  private isStretched = false;
  private models: Model[] = [];
  /** For each output, over plain inputs and over stretched ones. */
  private readonly learners: Learner[][] = [[], []];
  private isSettled = false;
  /** For each output, the one whose hyperparameters it has. */
  private leaders: number[] = [];

  constructor(private readonly history: History) {}

  private coordinates(places: Points, isStretched: boolean): Points {
    if (!isStretched) return places;
    const { core, space } = this.history;
    const data = places.data.slice();
    for (const [j, { column, hasLevels }] of space.axes.entries()) {
      for (let at = column; at < data.length && !hasLevels; at += places.dimension)
        data[at] = stretched(core, this.stretches[j], data[at]);
    }
    return new Points(places.dimension, places.count, data);
  }

  private tune(places: Points, columns: Float64Array[]): void {
    const { core, space } = this.history;
    const axes = space.metric.embeddedAxes;
    this.stretches = space.axes.map(({ column }) => stretchFor(core, places.column(column)));
    const all = this.coordinates(places, true);
    this.spans = spansOf(all.columns(space.axes.map(({ column }) => column)));
    const count = Math.min(places.count, TUNED_RUNS);
    const rows = Array.from({ length: count }, (_, i) => Math.floor((i * places.count) / count));
    const values = columns.map((column) => Float64Array.from(rows, (row) => column[row]));
    const ways = [places.take(rows), all.take(rows)];
    const models = ways.map((points, way) =>
      this.isSettled && way !== Number(this.isStretched)
        ? undefined
        : values.map((own, k) => {
            this.learners[way][k] ??= new Learner(core, { axes }, EFFORT);
            return this.learners[way][k].update({ points, values: own }, places.count);
          }),
    );
    const costs = models.map((own) => (own ? sum(own.map(({ cost, scale }) => (scale > 0 ? cost : 0))) : Infinity));
    this.isStretched = costs[1] < costs[0];
    this.isSettled = !this.isSettled && Math.abs(costs[1] - costs[0]) > FAR_BEHIND * count;

    const [points, tuned = []] = [ways[Number(this.isStretched)], models[Number(this.isStretched)]];
    const lossOf = (k: number, j: number) =>
      j === k
        ? 0
        : tuned[j].scale > 0 && tuned[k].scale > 0
          ? fitModel(core, { points, values: values[k] }, { axes, start: tuned[j].parameters, steps: 0 }).cost -
            tuned[k].cost
          : Infinity;
    this.leaders = leadersBy(tuned.map((_, j) => tuned.map((_, k) => lossOf(k, j) / count)));
  }

  update(): void {
    const { core, space, gaps, good } = this.history;
    const places = this.history.gather("place", good);
    const columns = gaps.spreads.map((_, k) => Float64Array.from(good, ({ values = [] }) => values[k]));
    if (this.learners[Number(this.isStretched)][0]?.isDue(good.length) ?? true) this.tune(places, columns);
    const points = this.coordinates(places, this.isStretched);
    const [axes, learners] = [space.metric.embeddedAxes, this.learners[Number(this.isStretched)]];
    this.models = columns.map((values, k) =>
      fitModel(core, { points, values }, { axes, start: learners[this.leaders[k]].model?.parameters, steps: 0 }),
    );
  }

  /** The outputs at these places, scaled as the gaps are now, and the expected squared distance by which each misses. */
  predict(places: Points): { outputs: Points; misses: Float64Array } {
    const { core, gaps } = this.history;
    const { models, leaders } = this;
    const coordinates = this.coordinates(places, this.isStretched);
    const [outputs, misses] = [new Points(gaps.dimension, places.count), new Float64Array(places.count)];
    const origins = gaps.scaled(models.map(({ warp }) => warp.origin));
    for (const leader of new Set(leaders)) {
      const sharing = indicesWhere(models.length, (k) => leaders[k] === leader);
      const [first, ...alike] = sharing.map((k) => models[k]);
      const { means, variances } = core.scope(() => new Predictor(core, first, ...alike).evaluate(coordinates));
      for (const [m, k] of sharing.entries()) {
        const unit = models[k].warp.unit / gaps.spreads[k];
        const [own, origin, variance] = [means[m], origins[k], unit * unit * models[k].scale];
        for (let i = 0; i < places.count; i++) {
          outputs.data[i * outputs.dimension + k] = origin + unit * own[i];
          misses[i] += variance * variances[i];
        }
      }
    }
    return { outputs, misses };
  }
}
