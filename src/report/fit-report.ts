import { listed } from "../base/words.js";
import { cellText } from "./axis.js";
import { builder, bulleted } from "./elements.js";
import { fitFiguresOf } from "./fit-figures.js";
import { type FitPicture, numberOf } from "./picture.js";
import type { Recipe } from "./recipe.js";
import { pageAround, stills } from "./report.js";
import { warningList } from "./tables.js";

/** The best run, whichever way is better. */
function onExtremes(picture: FitPicture, name: string): string[] {
  const { runs, inputs, broken } = picture;
  const { heldOut, outliers } = picture.findings[name];
  const doubted = [...broken, ...outliers.map(({ index }) => index)];
  const bounds = new Map(heldOut.map(({ index, observed }) => [index, observed]));
  const resultOf = (run: number) => bounds.get(run) ?? Number(runs[run][name] ?? NaN);
  const ranked = [...runs.keys()].filter((run) => Number.isFinite(resultOf(run)) && !doubted.includes(run));
  ranked.sort((a, b) => resultOf(a) - resultOf(b));
  if (ranked.length === 0) return [];
  const among = broken.length > 0 ? " within the constraints" : "";
  return Object.entries({ Highest: ranked[ranked.length - 1], Lowest: ranked[0] }).map(([word, run]) => {
    const settings = inputs
      .filter((input) => runs[run][input.name] != null)
      .map((input) => `${input.name} ${cellText(runs[run][input.name])}${input.unit ? `\u00a0${input.unit}` : ""}`);
    return `${word}${among}: ${cellText(runs[run][name])} in run ${numberOf(picture, run)}, with ${listed(settings)}.`;
  });
}

export const findingList = (document: Document, picture: FitPicture, name: string): Element =>
  bulleted(document, "words", [...picture.findings[name].words, ...onExtremes(picture, name)]);

export function fitReportHtml(document: Document, picture: FitPicture, recipe: Recipe): string {
  const html = builder(document);
  const sections = Object.keys(picture.findings).map((name) =>
    html(
      "section",
      { class: "findings" },
      html("h2", {}, name),
      findingList(document, picture, name),
      stills(document, fitFiguresOf(picture, name)),
    ),
  );
  const risk =
    picture.risk &&
    html("section", { class: "findings" }, html("h2", {}, "The limits"), bulleted(document, "words", picture.risk));
  return pageAround(document, picture, recipe, [warningList(document, picture), risk, ...sections]);
}
