// A model of one output: a Gaussian process with fitted lengths, smoothness, noise and transformation.
import type { Core } from "../../bindings/core.js";
import { extremes, type Points, sum } from "../base/points.js";
import type { Metric } from "../measure/metric.js";
import { Matrix } from "../numeric/matrix.js";
import { type Estimation, estimate } from "./estimate.js";
import { type Hyperparameters, Likelihood } from "./likelihood.js";
import { distancesBetween, Lengths } from "./process.js";
import { warpOf } from "./warp.js";

/** Plain data, which outlives any scope and any core. Its numbers are on the warped scale. */
export interface Model extends Hyperparameters {
  /** The runs, in the coordinates of `Metric.embed`. */
  points: Points;
  mean: number;
  /** Of the process; 0 if all values were equal. That of noise is `nugget` times this. */
  variance: number;
  /** See `Likelihood`. */
  weights: Float64Array;
  meanWeights: Float64Array;
  cost: number;
  /** The entries of the Cholesky factor of the runs' correlations. */
  factor: Float64Array;
}

/** On the warped scale: `warping(core, model.warp)` goes there and back. */
export interface Predictions {
  means: Float64Array;
  /** Of the function itself, without the noise of a run. */
  deviations: Float64Array;
}

/** Points are predicted in groups that keep their correlations with the runs in the cache. */
const GROUP = 128;

/** A variable of weight 0 takes no part in distances, but it may still change an output. */
export const withEveryVariable = (metric: Metric): Metric =>
  metric.only([...metric.axes.keys()], (axis) => (axis.weight > 0 ? axis : { ...axis, weight: 1, scale: 1 }));

/** The model with these hyperparameters. Where rounding defeats them, the nugget is raised. */
export function condition(core: Core, points: Points, values: Float64Array, hyperparameters: Hyperparameters): Model {
  const { inverseLengths, roughness, warp } = hyperparameters;
  for (let { nugget } = hyperparameters; nugget < Infinity; nugget = Math.max(10 * nugget, 1e-12)) {
    const model = core.scope(() => {
      const likelihood = new Likelihood(core, points, values, { inverseLengths, roughness, warp, nugget });
      const { cholesky, mean, variance, weights, meanWeights, cost } = likelihood;
      if (!cholesky.isDefinite) return undefined;
      const factor = cholesky.factor.entries.slice();
      return { inverseLengths, roughness, warp, nugget, points, mean, variance, weights, meanWeights, cost, factor };
    });
    if (model) return model;
  }
  throw new RangeError("A model needs finite points.");
}

/** There must be a point or more, and the values must be finite. The same input gives the same model. */
export function fitModel(core: Core, points: Points, values: Float64Array, estimation: Estimation = {}): Model {
  const [low, high] = extremes(values);
  if (low < high) return condition(core, points, values, estimate(core, points, values, estimation));
  const inverseLengths = new Float64Array(points.dimension);
  return condition(core, points, values, { inverseLengths, roughness: 1, nugget: 1, warp: warpOf("none", values) });
}

/** From the deviation of the function to that of a run. */
export const withNoise = ({ nugget, variance }: Model, deviation: number): number =>
  Math.sqrt(deviation * deviation + nugget * variance);

/** For many batches from one model. It lasts as long as the scope that it was made in. */
export class Predictor {
  private readonly lengths: Lengths;
  private readonly runs: Matrix;
  private readonly factor: Matrix;
  /** Minus the weights, and minus those of the mean. */
  private readonly weights: Matrix;

  constructor(
    private readonly core: Core,
    readonly model: Model,
  ) {
    const { count } = model.points;
    this.lengths = new Lengths(core, model.inverseLengths);
    this.runs = this.lengths.scaled(model.points);
    this.factor = new Matrix(core, count, count);
    this.factor.entries.set(model.factor);
    this.weights = new Matrix(core, 2, count);
    this.weights.row(0).set(model.weights.map((weight) => -weight));
    this.weights.row(1).set(model.meanWeights.map((weight) => -weight));
  }

  /** In time n a point. */
  means(points: Points): Float64Array {
    return this.evaluate(points, false).means;
  }

  /** In time n² a point. */
  predict(points: Points): Predictions {
    return this.evaluate(points, true);
  }

  private evaluate(points: Points, withDeviations: boolean): Predictions {
    const { core, model } = this;
    const [means, deviations] = [new Float64Array(points.count), new Float64Array(points.count)];
    const meanPrecision = sum(model.meanWeights);
    for (let first = 0; first < points.count; first += GROUP) {
      core.scope(() => {
        const group = this.lengths.scaled(points.slice(first, first + GROUP));
        const correlations = distancesBetween(core, this.runs, group).squares;
        const unused = new Matrix(core, correlations.rows, correlations.columns).record;
        core.kernels.correlateBlend(correlations.record, model.roughness, unused, unused);
        const sums = new Matrix(core, 2, group.columns).subtractProduct(this.weights, correlations);
        for (const [i, change] of sums.row(0).entries()) means[first + i] = model.mean + change;
        if (!withDeviations) return;
        core.kernels.solveLower(this.factor.record, correlations.record);
        const explained = correlations.sumsOfSquaresInColumns();
        for (const [i, total] of sums.row(1).entries()) {
          const share = Math.max(1 - explained[i], 1e-16) + ((1 - total) * (1 - total)) / meanPrecision;
          deviations[first + i] = Math.sqrt(model.variance * share);
        }
      });
    }
    return { means, deviations };
  }
}

export const predict = (core: Core, model: Model, points: Points): Predictions =>
  core.scope(() => new Predictor(core, model).predict(points));
