// What runs are worth to a stated model, in words that the command and the report share.
import { counted, listed, rounded } from "../base/words.js";
import type { ModelMeasures } from "../design/model-measures.js";
import type { Alias } from "../regression/aliases.js";

/** From this correlation on, two terms are the same in the runs. */
const WHOLLY = 0.9999;
/** Weaker aliases are only counted. */
const STRONG = 0.5;
const MOST_LINES = 12;

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export const droppedText = (dropped: readonly string[]): string =>
  `${listed(dropped)} ${dropped.length > 1 ? "are" : "is"} left out of the model, since the region cannot tell ${dropped.length > 1 ? "them" : "it"} from the other terms`;

export function modelSentences({
  coefficients,
  dropped,
  inestimable,
  blocks,
  held,
  spareRuns,
}: ModelMeasures): string[] {
  const plot = `This is a split plot: ${listed(held)} ${held.length > 1 ? "change" : "changes"} only from block to block. Blocks are taken to vary as much as runs do.`;
  return [
    `The model has ${coefficients} coefficients, with the constant.`,
    inestimable.length > 0
      ? `These runs cannot fit it: they cannot estimate ${listed(inestimable)}.`
      : `That leaves ${spareRuns > 0 ? counted(spareRuns, "run") : "no run"} to show the noise${blocks > 1 ? `, within ${blocks} blocks` : ""}.`,
    ...(held.length > 0 ? [plot] : []),
    ...(dropped.length > 0 ? [`${droppedText(dropped)}.`] : []),
  ];
}

export function precisionLines({
  efficiency,
  variance,
}: ModelMeasures): [name: string, value: string, meaning: string][] {
  if (!efficiency || !variance) return [];
  return [
    [
      "D-efficiency",
      percent(efficiency.d),
      "all coefficients together; 100% takes an orthogonal design in a box, with no squares",
    ],
    ["A-efficiency", percent(efficiency.a), "the average coefficient; likewise"],
    ["G-efficiency", percent(efficiency.g), "the worst prediction; 100% is the limit in any region"],
    ["Mean variance", rounded(variance.mean, 3), "of a prediction, as a share of the noise's (smaller is better)"],
    ["Largest variance", rounded(variance.largest, 3), "the same, at the worst place"],
  ];
}

export const POWER_HEADINGS = ["Term", "Power", "Detectable"];

export const powerCaption = ({ noise }: ModelMeasures): string =>
  `Power is the chance that a test at the 5% level finds a term that changes the output by ${noise > 0 ? rounded(1 / noise, 3) : "infinitely many"} ` +
  `${noise === 1 ? "standard deviation" : "standard deviations"} of the noise, from its least to its greatest value. ` +
  "Detectable is the change that is found four times in five, in the same unit.";

export const powerLines = ({ power }: ModelMeasures): string[][] =>
  power.map(({ term, power: chance, detectable }) =>
    chance === null || detectable === null
      ? [term, "no test", "–"]
      : [term, `${Math.min(Math.round(100 * chance), 99)}%${chance >= 0.995 ? "+" : ""}`, rounded(detectable, 2)],
  );

/** A line for each term that has strong aliases, and one for the rest. */
export function aliasLines({ aliases }: ModelMeasures): string[] {
  const isFlat = ({ terms }: Alias) => terms[1] === "the constant";
  const flat = aliases.filter(isFlat).map(({ terms }) => terms[0]);
  const pairs = aliases.filter((alias) => !isFlat(alias));
  const strong = pairs.filter(({ correlation }) => correlation >= STRONG - 1e-9);
  const lines = [...new Set(strong.map(({ terms }) => terms[0]))].map((term) => {
    const others = strong
      .filter(({ terms }) => terms[0] === term)
      .map(({ terms, correlation }) => `${terms[1]} (${correlation >= WHOLLY ? "wholly" : correlation.toFixed(2)})`);
    return `${term} is aliased with ${listed(others, "and", 5)}.`;
  });
  const weaker = pairs[strong.length]?.correlation;
  const which = strong.length > 0 ? "The other correlations" : "Correlations between terms";
  return [
    ...lines.slice(0, MOST_LINES),
    ...(lines.length > MOST_LINES ? [`${counted(lines.length - MOST_LINES, "more term")} have such aliases.`] : []),
    ...(weaker ? [`${which} are at most ${weaker.toFixed(2)}.`] : []),
    ...(pairs.length === 0
      ? [
          "No term goes much with another, or with a product or square that the model leaves out, beyond what the region forces.",
        ]
      : []),
    ...(flat.length > 0
      ? [`The runs cannot show ${listed(flat, "or", 5)}, which ${flat.length > 1 ? "are" : "is"} the same in all.`]
      : []),
  ];
}
