// How probable the parameters are, given the runs. The mean is integrated out and the scale of the variances is at its
// best (restricted likelihood: Santner, Williams and Notz 2018, section 3.3).
import type { Core } from "../../bindings/core.js";
import { extremes } from "../base/points.js";
import type { Matrix } from "../numeric/matrix.js";
import { covarianceSlopes } from "./covariance.js";
import { featuresOf } from "./inputs.js";
import { Kriging, offsetsOf } from "./kriging.js";
import { type Latent, type Observations, type Pooled, pool, type Sites } from "./observations.js";
import { AT, type Hyperparameters, OFF, type Parametrisation } from "./parameters.js";
import { type Warp, type WarpKind, warpOf } from "./warp.js";

/** The variance of a site whose runs are all outliers. */
export const DISTRUST = 1e6;
/** For each site, as a share of the function's variance: rounding errors in the factor grow with their number. */
const LEAST_NOISE = 1e-14;
/** Known errors count as though they had been measured from so many repeats. */
const TRUSTED_REPEATS = 100;
/** A warp's bound keeps this share of the least gap from the extreme value. Nearer, the likelihood would grow without end on that value alone. */
const NEAREST_BOUND = 0.3;
/** For derivatives. The second is for a whole evaluation, whose rounding errors are larger. */
const [DIFFERENCE, COARSE_DIFFERENCE] = [1e-5, 2e-4];

/** The runs under one list of parameters. It lasts as long as the scope that it was made in. */
export interface Evaluation {
  hyperparameters: Hyperparameters;
  warp: Warp;
  pooled: Pooled;
  variances: Float64Array;
  features: Matrix;
  kriging: Kriging;
  /** The sum of squares that the scale is estimated from, and its degrees of freedom. */
  squares: number;
  freedom: number;
  /** Minus the logarithm of the likelihood, but for a constant. */
  cost: number;
}

export class Likelihood {
  private anchored: Warp;
  /** The least reduced distances of the warp's bounds. */
  private nearest = [0, 0];
  private last?: { warp: Warp; pooled: Pooled };

  constructor(
    readonly core: Core,
    readonly parametrisation: Parametrisation,
    readonly observations: Observations,
    readonly sites: Sites,
    readonly latent: Latent,
    private readonly kind: WarpKind,
  ) {
    this.anchored = this.anchor();
  }

  /** Fits the warp's origin and unit to the runs that are no outliers. */
  anchor(): Warp {
    const kept = this.observations.values.filter((_, run) => !this.latent.isOutlier[run]);
    this.anchored = warpOf(this.kind, kept);
    const { origin, unit } = this.anchored;
    const gapFrom = (end: number) => extremes(kept.map((value) => Math.abs(value - end) / unit || 1))[0];
    const ends = this.kind === "margin" ? [0, 0] : [origin, extremes(kept)[1]];
    this.nearest = ends.map((end) => NEAREST_BOUND * gapFrom(end));
    this.forget();
    return this.anchored;
  }

  /** For when the latent values have changed. */
  forget(): void {
    this.last = undefined;
  }

  private pooledBy(parameters: Float64Array): { warp: Warp; pooled: Pooled } {
    const { core, last } = this;
    const gainOf = (index: number, nearest: number) => 1 / (core.exp(-parameters[index]) + nearest);
    const gains: Warp["gains"] = [gainOf(AT.lowerGain, this.nearest[0]), gainOf(AT.upperGain, this.nearest[1])];
    if (last && last.warp.gains[0] === gains[0] && last.warp.gains[1] === gains[1]) return last;
    const warp = { ...this.anchored, gains };
    this.last = { warp, pooled: pool(core, this.observations, this.sites, this.latent, warp) };
    return this.last;
  }

  /** The terms that do not go through the process: each site's variance, and what replicates and known errors say of noise. */
  private noiseTerms({ sitePrecisions, count, withinSquares, cost }: Pooled, noise: number) {
    const repeats = this.observations.errors ? TRUSTED_REPEATS : 0;
    const variances = new Float64Array(sitePrecisions.length);
    let freedomOfNoise = count + repeats;
    for (let i = 0; i < variances.length; i++) {
      variances[i] = sitePrecisions[i] > 0 ? noise / sitePrecisions[i] : DISTRUST;
      if (sitePrecisions[i] > 0) freedomOfNoise--;
    }
    return {
      variances,
      squares: (withinSquares + repeats) / noise,
      freedom: Math.max(count + repeats - 1, 1),
      cost: cost + (freedomOfNoise * this.core.log(noise)) / 2,
    };
  }

  private decode(parameters: Float64Array): Hyperparameters {
    return this.parametrisation.decode(parameters, LEAST_NOISE * Math.max(this.sites.runs.length, 30));
  }

  at(parameters: Float64Array): Evaluation {
    const { core, sites } = this;
    const hyperparameters = this.decode(parameters);
    const { warp, pooled } = this.pooledBy(parameters);
    const { variances, freedom, ...terms } = this.noiseTerms(pooled, hyperparameters.noise);
    const features = featuresOf(core, this.parametrisation.inputs, hyperparameters, sites.points);
    const kriging = new Kriging(core, features, sites, hyperparameters, pooled.means, variances);
    const squares = kriging.squares + terms.squares;
    const cost = (freedom * core.log(squares) + kriging.logDeterminant) / 2 + terms.cost;
    const isSound = kriging.cholesky.isDefinite && Number.isFinite(cost);
    return {
      hyperparameters,
      warp,
      pooled,
      variances,
      features,
      kriging,
      squares,
      freedom,
      cost: isSound ? cost : Infinity,
    };
  }

  costAt(parameters: Float64Array): number {
    return this.core.scope(() => this.at(parameters).cost);
  }

  /** With P the precision, a the weights and s the scale, each derivative is ½·Σ (P − a·aᵀ/s) ∘ ∂K. */
  gradientAt(parameters: Float64Array, evaluation: Evaluation): Float64Array {
    const { hyperparameters, features, kriging, squares, freedom } = evaluation;
    const { weights } = kriging.solution;
    const scale = squares / freedom;
    const excess = kriging.precision().subtractOuter(weights, 1 / scale);
    const { entries, stride } = excess;
    const diagonal = weights.map((_, i) => entries[i * stride + i]);
    const offsets = offsetsOf(this.sites).map(([part, groups]) => {
      let total = 0;
      for (const group of groups) for (const i of group) for (const j of group) total += entries[i * stride + j];
      return (total * hyperparameters[part]) / 2;
    });
    const slopes = covarianceSlopes(this.core, hyperparameters.covariance, features, excess);
    const gradient = this.parametrisation.gradientOf(parameters, slopes);
    [gradient[AT.block], gradient[AT.cluster]] = offsets;

    // Noise and the warp change only terms that are cheap, so differences serve.
    const linearised = (pooled: Pooled, noise: number) => {
      const terms = this.noiseTerms(pooled, noise);
      let cost = terms.cost + terms.squares / (2 * scale);
      for (let i = 0; i < weights.length; i++)
        cost +=
          (weights[i] * (pooled.means[i] - evaluation.pooled.means[i])) / scale +
          (diagonal[i] * (terms.variances[i] - evaluation.variances[i])) / 2;
      return cost;
    };
    const { pooled } = evaluation;
    const { noise } = hyperparameters;
    const here = linearised(pooled, noise);
    const byNoise = (linearised(pooled, noise * (1 + DIFFERENCE)) - here) / DIFFERENCE;
    gradient[AT.noise] = (byNoise * this.core.exp(parameters[AT.noise])) / noise;
    for (const index of [AT.lowerGain, AT.upperGain].filter((at) => parameters[at] > OFF)) {
      const moved = this.pooledBy(parameters.with(index, parameters[index] + DIFFERENCE));
      gradient[index] = (linearised(moved.pooled, noise) - here) / DIFFERENCE;
    }
    if (parameters[AT.inputWarp] > OFF) {
      const moved = this.costAt(parameters.with(AT.inputWarp, parameters[AT.inputWarp] + COARSE_DIFFERENCE));
      gradient[AT.inputWarp] = moved < Infinity ? (moved - evaluation.cost) / COARSE_DIFFERENCE : 0;
    }
    return gradient;
  }
}
