// A model of one output under one set of hyperparameters. A fit gives the most probable one, or a sample of them.
import type { Core } from "../../bindings/core.js";
import { Part, Weight } from "../../bindings/records.js";
import { dot, middleOf, type Points, sum } from "../base/points.js";
import { featuresOf, type Inputs } from "./inputs.js";
import { Kriging } from "./kriging.js";
import type { Sites } from "./observations.js";
import type { Hyperparameters } from "./parameters.js";
import type { Warp } from "./warp.js";

/** All that defines a model. Its numbers are on the warped scale, and its variances are in units of `scale`. */
export interface Definition extends Hyperparameters {
  inputs: Inputs;
  sites: Omit<Sites, "runs">;
  warp: Warp;
  /** The mean result at each site, and the variance of its noise. */
  values: Float64Array;
  variances: Float64Array;
  /** What a new run adds to the variance of the function. */
  scatter: number;
  /** 0 if all values were equal. */
  scale: number;
}

/** Plain data, which outlives any scope and any core. See `Kriging`. */
export interface Model extends Definition {
  mean: number;
  weights: Float64Array;
  meanWeights: Float64Array;
  /** The entries of the Cholesky factor of the sites' covariances. */
  factor: Float64Array;
}

/** It lasts as long as the current scope. */
export function krigingOf(core: Core, definition: Definition): Kriging {
  const { inputs, sites, values, variances } = definition;
  return new Kriging(core, featuresOf(core, inputs, definition, sites.points), sites, definition, values, variances);
}

export const modelOf = (definition: Definition, { mean, solution, cholesky }: Kriging): Model => ({
  ...definition,
  mean,
  ...solution,
  factor: cholesky.factor.entries.slice(),
});

/** Where rounding defeats the factor, noise is added. */
export function condition(core: Core, definition: Definition): Model {
  for (let added = 0; added < Infinity; added = Math.max(10 * added, 1e-12)) {
    const own = { ...definition, variances: definition.variances.map((variance) => variance + added) };
    const model = core.scope(() => {
      const kriging = krigingOf(core, own);
      return kriging.cholesky.isDefinite ? modelOf(own, kriging) : undefined;
    });
    if (model) return model;
  }
  throw new RangeError("A model needs finite points.");
}

/** The model after further runs, whose results on the warped scale are these, with noise of this variance. */
export const withRuns = (core: Core, model: Model, points: Points, values: Float64Array, noise = model.noise): Model =>
  condition(core, {
    ...model,
    sites: { ...model.sites, points: model.sites.points.concat(points) },
    values: Float64Array.of(...model.values, ...values),
    variances: Float64Array.of(...model.variances, ...values.map(() => noise)),
  });

/** From the deviation of the function to that of a new run. */
export const withNoise = ({ scatter, scale }: Definition, deviation: number): number =>
  Math.sqrt(Math.max(deviation * deviation + scatter * scale, 0));

/** Of a typical site's result about the function. Unlike `scatter`, it has any known errors, and no block's offset. */
export const usualVariance = ({ variances, cluster }: Definition): number => middleOf(variances) + cluster;

/** How far each block lies from the average one. */
export const blockOffsets = ({ sites, block, weights }: Model): number[] =>
  sites.blocks.map((own) => block * sum(own.map((site) => weights[site])));

/**
 * The variance that a new block adds. A few blocks leave `block` itself far too open, so the offsets that were seen take its
 * place, also in the doubt about the mean.
 */
export function newBlockVariance(model: Model): number {
  const offsets = blockOffsets(model);
  const count = offsets.length;
  if (count < 2 || model.scale === 0) return 0;
  return ((count + 1) * dot(offsets, offsets)) / (count * (count - 1) * model.scale) - model.block / count;
}

/** For each coordinate of the points, the reciprocal of the length over which the function bends. */
export const inverseLengthsOf = ({ covariance, inputs }: Definition): Float64Array =>
  Float64Array.from(
    inputs.scales,
    (scale, c) => scale * Math.sqrt(covariance[Part.Count + Weight.Count * c + Weight.Rate]),
  );
