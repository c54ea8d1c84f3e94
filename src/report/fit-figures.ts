// The figures of a fitted output. The page and the report both draw this list.
import { dot, line, rect, text } from "@observablehq/plot";
import { listed } from "../base/words.js";
import { type Findings, percent } from "../fit/findings.js";
import { type Axis, axisOf, toldApart } from "./axis.js";
import { contourPlot } from "./contour.js";
import { builder } from "./elements.js";
import type { Figure } from "./figures.js";
import { cloud, radiusFor, runMarks, type Spot } from "./marks.js";
import { framed, GUTTER, roomBelow, roomLeftOf, soleLayout, spotsOf } from "./panel.js";
import type { FitPicture, Listing, Slice } from "./picture.js";

const LARGEST_SQUARE = 400;
const MOST_SHOWN = 12;
const BAR_HEIGHT = 26;
const TILE = { width: 230, height: 170, gap: 12 };

/** On a log scale if the results span so many times their least. */
const LOG_SPAN = 100;

function outputAxis(name: string, values: readonly number[], mayBeLog: boolean): Axis {
  const [least, greatest] = [Math.min(...values), Math.max(...values)];
  const log = mayBeLog && least > 0 && greatest > LOG_SPAN * least;
  return axisOf({ name, log }, [{ [name]: least }, { [name]: greatest }]);
}

function againstObserved(document: Document, picture: Listing, name: string, findings: Findings, width: number) {
  const { heldOut, transformation } = findings;
  const values = heldOut.flatMap(({ observed, predicted }) => [observed, predicted]);
  const axis = outputAxis(name, values, transformation.kind === "log");
  const [x, y] = ["observed", "predicted"].map((word) => ({ ...axis, label: `${word} ${axis.label}` }));
  const spots = picture.runs.map((): Spot => [NaN, NaN]);
  for (const { index, observed, predicted } of heldOut)
    spots[index] = [axis.place({ [name]: observed }), axis.place({ [name]: predicted })];
  const layout = soleLayout(x, y, Math.min(width, LARGEST_SQUARE));
  const diagonal = axis.domain.map((end) => [end, end]);
  return framed(document, x, y, layout, [
    line(diagonal, { className: "guide" }),
    ...runMarks({ faults: new Map(), existingCount: 0 }, spots, Math.min(3.5, radiusFor(heldOut.length, layout.width))),
  ]);
}

function importanceBars(document: Document, { importances }: Findings, shown: string[], width: number): Element {
  const x: Axis = {
    ...axisOf({ name: "share of the variation" }, []),
    domain: [0, 1.15],
    ticks: () => [0, 0.25, 0.5, 0.75, 1].map((at) => ({ at, text: `${100 * at}%` })),
  };
  const y: Axis = {
    ...axisOf({ name: "", levels: [] }, []),
    domain: [0.5 - shown.length, 0.5],
    ticks: () => toldApart(shown, 2).map((text, i) => ({ at: -i, text })),
  };
  const left = roomLeftOf(y, 0) - 14;
  const layout = { width: Math.min(width, 500) - left - GUTTER, height: BAR_HEIGHT * shown.length, left, bottom: 42 };
  const bars = shown.map((name, i) => [importances[name], -i - 0.32, -i + 0.32]);
  const labelOf = ([share]: number[]) => (share < 0.01 ? "<1%" : `${Math.round(100 * share)}%`);
  return framed(document, x, y, layout, [
    rect(bars, { x1: 0, x2: "0", y1: "1", y2: "2", fill: "currentColor", className: "new" }),
    text(bars, { x: "0", y: (_, i) => -i, text: labelOf, textAnchor: "start", dx: 5 }),
  ]);
}

/** A tile for each of these variables, all on one scale. */
function effectPlots(document: Document, picture: FitPicture, name: string, shown: string[], width: number): Element {
  const { heldOut, effects } = picture.findings[name];
  const runs = heldOut.map(({ index, observed }) => ({ ...picture.runs[index], [name]: observed }));
  const heights = [...heldOut.map(({ observed }) => observed), ...shown.flatMap((input) => effects[input].outputs)];
  const y = outputAxis(name, heights, false);
  const across = Math.max(1, Math.floor(width / TILE.width));
  const left = roomLeftOf(y, TILE.height);
  const inside = Math.floor((width + TILE.gap) / across) - TILE.gap - left - GUTTER;
  const inputs = shown.flatMap((input) => picture.inputs.filter((quantity) => quantity.name === input));
  const tiles = inputs.map((input) => {
    const { values, outputs } = effects[input.name];
    const curve = values.map((value, k) => ({ [input.name]: value, [name]: outputs[k] }));
    const x = axisOf(input, [...curve, ...runs]);
    const active = runs.filter((run) => (run[input.name] ?? null) !== null);
    return framed(document, x, y, { width: inside, height: TILE.height, left, bottom: roomBelow(x, inside) }, [
      cloud(spotsOf(active, x, y), "tried", 3.5),
      x.hasLevels ? null : line(spotsOf(curve, x, y), { strokeWidth: 2, className: "new" }),
      x.band > 0 ? dot(spotsOf(curve, x, y), { r: 4, fill: "currentColor", className: "new" }) : null,
    ]);
  });
  return builder(document)("div", { class: "tiles" }, tiles);
}

function contours(picture: Listing, name: string, slices: readonly Slice[]): Figure[] {
  const figure: Figure = {
    title: "Two variables together",
    caption: `The predicted ${name}. The constraints rule out what is blank.`,
    half: false,
    views: slices.map(({ names }) => listed(names)),
    draw: ({ document, width, step }) => contourPlot(document, picture, slices[step], name, Math.min(width, 460)),
  };
  return slices.length > 0 ? [figure] : [];
}

export function fitFiguresOf(picture: FitPicture, name: string): Figure[] {
  const findings = picture.findings[name];
  const { importances, quality, explained } = findings;
  if (explained === null) return [];
  const compared: Figure = {
    title: "Predicted against observed",
    caption: `Each run is predicted from the others. A perfect model would put all on the line${quality === "poor" ? "" : `; this one explains ${percent(explained)}`}.`,
    half: true,
    draw: ({ document, width }) => againstObserved(document, picture, name, findings, width),
  };
  const ranked = Object.keys(importances).sort((a, b) => importances[b] - importances[a]);
  if (ranked.length === 0) return [compared];
  const [shown, others] = [ranked.slice(0, MOST_SHOWN), ranked.slice(MOST_SHOWN)];
  const omitted = others.length > 0 ? ` Not shown: ${listed(others)}.` : "";
  return [
    compared,
    {
      title: "Which variables matter",
      caption: `Each variable's share of the variation over the feasible region. What variables do together is split among them.${omitted}`,
      half: true,
      draw: ({ document, width }) => importanceBars(document, findings, shown, width),
    },
    {
      title: "Each variable's effect",
      caption: `How ${name} changes with one variable, averaged over the feasible settings of the others. Grey dots are the runs.${omitted}`,
      half: false,
      draw: ({ document, width }) => effectPlots(document, picture, name, shown, width),
    },
    ...contours(picture, name, picture.slices[name]),
  ];
}
