// The findings in plain words. They claim only what the runs support.
import { clamp, extremes } from "../base/points.js";
import { counted, listed, rounded } from "../base/words.js";
import { EXPLAINED, type Findings, fewestRuns, type Verdict, verdictOn } from "./findings.js";

type Facts = Omit<Findings, "words">;

/** What the words need besides the findings. */
export interface Circumstances {
  /** The distinct settings among the runs with a result, and the variables that vary. */
  settings: number;
  variables: number;
  /** The ingredients of mixtures. */
  ingredients: string[];
  blockColumn?: string;
  /** The problem gives no range, but 0 was taken for the least possible result. */
  hasFloor: boolean;
  hasRange: boolean;
  /** The runs scatter far more, or far less, than the problem's `noise` says. */
  noiseDoubt?: "more" | "less";
  /** As "row 3 of runs.csv". */
  rowName(index: number): string;
}

/** Where the model explains more than this, its noise is only rounding. */
const EXACT = 1 - 1e-9;
const MOST_OUTLIERS_NAMED = 5;
/** A run is mentioned if it has this share of the squared errors, and is missed by this share of the results' range. */
const WORST_RUN = { ofSquares: 0.5, ofRange: 0.25 };

export const percent = (share: number): string =>
  share > 0.999 ? "over 99.9%" : `${share > 0.99 ? (100 * share).toFixed(1) : Math.round(100 * share)}%`;

const was = (count: number): string => (count === 1 ? "was" : "were");

function onVariables(facts: Facts, { ingredients, blockColumn }: Circumstances): string[] {
  const { probabilities, importances, interactions, confounded, quality } = facts;
  const those = (verdict: Verdict) => Object.keys(probabilities).filter((name) => verdictOn(facts, name) === verdict);
  const [matter, undecided, little] = [those("matters"), those("undecided"), those("little")];
  const apart = confounded.map((group) =>
    group.at(-1) === blockColumn
      ? `The effect of ${group[0]} cannot be told from the blocks' offsets, since it hardly changes within a block. Either may have been credited with the other.`
      : `The effects of ${listed(group)} cannot be told apart, since they change together in these runs.`,
  );
  const aliased = interactions.flatMap(({ variables, aliases }) =>
    aliases.length > 0
      ? `These runs cannot tell ${variables.join(" with ")} from ${listed(
          aliases.map((term) => term.join(" with ")),
          "or",
        )}.`
      : [],
  );
  if (Object.keys(importances).length === 0)
    return ["There are too few runs, or too much noise, to say which variables matter.", ...apart];
  const shares = matter.map((name) => `${name} (${percent(importances[name])})`);
  const chances = undecided.map((name) => `${name} (${clamp(probabilities[name], 0.1, 0.8).toFixed(1)})`);
  // Where one variable would explain the runs as well, there may be no interaction at all.
  const pairs = interactions
    .filter(({ aliases }) => aliases.every((term) => term.length > 1))
    .map(({ variables, share }) => `${variables.join(" with ")} (${percent(share)})`);
  const sentences = [
    matter.length > 0 && `What matters: ${listed(shares, "and", 24)}.`,
    pairs.length > 0 && `What acts together: ${listed(pairs)}.`,
    ...aliased,
    ...apart,
    undecided.length > 0 && `Undecided, with the probability that each matters: ${listed(chances)}.`,
    little.length > 0 &&
      (quality === "good"
        ? `Little or no effect (under 1%${little.length > 1 ? " each" : ""}): ${listed(little)}.`
        : `No effect is seen of ${listed(little, "or")}, though these runs could miss a small one.`),
    ingredients.length > 0 &&
      `The effect of an ingredient (${listed(ingredients, "or")}) is that of adding it while the others keep their proportions.`,
  ];
  return sentences.filter((sentence) => typeof sentence === "string");
}

function onOutliers({ outliers, heldOut }: Facts, { rowName }: Circumstances): string[] {
  const named = outliers.slice(0, MOST_OUTLIERS_NAMED).map(({ index, observed, expected }) => {
    const bound = heldOut.find((run) => run.index === index)?.bound ?? "";
    return `Check ${rowName(index)}: it has ${bound}${rounded(observed, 12)} where about ${rounded(expected, 3)} was expected, so it is treated as an outlier and counts for little.`;
  });
  const more = outliers.length - named.length;
  return more > 0 ? [...named, `The findings list ${counted(more, "more outlier")}.`] : named;
}

/** A run that is believed may still be a slip, where too few others can contradict it. */
function onWorstRun({ heldOut, outliers, error }: Facts, { rowName }: Circumstances): string[] {
  const believed = heldOut.filter(({ index }) => !outliers.some((outlier) => outlier.index === index));
  const worst = believed.find(({ observed, predicted, bound }) => {
    const times = (observed - predicted) / (error ?? NaN);
    return !bound && times * times > WORST_RUN.ofSquares * believed.length;
  });
  const [low, high] = extremes(believed.map(({ observed }) => observed));
  if (!worst || Math.abs(worst.observed - worst.predicted) < WORST_RUN.ofRange * (high - low)) return [];
  return [
    `Most of the error is in ${rowName(worst.index)}, which has ${rounded(worst.observed, 12)} where the other runs suggest ${rounded(worst.predicted, 3)}. It is believed, so make sure that it is right.`,
  ];
}

function onBlocks({ blocks }: Facts): string[] {
  const offsets = blocks.map(
    ({ block, offset }) => `${offset > 0 ? "+" : ""}${rounded(offset, 2)} in ${block || "the runs with none"}`,
  );
  return blocks.length > 0
    ? [
        `The blocks' offsets are ${listed(offsets, "and", 8)}. Predictions are for an average block, and their deviations allow for a new one.`,
      ]
    : [];
}

function onUse(
  { failed, pending, heldOut, transformation }: Facts,
  { hasFloor, hasRange, noiseDoubt }: Circumstances,
): string[] {
  const mayGoBelow =
    !hasRange &&
    !hasFloor &&
    heldOut.some(({ bound }) => bound === "<") &&
    heldOut.every(({ observed }) => observed > 0);
  const bounded = heldOut.filter(({ bound }) => bound).length;
  const sentences = [
    transformation.kind === "log" && "It is modelled on a logarithmic scale, which suits these results better.",
    hasFloor &&
      "Several results are 0 and none is less, so 0 is taken for the least possible; if it is not, give the output a range.",
    bounded > 0 &&
      bounded < heldOut.length &&
      `${counted(bounded, "result")} ${was(bounded)} known only by a bound, and ${was(bounded)} used as such.`,
    mayGoBelow &&
      bounded < heldOut.length &&
      "Predictions may fall below 0; if the output cannot, give it a range of [0, null].",
    noiseDoubt && `The runs scatter much ${noiseDoubt} than the problem's noise says; check that figure and its unit.`,
    failed > 0 && `${counted(failed, "run")} with no result ${was(failed)} left out.`,
    pending > 0 && `${counted(pending, "pending run")} ${was(pending)} left out.`,
  ];
  return sentences.filter((sentence) => typeof sentence === "string");
}

export function wordsFor(facts: Facts, circumstances: Circumstances): string[] {
  const { runs, quality, error, explained, noise, heldOut, outliers, blocks } = facts;
  const { settings, variables } = circumstances;
  const use = onUse(facts, circumstances);
  if (quality === "constant") {
    const [{ observed, bound = "" }] = heldOut;
    return [`It is ${bound}${observed} in all ${runs} runs, so they show no effect of any variable.`, ...use];
  }
  if (error === null || explained === null) {
    const have = `${counted(runs, "run")} with a result${settings < runs ? `, at ${counted(settings, "setting")}` : ""}`;
    const advice =
      variables === 0
        ? "No variable can vary."
        : settings < fewestRuns(variables)
          ? `With ${counted(variables, "variable")} it takes at least ${fewestRuns(variables)} settings, and about ${10 * variables} are usual.`
          : "Too many of them are only bounds.";
    return [`Too few runs to say how well it can be predicted, or what matters: ${have}.`, advice, ...use];
  }
  const how = { good: "Predicts well", fair: "Predicts roughly", poor: "Predicts poorly" }[quality as string];
  // Rounding must not lift it into the next quality.
  const shown = quality === "good" ? explained : Math.min(explained, EXPLAINED.good - 0.01);
  const share = `${shown > 0.005 ? percent(shown) : "none"} of the variation${blocks.length > 0 ? " that is not due to the blocks" : ""}`;
  const words = [
    `${how}: on runs that it had not seen, it is typically off by ${rounded(error, 2)}${outliers.length > 0 ? ", outliers aside" : ""}, and explains ${share}.`,
  ];
  if (quality === "poor" && explained >= EXPLAINED.fair)
    words.push(`With only ${counted(settings, "setting")}, chance alone can explain as much.`);
  if (quality !== "poor" && noise !== null && noise > 0.3 * error && explained < EXACT) {
    const limit = noise > 0.8 * error && noise <= 1.05 * error ? ", which is most of that error" : "";
    words.push(`Repeating a run would change it by about ${rounded(noise, 2)}${limit}.`);
  }
  return [
    ...words,
    ...onWorstRun(facts, circumstances),
    ...onOutliers(facts, circumstances),
    ...onVariables(facts, circumstances),
    ...onBlocks(facts),
    ...use,
  ];
}
