// The part of a design's report that is about its stated model.
import { line } from "@observablehq/plot";
import type { ModelMeasures } from "../design/model-measures.js";
import { type Axis, axisOf } from "./axis.js";
import { builder, bulleted } from "./elements.js";
import type { Figure } from "./figure.js";
import { aliasLines, modelSentences, POWER_HEADINGS, powerCaption, powerLines, precisionLines } from "./model-words.js";
import { framed, GUTTER, roomLeftOf } from "./panel.js";
import type { Picture } from "./picture.js";

const [WIDEST, HEIGHT] = [500, 260];

export function modelTables(document: Document, { model }: Picture): Element {
  const html = builder(document);
  if (!model) return html("div", { hidden: "" });
  const numbers = (cells: string[]) => cells.map((cell) => html("td", { class: "number" }, cell));
  const precision = precisionLines(model).map(([name, value, meaning]) =>
    html("tr", {}, html("th", { scope: "row" }, name, html("small", {}, meaning)), numbers([value])),
  );
  const powers = powerLines(model).map(([term, ...cells]) =>
    html("tr", {}, html("th", { scope: "row" }, term), numbers(cells)),
  );
  const headings = POWER_HEADINGS.map((text, i) =>
    html("th", { scope: "col", class: i > 0 ? "number" : undefined }, text),
  );
  return html(
    "section",
    { class: "scores model" },
    html("p", { class: "headline" }, modelSentences(model).join(" ")),
    precision.length > 0 && [
      html("h3", {}, "How precisely the runs fit the model"),
      html("table", {}, html("tbody", {}, precision)),
      html("h3", {}, "What the runs can find"),
      html("table", {}, html("thead", {}, html("tr", {}, headings)), html("tbody", {}, powers)),
      html("p", { class: "caption" }, powerCaption(model)),
    ],
    html("h3", {}, "Aliases"),
    bulleted(document, "aliases", aliasLines(model)),
  );
}

/** The fraction of design space plot (Zahran, Anderson-Cook and Myers 2003). */
export function varianceFigures(model?: ModelMeasures): Figure[] {
  const quantiles = model?.variance?.quantiles;
  if (!quantiles) return [];
  const x: Axis = {
    ...axisOf({ name: "share of the region" }, []),
    domain: [0, 1],
    ticks: () => [0, 0.25, 0.5, 0.75, 1].map((at) => ({ at, text: `${100 * at}%` })),
  };
  const y = axisOf(
    { name: "variance" },
    [0, ...quantiles].map((variance) => ({ variance })),
  );
  const curve = quantiles.map((variance, k) => [k / (quantiles.length - 1), y.place({ variance })]);
  const figure: Figure = {
    title: "The variance of a prediction",
    caption:
      "Over this share of the region, a prediction's variance is at most this share of the noise's. Low and flat is good.",
    half: true,
    draw({ document, width }) {
      const left = roomLeftOf(y, HEIGHT);
      const layout = { width: Math.min(width, WIDEST) - left - 2 * GUTTER, height: HEIGHT, left, bottom: 42 };
      return framed(document, x, y, layout, [line(curve, { className: "new", strokeWidth: 2 })]);
    },
  };
  return [figure];
}
