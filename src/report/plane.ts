// A problem of two variables: the region itself, and the stages by which CoMinED found it.
import { contour, dot, type Markish } from "@observablehq/plot";
import { sum } from "../base/points.js";
import { counted, grouped } from "../base/words.js";
import type { Row } from "../problem/types.js";
import { type Axis, axisOf, numeral } from "./axis.js";
import { cloud, radiusFor } from "./marks.js";
import { framed, regionCloud, runsIn, soleLayout, spotsOf } from "./panel.js";
import type { Picture, Quantity, Trace } from "./picture.js";

/** A region with a smaller share of the map than this may slip between its cells, so its sample is drawn too. */
const THIN_BELOW = 0.003;

const cornersOf = ([first, second]: readonly Quantity[], ranges: readonly (readonly number[])[]): Row[] =>
  [0, 1].map((end) => ({ [first.name]: ranges[0][end], [second.name]: ranges[1][end] }));

function outline({ map }: Picture, pair: readonly Quantity[], x: Axis, y: Axis): Markish {
  if (!map) return null;
  const [[x1, y1], [x2, y2]] = spotsOf(cornersOf(pair, map.ranges), x, y);
  const grid = { width: map.size, height: map.size, x1, y1, x2, y2 };
  return contour(Array.from(map.feasible), { ...grid, thresholds: [0.5], blur: 0.7, className: "outline" });
}

export function regionPlot(document: Document, picture: Picture, pair: readonly Quantity[], width: number): Element {
  const { map, region, runs } = picture;
  const rows = [...region, ...runs, ...(map ? cornersOf(pair, map.ranges) : [])];
  const [x, y] = pair.map((quantity) => axisOf(quantity, rows));
  const layout = soleLayout(x, y, width);
  const isMapped = map && sum(map.feasible) > THIN_BELOW * map.feasible.length;
  return framed(document, x, y, layout, [
    isMapped ? outline(picture, pair, x, y) : regionCloud(picture, x, y, layout),
    ...runsIn(picture, x, y, layout),
  ]);
}

/** The points that had been tried by a stage, over the whole of the declared bounds. */
export function stagePlot(
  document: Document,
  picture: Picture,
  { points, feasible, stages }: Trace,
  pair: readonly Quantity[],
  stage: number,
  width: number,
): Element {
  const { evaluated, design } = stages[stage];
  const [x, y] = pair.map((quantity) => axisOf(quantity, points));
  const layout = soleLayout(x, y, width);
  const spots = spotsOf(points.slice(0, evaluated), x, y);
  const kept = design.map((i) => spots[i]);
  const found = feasible.filter((i) => i < evaluated).map((i) => spots[i]);
  const diameter = width > 400 ? 2.5 : 1.5;
  return framed(document, x, y, layout, [
    outline(picture, pair, x, y),
    cloud(spots, "tried", diameter),
    cloud(found, "feasible", diameter),
    dot(kept, { r: 0.8 * radiusFor(kept.length, layout.width), fill: "currentColor", className: "kept" }),
  ]);
}

export function stageText({ stages, feasible }: Trace, stage: number): string {
  const { rigidity, evaluated } = stages[stage];
  const found = grouped(feasible.filter((i) => i < evaluated).length);
  const counts = `${counted(evaluated, "point")} tried, ${found} feasible`;
  return `Stage ${stage + 1} of ${stages.length}: rigidity ${numeral(rigidity, 3)}, ${counts}`;
}
