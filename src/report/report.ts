import manifest from "../../package.json" with { type: "json" };
import { counted, listed } from "../base/words.js";
import { builder, type Child } from "./elements.js";
import type { Figure } from "./figure.js";
import { figuresOf, methodFigures } from "./figures.js";
import { linkRuns } from "./linking.js";
import type { Listing, Picture } from "./picture.js";
import { commandLine, filesOf, type Recipe, type TextFile, tableFile } from "./recipe.js";
import { runsTable } from "./runs-table.js";
import { modelTables } from "./stated-model.js";
import { STYLE } from "./style.js";
import { censusTables, faultList, headline, legend, scoresTable, warningList } from "./tables.js";

const WIDTH = 1040;
const STEP_WIDTH = 245;
const MOST_IN_MATRIX = 10;
/** Two figures share a line evenly, or else the first takes more. Each width holds a matrix of so many quantities. */
const PAIRINGS = [
  { widths: [500, 500], most: [5, 5] },
  { widths: [680, 330], most: [7, 3] },
];

const LAYOUT = `
main { max-width: ${WIDTH + 40}px; margin: 0 auto; padding: 28px 20px 48px; }
.drawing > svg.plot, .tiles svg.plot { max-width: 100%; }
.tiles .caption { max-width: ${STEP_WIDTH}px; font-size: 12px; }
.files { display: flex; flex-wrap: wrap; gap: 4px 16px; }
@media screen and (max-width: 600px) { .matrix { zoom: 0.7; } }
@media print { main { zoom: 0.65; padding-block: 0; } details:not([open]) { display: none; } }
`;

function widthsOf(figures: readonly Figure[]): number[] {
  if (figures.length === 0) return [];
  const fits = ({ half, steps, choices = [] }: Figure, most: number) => half && !steps && choices.length <= most;
  const pairing = PAIRINGS.find(({ most }) => most.every((count, i) => i < figures.length && fits(figures[i], count)));
  const widths = pairing?.widths ?? [WIDTH];
  return [...widths, ...widthsOf(figures.slice(widths.length))];
}

/** A figure for paper: its steps stand side by side, and it shows as many quantities as fit. */
function still(document: Document, { title, caption, choices = [], steps, draw }: Figure, room: number): Element {
  const html = builder(document);
  const chosen = choices.slice(0, MOST_IN_MATRIX);
  const drawn = (width: number, step = 0) => draw({ document, width, chosen, step });
  const tiles = steps?.map((text, step) =>
    html("div", {}, drawn(STEP_WIDTH, step), html("p", { class: "caption" }, text)),
  );
  const omitted = choices.length > chosen.length ? ` Not shown here: ${listed(choices.slice(chosen.length))}.` : "";
  return html(
    "figure",
    room < WIDTH ? { class: "half", style: `flex-basis: ${room}px` } : {},
    html("h3", {}, title),
    html("div", { class: "drawing", tabindex: 0 }, tiles ? html("div", { class: "tiles" }, tiles) : drawn(room)),
    html("figcaption", { class: "caption" }, caption + omitted),
  );
}

function howToRepeat(document: Document, { runs, existingCount }: Listing, recipe: Recipe): Element {
  const html = builder(document);
  const link = ({ name, text }: TextFile) =>
    text === undefined
      ? html("span", {}, `${name} (too large to include)`)
      : html("a", { download: name, href: `data:text/plain;charset=utf-8,${encodeURIComponent(text)}` }, name);
  const results = recipe.design ? [] : [tableFile("runs.csv", runs.slice(existingCount))];
  return html(
    "section",
    {},
    html("h3", {}, "To repeat this"),
    html("p", { class: "caption facts" }, recipe.facts),
    html("p", { class: "caption" }, `Save the files below and run this command with spacefill ${manifest.version}.`),
    html("pre", { class: "command" }, commandLine(recipe)),
    html("p", { class: "files" }, [...filesOf(recipe), ...results].map(link)),
    html("pre", {}, recipe.problem),
  );
}

export function stills(document: Document, figures: readonly Figure[]): Element {
  const drawn = widthsOf(figures).map((width, i) => still(document, figures[i], width));
  return builder(document)("div", { class: "figures" }, drawn);
}

const extentOf = ({ runs, existingCount, inputs }: Listing): string =>
  `${counted(runs.length - existingCount, "run")} of ${counted(inputs.length, "variable")}${existingCount > 0 ? `, added to ${existingCount}` : ""}`;

/** One HTML file that needs no other, and whose plots show with scripts turned off. `document` only makes elements. */
export function pageAround(
  document: Document,
  picture: Listing,
  recipe: Recipe,
  content: Child[],
  method?: Child,
): string {
  const html = builder(document);
  const main = html(
    "main",
    { class: "result" },
    html(
      "header",
      {},
      html("h1", {}, picture.title),
      picture.description && html("p", {}, picture.description),
      html("h2", { class: "extent" }, extentOf(picture)),
    ),
    content,
    runsTable(document, picture),
    howToRepeat(document, picture, recipe),
    method,
  );
  // Plot gives every plot the same sheet.
  for (const sheet of [...main.querySelectorAll("svg style")].slice(1)) sheet.remove();
  const nonce = btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(18))));
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'nonce-${nonce}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${html("p", {}, picture.title).innerHTML} · spacefill</title>
<style>${STYLE}${LAYOUT}</style>
</head>
<body>
${main.outerHTML}
<script nonce="${nonce}">(${linkRuns})(document.querySelector("main"));</script>
</body>
</html>
`;
}

export function reportHtml(document: Document, picture: Picture, recipe: Recipe): string {
  const html = builder(document);
  const parts = [faultList, headline, warningList, modelTables, scoresTable, censusTables, legend].map((part) =>
    part(document, picture),
  );
  const ofMethod = methodFigures(picture);
  const method =
    ofMethod.length > 0 &&
    html("details", {}, html("summary", {}, "How the runs were found"), stills(document, ofMethod));
  return pageAround(document, picture, recipe, [...parts, stills(document, figuresOf(picture))], method);
}
