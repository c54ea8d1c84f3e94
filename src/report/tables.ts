// The parts of a result that are words and numbers.

import { counted } from "../base/words.js";
import type { Measure } from "../criteria/criterion.js";
import { measuresFor } from "../criteria/measures.js";
import { labelOf, numeral } from "./axis.js";
import { censusLists } from "./census.js";
import { builder } from "./elements.js";
import { EXPECTED_ERROR, expectationText } from "./expectation.js";
import { kindOf, MOST_LINKED_RUNS, type RunKind } from "./marks.js";

import type { Listing, Picture, Scores } from "./picture.js";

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
export function headline(document: Document, { expected, explored }: Picture): Element {
  const text = explored ? undefined : expectationText(expected);
  return builder(document)("p", { class: "headline", hidden: text ? undefined : "" }, text ?? "");
}

export function scoresTable(document: Document, picture: Picture): Element {
  const { expected, scores, random, explored, inUnits, inputs } = picture;
  const html = builder(document);
  const cell = (value?: number | null) => html("td", { class: "number" }, value == null ? "–" : numeral(value, 3));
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
    if (ours == null) return [];
    const [verdict, className] = theirs == null ? [""] : verdictOn(ours, theirs, larger);
    const isAim = !explored || key === "outputFill";
    const explained = html(
      "small",
      {},
      `${meaning[0].toUpperCase()}${meaning.slice(1)}${key === OUTPUT_FILL.key ? "" : ` (${key})`}; ${larger ? "larger" : "smaller"} is better`,
    );
    const heading = html("th", { scope: "row" }, title, explained);
    return html(
      "tr",
      {},
      heading,
      cell(ours),
      cell(theirs),
      html("td", { class: isAim ? className : undefined }, verdict),
    );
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
    { class: "scores", hidden: rows.length === 0 ? "" : undefined },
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

const KIND_NAMES: Record<RunKind, string> = { new: "new run", existing: "existing run", faulty: "run with a fault" };

export function legend(document: Document, picture: Picture): Element {
  const html = builder(document);
  const kinds = new Set(picture.runs.map((_, run) => kindOf(picture, run)));
  const entries = [...kinds].map((kind) => [kind, kind === "new" && !picture.existingCount ? "run" : KIND_NAMES[kind]]);
  if (picture.region.length > 0) entries.push(["region", "feasible region"]);
  return html(
    "ul",
    { class: "legend" },
    entries.map(([kind, text]) => html("li", {}, html("i", { class: kind }), text)),
  );
}

export function warningList(document: Document, { warnings }: Listing): Element {
  const html = builder(document);
  return html(
    "ul",
    { class: "warnings" },
    warnings.map((warning) => html("li", {}, warning)),
  );
}

export function runsTable(document: Document, picture: Listing): Element {
  const html = builder(document);
  const { runs, faults, existingCount } = picture;
  const columns = [...picture.inputs, ...picture.outputs];
  const hasNotes = faults.size > 0 || existingCount > 0;
  // Of a table that is too long, the existing runs are the first to be left out.
  const first = Math.max(0, Math.min(existingCount, runs.length - MOST_LINKED_RUNS));
  const rows = runs.slice(first, first + MOST_LINKED_RUNS).map((row, i) => {
    const run = first + i;
    const cells = columns.map(({ name, levels }) => {
      const value = Number.isNaN(row[name]) ? "–" : (row[name] ?? "");
      return html(
        "td",
        { class: levels ? undefined : "number" },
        typeof value === "number" ? numeral(value, 6) : value,
      );
    });
    const note = [run < existingCount ? "existing" : "", faults.get(run)].filter(Boolean).join("; ");
    return html(
      "tr",
      { "data-run": run + 1, class: kindOf(picture, run) },
      html("th", { scope: "row", class: "number" }, String(run + 1)),
      cells,
      hasNotes && html("td", { class: "note" }, note),
    );
  });
  const headings = html(
    "tr",
    {},
    html("th", { scope: "col", class: "number" }, "Run"),
    columns.map((column) => html("th", { scope: "col", class: column.levels ? undefined : "number" }, labelOf(column))),
    hasNotes && html("th", { scope: "col" }, "Note"),
  );
  const how =
    rows.length < runs.length
      ? `Only ${rows.length.toLocaleString("en-US")} of the ${counted(runs.length, "run")} are listed.`
      : "Point at a run or click it, here or in a plot, to see it everywhere; in the table, the arrow keys move on.";
  return html(
    "section",
    {},
    html("h3", {}, "The runs"),
    html("p", { class: "caption" }, `${how} Downloads have every digit.`),
    html(
      "div",
      { class: "runs", tabindex: 0, role: "region", "aria-label": "The runs" },
      html("table", {}, html("thead", {}, headings), html("tbody", {}, rows)),
    ),
  );
}
