// What a model expects at other points. Its numbers are on the warped scale: `warping(core, model.warp)` goes there and back.
import type { Core } from "../../bindings/core.js";
import { type Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import { Cholesky } from "../numeric/cholesky.js";
import { Matrix } from "../numeric/matrix.js";
import { covariancesOf, variancesOf } from "./covariance.js";
import { featuresOf } from "./inputs.js";
import type { Model } from "./model.js";

export interface Predictions {
  means: Float64Array;
  /** Of the function itself, without the noise of a run. */
  deviations: Float64Array;
}

/** Points are predicted in groups that keep their covariances with the sites in the cache. */
const GROUP = 64;
/** Keeps the covariances of points that nearly coincide positive definite, as a share of their prior variance. */
const JITTER = 1e-12;
/** The points that `departures` are drawn at. Their factor is solved with, so it needs more jitter. */
const ANCHORS = { count: 120, jitter: 1e-10 };

/** For many batches from one model. It lasts as long as the scope that it was made in. */
export class Predictor {
  private readonly models: Model[];
  private readonly sites: Matrix;
  private readonly factor: Matrix;
  /** Those of the mean, and then those of each model. */
  private readonly weights: Matrix;

  /** `alike` are models of other outputs with the same sites and hyperparameters. They cost little more. */
  constructor(
    private readonly core: Core,
    readonly model: Model,
    ...alike: Model[]
  ) {
    const { count } = model.sites.points;
    this.models = [model, ...alike];
    this.sites = this.featuresAt(model.sites.points);
    this.factor = new Matrix(core, count, count);
    this.factor.entries.set(model.factor);
    this.weights = new Matrix(core, this.models.length + 1, count);
    for (const [k, own] of [model.meanWeights, ...this.models.map(({ weights }) => weights)].entries())
      this.weights.row(k).set(own);
  }

  private featuresAt(points: Points): Matrix {
    return featuresOf(this.core, this.model.inputs, this.model, points);
  }

  /** In time n a point. */
  means(points: Points): Float64Array {
    return this.evaluate(points, false).means[0];
  }

  /** In time n² a point. */
  predict(points: Points): Predictions {
    const { means, variances } = this.evaluate(points);
    return { means: means[0], deviations: variances.map((variance) => Math.sqrt(this.model.scale * variance)) };
  }

  /** The means of each model, and for all of them the variances in units of their `scale`. */
  evaluate(points: Points, withVariances = true): { means: Float64Array[]; variances: Float64Array } {
    const { core, model, models } = this;
    const [means, variances] = [models.map(() => new Float64Array(points.count)), new Float64Array(points.count)];
    const meanPrecision = sum(model.meanWeights);
    for (let first = 0; first < points.count; first += GROUP) {
      core.scope(() => {
        const group = this.featuresAt(points.slice(first, first + GROUP));
        const covariances = covariancesOf(core, model.covariance, this.sites, group);
        const negated = new Matrix(core, models.length + 1, group.columns).subtractProduct(this.weights, covariances);
        for (const [k, { mean }] of models.entries()) {
          const changes = negated.row(k + 1);
          for (let i = 0; i < changes.length; i++) means[k][first + i] = mean - changes[i];
        }
        if (!withVariances) return;
        core.kernels.solveLower(this.factor.record, covariances.record);
        const explained = covariances.sumsOfSquaresInColumns();
        const [prior, totals] = [variancesOf(model.covariance, group), negated.row(0)];
        for (let i = 0; i < prior.length; i++) {
          const ofMean = ((1 + totals[i]) * (1 + totals[i])) / meanPrecision;
          variances[first + i] = Math.max(prior[i] - explained[i], 1e-16 * prior[i]) + ofMean;
        }
      });
    }
    return { means, variances };
  }

  /** The factor of the covariances that the runs leave among some points. `explained` is what they take from others'. */
  private jointAt(features: Matrix, jitter: number): { cholesky: Cholesky; explained: Matrix } {
    const { core, model } = this;
    const solved = covariancesOf(core, model.covariance, this.sites, features);
    core.kernels.solveLower(this.factor.record, solved.record);
    const [joint, explained] = [covariancesOf(core, model.covariance, features, features), solved.transposed()];
    joint.addToDiagonal(jitter * (joint.entries[0] || 1)).subtractProduct(explained, solved);
    return { cholesky: new Cholesky(core, joint), explained };
  }

  /**
   * How so many random functions depart from the mean at very many points: they are drawn at the first few, and followed
   * from there (Williams and Seeger 2001). `rest` is the deviation at each point that this leaves out.
   */
  departures(points: Points, count: number, random: Random): { departures: Float64Array[]; rest: Float64Array } {
    const { core, model } = this;
    const { variances } = this.evaluate(points);
    return core.scope(() => {
      const [anchors, features] = [points.slice(0, ANCHORS.count), points].map((some) => this.featuresAt(some));
      let { cholesky, explained } = this.jointAt(anchors, ANCHORS.jitter);
      for (let jitter = 100 * ANCHORS.jitter; !cholesky.isDefinite; jitter *= 100) {
        if (jitter > 1e6) throw new RangeError("A model needs finite points.");
        ({ cholesky, explained } = this.jointAt(anchors, jitter));
      }
      const solved = covariancesOf(core, model.covariance, this.sites, features);
      const totals = new Matrix(core, 2, points.count).subtractProduct(this.weights, solved).row(0);
      const ofMean = totals.map((total) => (1 + total) / Math.sqrt(sum(model.meanWeights)));
      core.kernels.solveLower(this.factor.record, solved.record);
      const modes = cholesky.solveLower(
        covariancesOf(core, model.covariance, anchors, features).subtractProduct(explained, solved),
      );
      const [scores, drawn] = [new Matrix(core, count, anchors.columns), new Matrix(core, count, points.count)];
      for (let k = 0; k < count; k++)
        scores.row(k).set(Array.from({ length: anchors.columns }, () => random.normal(core)));
      drawn.subtractProduct(scores, modes);
      const [deviation, followed] = [Math.sqrt(model.scale), modes.sumsOfSquaresInColumns()];
      return {
        departures: Array.from({ length: count }, (_, k) => {
          const score = random.normal(core);
          return drawn.row(k).map((part, i) => deviation * (part + score * ofMean[i]));
        }),
        rest: variances.map((all, i) => deviation * Math.sqrt(Math.max(all - followed[i] - ofMean[i] * ofMean[i], 0))),
      };
    });
  }

  /**
   * So many random functions, at a few points, with the model's means and covariances. They are not normal, since random
   * signs cost less. The doubt about the constant mean is left out.
   */
  functions(points: Points, count: number, random: Random): Float64Array[] {
    const { core, model } = this;
    const means = this.means(points);
    return core.scope(() => {
      const features = this.featuresAt(points);
      const { entries, stride } = this.jointAt(features, JITTER).cholesky.factor;
      const deviation = Math.sqrt(model.scale);
      return Array.from({ length: count }, () => {
        const values = means.slice();
        for (let j = 0; j < values.length; j++) {
          const score = random.next() < 0.5 ? -deviation : deviation;
          for (let i = j; i < values.length; i++) values[i] += entries[j * stride + i] * score;
        }
        return values;
      });
    });
  }
}

export const predict = (core: Core, model: Model, points: Points): Predictions =>
  core.scope(() => new Predictor(core, model).predict(points));
