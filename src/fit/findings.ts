// What a fit says of one output, as data.
import { clamp } from "../base/points.js";

export type Quality = "good" | "fair" | "poor" | "too-few-runs" | "constant";

/** The output as one variable changes, averaged over the feasible settings of the others. */
export interface Effect {
  values: (number | string)[];
  outputs: number[];
  /** A 95% band for the curve's shape. */
  low: number[];
  high: number[];
}

/** What the runs show of the variables. */
export interface Account {
  /** For each variable that varies, the probability that it matters. Empty if there are too few runs. */
  probabilities: Record<string, number>;
  /** Each variable's share of the variation over the feasible region, largest first. Empty if the runs cannot tell. */
  importances: Record<string, number>;
  /** For the same variables. */
  effects: Record<string, Effect>;
  /**
   * The pairs that clearly act together, with the share of the variation that only both explain, largest first. Its
   * `aliases` are other pairs, or single variables, that would explain the runs as well.
   */
  interactions: { variables: [string, string]; share: number; aliases: string[][] }[];
  /** Groups of variables whose effects the runs cannot tell apart. The last of one may be the column of the blocks. */
  confounded: string[][];
}

/** Plain data. Errors and deviations are in the output's own units. An `index` is that of a run among those given. */
export interface Findings extends Account {
  /** The runs that have a result or a bound on it. */
  runs: number;
  /** The runs that failed, and those that are still to come. Both were left out. */
  failed: number;
  pending: number;
  quality: Quality;
  /** The root mean squared error in predicting each run from the others, outliers aside; null if there are too few to try. */
  error: number | null;
  /** The share of the output's variance that those predictions explain. It is negative if the mean predicts better. */
  explained: number | null;
  /** The standard deviation between runs of the same setting, at a typical result. */
  noise: number | null;
  /** `log`: the model is of the logarithm of the output's distance from `bound`. */
  transformation: { kind: "none" } | { kind: "log"; bound: number };
  /** For each run with a result: that result, and its prediction from the others. With `bound`, only that is known of it. */
  heldOut: { index: number; observed: number; predicted: number; bound?: "<" | ">" }[];
  /** The runs that are probably wrong, and so count for little. */
  outliers: { index: number; observed: number; expected: number; probability: number }[];
  /** How far each block lies from the average one, at a typical result. */
  blocks: { block: string; runs: number; offset: number }[];
  /** The above in sentences. */
  words: string[];
}

/** The shares of the variance that a model must explain. */
export const EXPLAINED = { good: 0.9, fair: 0.4 };
/** In one or two fits of a hundred, pure noise seems to explain `times` over the number of independent results, up to `most`. */
const BY_CHANCE = { times: 8.5, most: 0.8 };

export function qualityOf(explained: number, independent: number): Quality {
  const fair = clamp(BY_CHANCE.times / independent, EXPLAINED.fair, BY_CHANCE.most);
  return explained >= EXPLAINED.good ? "good" : explained >= fair ? "fair" : "poor";
}

/** With fewer settings than this, even a plane through a few of the variables leaves hardly any to test it by. */
export const fewestRuns = (variables: number): number => Math.max(6, Math.min(variables + 3, 12));

export type Verdict = "matters" | "undecided" | "confounded" | "little";

/** A variable matters from the first probability on, and is taken not to below the second. */
const [SUPPORTED, RULED_OUT] = [0.9, 0.25];
/** A smaller share of the variation is little, however sure it is. */
export const LITTLE = 0.01;

/** With no share for it, the model is too poor to rule a variable out. */
export function verdictOn(
  {
    probabilities,
    importances,
    confounded,
    interactions = [],
  }: Omit<Account, "effects" | "interactions"> & Partial<Account>,
  name: string,
): Verdict {
  const [probability, share] = [probabilities[name], importances[name]];
  if (confounded.some((group) => group.includes(name))) return "confounded";
  if (probability >= SUPPORTED) return share < LITTLE ? "little" : "matters";
  if (interactions.some(({ aliases }) => aliases.flat().includes(name))) return "undecided";
  return share < LITTLE && (probability < RULED_OUT || share < LITTLE / 2) ? "little" : "undecided";
}
