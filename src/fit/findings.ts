// What a model says of one output: as data, and in plain words.
import { counted, listed, rounded } from "../base/words.js";

export type Quality = "good" | "fair" | "poor" | "too-few-runs" | "constant";

/** The output as one variable changes, averaged over the feasible settings of the others. */
export interface Effect {
  values: (number | string)[];
  outputs: number[];
}

/** Plain data. Errors and deviations are in the output's own units. */
export interface Findings {
  /** The runs that have a result. */
  runs: number;
  /** The runs that have none, and were left out. */
  failed: number;
  quality: Quality;
  /** The root mean squared error in predicting each run from the others; null if there are too few to try. */
  error: number | null;
  /** The share of the output's variance that those predictions explain. It is negative if the mean predicts better. */
  explained: number | null;
  /** The standard deviation between runs of the same setting, at a typical result. */
  noise: number | null;
  /** `log`: the model is of the logarithm of the output's distance from `bound`. */
  transformation: { kind: "none" } | { kind: "log"; bound: number };
  /** Each variable's share of the variation over the feasible region, largest first. Empty if the runs cannot tell. */
  importances: Record<string, number>;
  /** For the same variables. */
  effects: Record<string, Effect>;
  /** For each run with a result: its index, that result, and its prediction from the others. */
  heldOut: { index: number; observed: number; predicted: number }[];
  /** The above in sentences. */
  words: string[];
}

/** The shares of the variance that a model must explain. Below `fair`, its account of the variables is not given. */
const EXPLAINED = { good: 0.9, fair: 0.4 };
const NEGLIGIBLE = 0.01;

/** With fewer settings than this, even a plane through them leaves hardly any to test it by. */
export const fewestRuns = (variables: number): number => Math.max(6, variables + 3);

export const qualityOf = (explained: number): Quality =>
  explained >= EXPLAINED.good ? "good" : explained >= EXPLAINED.fair ? "fair" : "poor";

export const percent = (share: number): string =>
  share > 0.999 ? "over 99.9%" : `${share > 0.99 ? (100 * share).toFixed(1) : Math.round(100 * share)}%`;

function onVariables({ importances }: Omit<Findings, "words">): string[] {
  const entries = Object.entries(importances).sort((a, b) => b[1] - a[1]);
  const large = entries
    .filter(([, share]) => share >= NEGLIGIBLE)
    .map(([name, share]) => `${name} (${percent(share)})`);
  const small = entries.filter(([, share]) => share < NEGLIGIBLE).map(([name]) => name);
  const words = large.length > 0 ? [`What matters: ${listed(large)}.`] : [];
  if (small.length > 0)
    words.push(`Little or no effect (under 1%${small.length > 1 ? " each" : ""}): ${listed(small)}.`);
  return words;
}

/** `settings` counts the distinct ones among the runs with a result. */
export function wordsFor(findings: Omit<Findings, "words">, settings: number, variables: number): string[] {
  const { runs, failed, quality, error, explained, noise, transformation, heldOut } = findings;
  const leftOut =
    failed > 0 ? [`${counted(failed, "run")} with no result ${failed > 1 ? "were" : "was"} left out.`] : [];
  if (quality === "constant")
    return [`It is ${heldOut[0].observed} in all ${runs} runs, so they show no effect of any variable.`, ...leftOut];
  if (error === null || explained === null) {
    const have = `${counted(runs, "run")} with a result${settings < runs ? `, at ${counted(settings, "setting")}` : ""}`;
    const advice = `With ${counted(variables, "variable")} it takes at least ${fewestRuns(variables)} settings, and about ${10 * variables} are usual.`;
    return [`Too few runs to say how well it can be predicted, or what matters: ${have}.`, advice, ...leftOut];
  }
  const how = { good: "Predicts well", fair: "Predicts roughly", poor: "Predicts poorly" }[quality as string];
  const share = explained > 0 ? `${percent(explained)} of the variation` : "none of the variation";
  const words = [
    `${how}: on runs that it had not seen, it is typically off by ${rounded(error, 2)}, and explains ${share}.`,
  ];
  if (quality === "poor") {
    words.push("There are too few runs, or too much noise, to say which variables matter.");
  } else {
    if (noise !== null && noise > 0.3 * error) {
      const limit = noise > 0.8 * error ? ", which is most of that error" : "";
      words.push(`Repeating a run would change it by about ${rounded(noise, 2)}${limit}.`);
    }
    words.push(...onVariables(findings));
    if (quality === "fair" && settings < 5 * variables) words.push("With so few runs, these shares are only a hint.");
  }
  if (transformation.kind === "log") words.push("It is modelled on a logarithmic scale, which predicts better.");
  return [...words, ...leftOut];
}
