// The parts of a result that are words and numbers.

import { counted } from "../base/words.js";
import type { Measure } from "../criteria/criterion.js";
import { measuresFor } from "../criteria/measures.js";
import { numeral } from "./axis.js";
import { censusLists } from "./census.js";
import { builder, bulleted } from "./elements.js";
import { EXPECTED_ERROR, expectationText } from "./expectation.js";
import { kindOf, type RunKind } from "./marks.js";
import { type Listing, NO_RESULT, numberOf, type Picture, type Scores } from "./picture.js";

type Label = Omit<Measure, "of" | "shown">;

const OUTPUT_FILL: Label = {
  key: "outputFill",
  title: "Largest gap in the outputs",
  meaning: "how far a reachable outcome can be from every run's",
};

function verdictOn(ours: number, theirs: number, larger = false): [text: string, className?: string] {
  const gain = larger ? ours / theirs : theirs / ours;
  const factor = Math.max(gain, 1 / gain);
  if (!(factor >= 1.05)) return ["about the same"];
  const word = gain > 1 ? "better" : "worse";
  return [factor < 1000 ? `${numeral(factor, 2)}× ${word}` : `far ${word}`, word];
}

/** What the runs are worth, in a sentence. Runs that explore the outputs have another aim. */
export function headline(document: Document, { expected, explored, isAimed }: Picture): Element {
  const text = explored || isAimed ? undefined : expectationText(expected);
  return builder(document)("p", { class: "headline", hidden: text ? undefined : "" }, text ?? "");
}

export function scoresTable(document: Document, picture: Picture): Element {
  const { expected, scores, random, explored, isAimed, inUnits, inputs } = picture;
  const html = builder(document);
  const cell = (value?: number | null) =>
    html("td", { class: "number" }, value == null || !Number.isFinite(value) ? "–" : numeral(value, 3));
  const measures: Label[] = [
    ...(explored ? [OUTPUT_FILL, EXPECTED_ERROR] : [EXPECTED_ERROR, OUTPUT_FILL]),
    ...measuresFor("report"),
  ];
  const compared: Scores[] = [
    { ...scores, imse: expected.imse },
    { ...random?.scores, imse: expected.randomImse },
  ];
  const rows = measures.flatMap(({ key, title, meaning, isLargerBetter: larger }) => {
    const [ours, theirs] = compared.map((some) => some[key]);
    const isAim = !explored || key === "outputFill";
    if (ours == null || (!isAim && !Number.isFinite(ours))) return [];
    const compares = isAim && theirs != null && Number.isFinite(theirs);
    const [verdict, className] = !Number.isFinite(ours)
      ? ["runs share a value"]
      : compares
        ? verdictOn(ours, theirs, larger)
        : [""];
    const explained = `${meaning[0].toUpperCase()}${meaning.slice(1)}${key === OUTPUT_FILL.key ? "" : ` (${key})`}`;
    const direction = `${larger ? "larger" : "smaller"} is better`;
    const heading = html("th", { scope: "row" }, title, html("small", {}, `${explained}; ${direction}`));
    return html("tr", {}, heading, cell(ours), cell(theirs), html("td", { class: className }, verdict));
  });
  const headings = ["Measure", "This design", "Random", "Compared"].map((text, i) =>
    html("th", { scope: "col", class: i === 1 || i === 2 ? "number" : undefined }, text),
  );
  const rival = random && (random.count > 1 ? `the median of ${random.count} random designs` : "a random design");
  const inProbability = inputs.some(({ distribution }) => distribution)
    ? ", and a distribution by its probability"
    : "";
  const scale = inUnits ? "are in the variables' own units" : `count each variable's range as 1${inProbability}`;
  const note = `Distances ${scale}.${rival ? ` “Random” is ${rival} of the same size.` : ""}`;
  return html(
    "section",
    { class: "scores", hidden: rows.length === 0 || isAimed ? "" : undefined },
    html("h3", {}, "How well the runs are spread"),
    html("table", {}, html("thead", {}, html("tr", {}, headings)), html("tbody", {}, rows)),
    html("p", { class: "caption" }, note, explored && " These runs aim to spread the outputs, not the inputs."),
  );
}

export function censusTables(document: Document, { census }: Picture): Element {
  const html = builder(document);
  const lists = census ? censusLists(census) : [];
  const row = ([what, runs]: string[]) => html("tr", {}, html("th", { scope: "row" }, what), html("td", {}, runs));
  return html(
    "section",
    { class: "census", hidden: lists.length === 0 ? "" : undefined },
    lists.map(({ title, lines, omitted }) =>
      html(
        "div",
        {},
        html("h3", {}, title),
        html("table", {}, html("tbody", {}, lines.map(row))),
        omitted > 0 && html("p", { class: "caption" }, `And ${omitted} more.`),
      ),
    ),
  );
}

const KIND_NAMES: Record<RunKind, string> = { new: "new run", existing: "earlier run", faulty: "run with a fault" };

export function legend(document: Document, picture: Picture): Element {
  const html = builder(document);
  const kinds = new Set(picture.runs.map((_, run) => kindOf(picture, run)));
  const entries = [...kinds].map((kind) => [kind, kind === "new" && !picture.existingCount ? "run" : KIND_NAMES[kind]]);
  if (picture.region.length > 0) entries.push(["region", "feasible region"]);
  const items = entries.map(([kind, text]) => [html("i", { class: kind }), text]);
  return bulleted(document, "legend", items);
}

/** Each entry is a colour and its meaning. */
export function colourKey(document: Document, entries: readonly string[][]): Element {
  const items = entries.map(([colour, text]) => [builder(document)("i", { style: `color: ${colour}` }), text]);
  return bulleted(document, "legend", items);
}

const MOST_FAULTS_LISTED = 20;

/** The runs that break a rule, which matter more than any score. */
export function faultList(document: Document, picture: Listing): Element {
  const html = builder(document);
  const broken = [...picture.faults].filter(([, fault]) => fault !== NO_RESULT);
  if (broken.length === 0) return html("div", { hidden: "" });
  const items = broken
    .slice(0, MOST_FAULTS_LISTED)
    .map(([run, fault]) => html("li", {}, `Run ${numberOf(picture, run)}: ${fault}`));
  const more = broken.length - items.length;
  const which = `${broken.length} of the ${counted(picture.runs.length, "run")}`;
  return html(
    "section",
    { class: "broken" },
    html("h3", {}, `${which} ${broken.length > 1 ? "break" : "breaks"} a rule`),
    html("ul", {}, items, more > 0 && html("li", {}, `${more} more are marked in the table.`)),
  );
}

export const warningList = (document: Document, { warnings }: Listing): Element =>
  bulleted(document, "warnings", warnings);
