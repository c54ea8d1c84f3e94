// The figures of a fitted output. The page and the report both draw this list.
import { dot, line } from "@observablehq/plot";
import { clamp, extremes } from "../base/points.js";
import { listed } from "../base/words.js";
import type { Findings } from "../fit/findings.js";
import { percent } from "../fit/words.js";
import { type Axis, axisOf } from "./axis.js";
import { contourCaption, contourPlot } from "./contour.js";
import { builder } from "./elements.js";
import type { Figure } from "./figure.js";
import { blockBars, importanceBars, interactionBars } from "./fit-bars.js";
import { cloud, curveMarks, radiusFor, runMarks, type Spot } from "./marks.js";
import { framed, soleLayout, spotsOf, tileLayout } from "./panel.js";
import { type FitPicture, type Listing, numberOf, type Slice } from "./picture.js";

const LARGEST_SQUARE = 400;
const MOST_SHOWN = 12;
/** The share of an axis that is kept clear at each end. */
const EDGE = 0.015;
const TILE_HEIGHT = 170;

/** On a log scale if the results span so many times their least. */
const LOG_SPAN = 100;

function outputAxis(name: string, values: readonly number[], mayBeLog: boolean): Axis {
  const [least, greatest] = extremes(values);
  const log = mayBeLog && least > 0 && greatest > LOG_SPAN * least;
  return axisOf({ name, log }, [{ [name]: least }, { [name]: greatest }]);
}

/** The runs that the scales are fitted to. An outlier would squash the rest, so it is drawn at the edge. */
const trusted = ({ heldOut, outliers }: Findings) =>
  heldOut.filter((run) => !outliers.some(({ index }) => index === run.index));

/** A mark for each run with a result: a triangle for an outlier, and a square for a bound. */
function heldOutMarks(
  picture: Listing,
  findings: Findings,
  [x, y]: Axis[],
  width: number,
  spotOf: (run: Findings["heldOut"][number]) => Spot,
) {
  const { heldOut, outliers } = findings;
  const within = (at: number, { domain: [low, high] }: Axis) =>
    clamp(Number.isNaN(at) ? low : at, low + EDGE * (high - low), high - EDGE * (high - low));
  const [exact, bounded]: Spot[][] = [picture.runs.map(() => [NaN, NaN]), []];
  const faults = new Map(outliers.map(({ index }) => [index, ""]));
  for (const run of heldOut) {
    const [u, v] = spotOf(run);
    if (run.bound && !faults.has(run.index)) bounded.push([within(u, x), within(v, y)]);
    else exact[run.index] = [within(u, x), within(v, y)];
  }
  const radius = Math.min(3.5, radiusFor(heldOut.length, width));
  return [
    dot(bounded, { r: radius, symbol: "square", stroke: "currentColor", className: "existing" }),
    ...runMarks({ faults, existingCount: 0 }, exact, radius),
  ];
}

function againstObserved(document: Document, picture: Listing, name: string, findings: Findings, width: number) {
  const values = trusted(findings).flatMap(({ observed, predicted }) => [observed, predicted]);
  const axis = outputAxis(name, values, findings.transformation.kind === "log");
  const [x, y] = ["observed", "predicted"].map((word) => ({ ...axis, label: `${word} ${axis.label}` }));
  const layout = soleLayout(x, y, Math.min(width, LARGEST_SQUARE));
  const diagonal = axis.domain.map((end) => [end, end]);
  const placeOf = (value: number) => axis.place({ [name]: value });
  return framed(document, x, y, layout, [
    line(diagonal, { className: "guide" }),
    ...heldOutMarks(picture, findings, [x, y], layout.width, (run) => [placeOf(run.observed), placeOf(run.predicted)]),
  ]);
}

/** A prediction that keeps to a bound is not off. */
function residualOf({ observed, predicted, bound }: Findings["heldOut"][number]): number {
  return (bound === "<" && predicted < observed) || (bound === ">" && predicted > observed) ? 0 : observed - predicted;
}

function residuals(document: Document, picture: Listing, findings: Findings, width: number) {
  const reach = 1.2 * extremes(trusted(findings).map((run) => Math.abs(residualOf(run))))[1] || 1;
  const numbered = (index: number) => Number(numberOf(picture, index));
  const ends = extremes(findings.heldOut.map(({ index }) => numbered(index)));
  const x = axisOf(
    { name: "run" },
    ends.map((run) => ({ run })),
  );
  const y = outputAxis("observed less predicted", [-reach, reach], false);
  const layout = soleLayout(x, y, Math.min(width, LARGEST_SQUARE));
  return framed(document, x, y, layout, [
    line(
      x.domain.map((end) => [end, 0]),
      { className: "guide" },
    ),
    ...heldOutMarks(picture, findings, [x, y], layout.width, (run) => [numbered(run.index), residualOf(run)]),
  ]);
}

/** A tile for each of these variables, all on one scale. */
function effectPlots(document: Document, picture: FitPicture, name: string, shown: string[], width: number): Element {
  const { effects } = picture.findings[name];
  const heldOut = trusted(picture.findings[name]);
  const runs = heldOut.map(({ index, observed }) => ({ ...picture.runs[index], [name]: observed }));
  const heights = [
    ...heldOut.map(({ observed }) => observed),
    ...shown.flatMap((input) => [...effects[input].low, ...effects[input].high]),
  ];
  const y = outputAxis(name, heights, false);
  const inputs = shown.flatMap((input) => picture.inputs.filter((quantity) => quantity.name === input));
  const tiles = inputs.map((input) => {
    const { values, outputs, low, high } = effects[input.name];
    const curve = values.map((value, k) => ({ [input.name]: value, [name]: outputs[k] }));
    const x = axisOf(input, [...curve, ...runs]);
    const band = spotsOf(curve, x, y).map(([at], k) => [at, low[k], high[k]]);
    const active = runs.filter((run) => (run[input.name] ?? null) !== null);
    return framed(document, x, y, tileLayout(x, y, width, TILE_HEIGHT), [
      cloud(spotsOf(active, x, y), "tried", 3.5),
      ...curveMarks(x, spotsOf(curve, x, y), band),
    ]);
  });
  return builder(document)("div", { class: "tiles" }, tiles);
}

function contours(picture: Listing, name: string, slices: readonly Slice[]): Figure[] {
  const figure: Figure = {
    title: "Two variables together",
    caption: slices.length > 0 ? contourCaption(name, slices[0]) : "",
    half: false,
    views: slices.map(({ names }) => listed(names)),
    draw: ({ document, width, step }) => contourPlot(document, picture, slices[step], name, Math.min(width, 460)),
  };
  return slices.length > 0 ? [figure] : [];
}

/** How well the model predicts. */
function checksOf(picture: FitPicture, name: string, explained: number): Figure[] {
  const findings = picture.findings[name];
  const { quality, outliers, heldOut, blocks } = findings;
  const key = [
    outliers.length > 0 ? " A red triangle is an outlier, which may lie beyond the edge." : "",
    heldOut.some(({ bound }) => bound) ? " An open square is a result that is only a bound." : "",
  ].join("");
  const offsets: Figure = {
    title: "The blocks' offsets",
    caption: `How far ${name} lies in each block from that in an average one, at the same settings.`,
    half: true,
    draw: ({ document, width }) => blockBars(document, findings, name, width),
  };
  return [
    {
      title: "Predicted against observed",
      caption: `Each run is predicted from the others. A perfect model would put all on the line${quality === "poor" ? "" : `; this one explains ${percent(explained)}`}.${key}`,
      half: true,
      draw: ({ document, width }) => againstObserved(document, picture, name, findings, width),
    },
    {
      title: "Residuals",
      caption: `How far each run is from its prediction, in the order of the runs. A slope or a step means that something drifted.${key}`,
      half: true,
      draw: ({ document, width }) => residuals(document, picture, findings, width),
    },
    ...(blocks.length > 0 ? [offsets] : []),
  ];
}

export function fitFiguresOf(picture: FitPicture, name: string): Figure[] {
  const findings = picture.findings[name];
  const { importances, interactions, explained } = findings;
  if (explained === null) return [];
  const checks = checksOf(picture, name, explained);
  const ranked = Object.keys(importances).sort((a, b) => importances[b] - importances[a]);
  if (ranked.length === 0) return checks;
  const [shown, others] = [ranked.slice(0, MOST_SHOWN), ranked.slice(MOST_SHOWN)];
  const omitted = others.length > 0 ? ` Not shown: ${listed(others)}.` : "";
  const together: Figure = {
    title: "The strongest interactions",
    caption: "The share of the variation that two variables cause together, and neither alone.",
    half: true,
    draw: ({ document, width }) => interactionBars(document, findings, width),
  };
  return [
    ...checks,
    {
      title: "Which variables matter",
      caption: `Each variable's share of the variation over the feasible region. What variables do together is split among them. A grey bar is not supported by the runs.${omitted}`,
      half: true,
      draw: ({ document, width }) => importanceBars(document, findings, shown, width),
    },
    ...(interactions.length > 0 ? [together] : []),
    {
      title: "Each variable's effect",
      caption: `How ${name} changes with one variable, averaged over the feasible settings of the others, with a 95% band. Grey dots are the runs.${omitted}`,
      half: false,
      draw: ({ document, width }) => effectPlots(document, picture, name, shown, width),
    },
    ...contours(picture, name, picture.slices[name]),
  ];
}
