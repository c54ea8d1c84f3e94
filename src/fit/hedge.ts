// With few, noisy runs the chain can be sure of a pattern that is chance. So a plain model shares in the predictions,
// as far as it does as well on runs that it has not seen (Bates and Granger 1969).
import type { Core } from "../../bindings/core.js";
import type { Model } from "../surrogate/model.js";

export interface Hedge {
  model: Model;
  share: number;
}

/** A smaller share changes too little to be worth a fit. */
const SHARES = { least: 0.05, most: 0.5 };
/** The share may be at its most where the chain leaves this much of the variance unexplained. With less, its pattern is seldom chance. */
const UNEXPLAINED = 0.2;
/** The plain model's odds fall as a power of its error, which grows by this with each fold. */
const DECISIVENESS = 0.2;

const worthHaving = (share: number): number => (share >= SHARES.least ? share : 0);

/** By the chain's error, and the deviation of the results. */
export const largestShare = (error: number, deviation: number): number =>
  worthHaving(SHARES.most * Math.min(((error / deviation) * (error / deviation)) / UNEXPLAINED, 1));

/** `ratio` is the plain model's error over the chain's, in so many folds. */
export const earnedShare = (core: Core, ratio: number, folds: number): number =>
  worthHaving(1 / (1 + core.pow(ratio, DECISIVENESS * folds)));

/** The chain's models, which are equally probable, and the plain one. */
export const hedged = (models: Model[], hedge?: Hedge): { models: Model[]; shares: number[] } => ({
  models: models.concat(hedge?.model ?? []),
  shares: models.map(() => (1 - (hedge?.share ?? 0)) / models.length).concat(hedge?.share ?? []),
});
