// A fitted model of each output, over inputs that are stretched where that explains the runs better.
import { extremes, Points, sum } from "../base/points.js";
import { fitModel, type Model, predict } from "../surrogate/model.js";
import type { History } from "./history.js";
import { type Stretch, stretched, stretchFor } from "./stretch.js";

/** Settings are searched anew when the runs have grown by this factor, on at most so many of them. */
const TUNING = { growth: 1.4, runs: 120, steps: 20 };

export class OutputModels {
  /** For each of the space's axes. */
  stretches: Stretch[] = [];
  /** The runs' extent along each, once stretched. */
  spans: number[] = [];
  private isStretched = false;
  private models: Model[] = [];
  /** The latest settings over plain inputs, and over stretched ones. */
  private readonly tuned: Model[][] = [[], []];
  private tunedAt = 0;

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

  update(): void {
    const { core, space, gaps, good } = this.history;
    const places = Points.of(
      space.width,
      good.map(({ place }) => place),
    );
    const columns = gaps.spreads.map((_, k) => Float64Array.from(good, ({ values = [] }) => values[k]));
    const axes = space.metric.embeddedAxes;
    if (good.length >= TUNING.growth * this.tunedAt) {
      this.tunedAt = good.length;
      this.stretches = space.axes.map(({ column }) => stretchFor(core, places.column(column)));
      const all = this.coordinates(places, true);
      this.spans = space.axes.map(({ column }) => extremes(all.column(column))).map(([low, high]) => high - low);
      const count = Math.min(good.length, TUNING.runs);
      const rows = Array.from({ length: count }, (_, i) => Math.floor((i * good.length) / count));
      const costs = [false, true].map((isStretched, way) => {
        const points = this.coordinates(places.take(rows), isStretched);
        this.tuned[way] = columns.map((column, k) => {
          const values = Float64Array.from(rows, (row) => column[row]);
          const start = isStretched ? undefined : this.tuned[way][k];
          return fitModel(core, points, values, { axes, start, restarts: Number(!start), steps: TUNING.steps });
        });
        return sum(this.tuned[way].map(({ cost, variance }) => (variance > 0 ? cost : 0)));
      });
      this.isStretched = costs[1] < costs[0];
    }
    const points = this.coordinates(places, this.isStretched);
    const starts = this.tuned[Number(this.isStretched)];
    this.models = columns.map((values, k) => fitModel(core, points, values, { axes, start: starts[k], steps: 0 }));
  }

  /** The outputs, scaled as the gaps are now, and the expected squared distance by which each misses. */
  predict(points: Points): { outputs: Points; misses: Float64Array } {
    const { core, space, gaps } = this.history;
    const coordinates = this.coordinates(space.embed(points), this.isStretched);
    const [outputs, misses] = [new Points(gaps.dimension, points.count), new Float64Array(points.count)];
    const origins = gaps.scaled(this.models.map(({ warp }) => warp.origin));
    for (const [k, model] of this.models.entries()) {
      const { means, deviations } = predict(core, model, coordinates);
      const unit = model.warp.unit / gaps.spreads[k];
      for (let i = 0; i < points.count; i++) {
        outputs.data[i * outputs.dimension + k] = origins[k] + unit * means[i];
        misses[i] += unit * unit * deviations[i] * deviations[i];
      }
    }
    return { outputs, misses };
  }
}
