// A fitted model of each output, over inputs that are stretched where that explains the runs better.

import { indicesWhere, Points, sum } from "../../../base/points.js";
import { bestOf } from "../../../numeric/vectors.js";
import { spansOf } from "../../../surrogate/estimate.js";
import type { Hyperparameters } from "../../../surrogate/likelihood.js";
import { fitModel, type Model } from "../../../surrogate/model.js";
import type { History } from "../../history.js";
import { forecast } from "./forecast.js";
import { type Stretch, stretched, stretchFor } from "./input-warp.js";

/** Hyperparameters are searched anew when the runs have grown by this factor, on at most so many of them. */
const TUNING = { growth: 1.4, runs: 120, steps: { fresh: 20, warm: 12 } };

/** An output takes another's hyperparameters, and so shares its correlations, if that costs less log likelihood than this for each run. */
const SHARING_COST = 0.1;
/** Of the two kinds of inputs, one that is this far behind in log likelihood, for each run, sits out the next search. */
const FAR_BEHIND = 0.1;

/**
 * Few runs often make a variable look idle, or its effect like noise, and a search from there finds no slope to bring it
 * back. So a search starts with every inverse length at least this share of the greatest, and with at most this nugget.
 */
const REVIVAL = { share: 0.25, nugget: 1e-3 };

/** Hyperparameters to search from, for points that may be stretched otherwise than the model's. */
function revived(model: Model, points: Points): Hyperparameters {
  const [before, now] = [model.points, points].map(spansOf);
  const inverseLengths = model.inverseLengths.map((inverse, column) => inverse * before[column]);
  const least = REVIVAL.share * Math.max(...inverseLengths);
  return {
    ...model,
    inverseLengths: inverseLengths.map((inverse, column) =>
      now[column] > 0 ? Math.max(inverse, least) / now[column] : 0,
    ),
    nugget: Math.min(model.nugget, REVIVAL.nugget),
  };
}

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
  /** The latest hyperparameters over plain inputs, and over stretched ones. */
  private readonly tuned: Model[][] = [[], []];
  private tunedAt = 0;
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
    this.tunedAt = places.count;
    this.stretches = space.axes.map(({ column }) => stretchFor(core, places.column(column)));
    const all = this.coordinates(places, true);
    this.spans = spansOf(all.columns(space.axes.map(({ column }) => column)));
    const count = Math.min(places.count, TUNING.runs);
    const rows = Array.from({ length: count }, (_, i) => Math.floor((i * places.count) / count));
    const values = columns.map((column) => Float64Array.from(rows, (row) => column[row]));
    const ways = [places.take(rows), all.take(rows)];
    const costs = ways.map((points, way) => {
      if (this.isSettled && way !== Number(this.isStretched)) return Infinity;
      this.tuned[way] = values.map((own, k) => {
        const start = this.tuned[way][k] && revived(this.tuned[way][k], points);
        const steps = TUNING.steps[start ? "warm" : "fresh"];
        return fitModel(core, points, own, { axes, start, steps, restarts: Number(!start) });
      });
      return sum(this.tuned[way].map(({ cost, variance }) => (variance > 0 ? cost : 0)));
    });
    this.isStretched = costs[1] < costs[0];
    this.isSettled = !this.isSettled && Math.abs(costs[1] - costs[0]) > FAR_BEHIND * count;

    const [points, tuned] = [ways[Number(this.isStretched)], this.tuned[Number(this.isStretched)]];
    const lossOf = (k: number, j: number) =>
      j === k
        ? 0
        : tuned[j].variance > 0 && tuned[k].variance > 0
          ? fitModel(core, points, values[k], { axes, start: tuned[j], steps: 0 }).cost - tuned[k].cost
          : Infinity;
    this.leaders = leadersBy(tuned.map((_, j) => tuned.map((_, k) => lossOf(k, j) / count)));
  }

  update(): void {
    const { core, space, gaps, good } = this.history;
    const places = this.history.gather("place", good);
    const columns = gaps.spreads.map((_, k) => Float64Array.from(good, ({ values = [] }) => values[k]));
    if (good.length >= TUNING.growth * this.tunedAt) this.tune(places, columns);
    const points = this.coordinates(places, this.isStretched);
    const [axes, starts] = [space.metric.embeddedAxes, this.tuned[Number(this.isStretched)]];
    this.models = columns.map((values, k) =>
      fitModel(core, points, values, { axes, start: starts[this.leaders[k]], steps: 0 }),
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
      const group = sharing.map((k) => models[k]);
      const { means, shares } = forecast(core, group, coordinates);
      for (const [m, k] of sharing.entries()) {
        const unit = models[k].warp.unit / gaps.spreads[k];
        const [own, origin, variance] = [means[m], origins[k], unit * unit * models[k].variance];
        for (let i = 0; i < places.count; i++) {
          outputs.data[i * outputs.dimension + k] = origin + unit * own[i];
          misses[i] += variance * shares[i];
        }
      }
    }
    return { outputs, misses };
  }
}
