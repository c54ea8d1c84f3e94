// One rectangular plot of two axes.
import { axisX, axisY, frame, gridX, gridY, type Markish, plot, rect } from "@observablehq/plot";
import type { Row } from "../problem/types.js";
import { type Axis, type Tick, wrapped } from "./axis.js";
import { cloud, radiusFor, runMarks, type Spot } from "./marks.js";
import type { Picture } from "./picture.js";

/** The size of a plot's inside, and the room for its labels. A side with no room has no labels. */
export interface Layout {
  width: number;
  height: number;
  left: number;
  bottom: number;
}

/** The room around a plot on the sides that have no labels. */
export const GUTTER = 5;
const LETTER_WIDTH = 6.4;
const LINE_HEIGHT = 12;
const MOST_LABEL_LINES = 3;

const lettersOf = (text: string): number => Math.max(...text.split("\n").map(({ length }) => length));
const longest = (ticks: readonly Tick[]): number =>
  LETTER_WIDTH * Math.max(0, ...ticks.map(({ text }) => lettersOf(text)));
const ticksUp = (axis: Axis, height: number): Tick[] => axis.ticks(Math.max(3, Math.round(height / 70)));

/** Numbers are thinned until they fit side by side, and what still does not fit is slanted. */
function ticksAcross(axis: Axis, width: number): { ticks: Tick[]; slants: boolean } {
  const crowds = (ticks: Tick[]) =>
    ticks.slice(1).some((tick, i) => {
      const room = ((tick.at - ticks[i].at) / (axis.domain[1] - axis.domain[0])) * width;
      return room < (LETTER_WIDTH * (lettersOf(tick.text) + lettersOf(ticks[i].text))) / 2 + 4;
    });
  let ticks = axis.ticks(Math.max(3, Math.round(width / 80)));
  if (crowds(ticks) && !axis.hasLevels && ticks.length > 2) ticks = ticks.filter((_, i) => i % 2 === 0);
  // A number that reaches past the end would run into the next plot's first.
  const within = ticks.filter(({ at, text }) => {
    const share = (at - axis.domain[0]) / (axis.domain[1] - axis.domain[0]);
    return Math.min(share, 1 - share) * width + GUTTER > (LETTER_WIDTH * text.length) / 2 + 1;
  });
  if (!axis.hasLevels && within.length > 1) ticks = within;
  return { ticks, slants: crowds(ticks) };
}

/** An axis's label, in lines that are no longer than the axis. */
function linesOf({ label }: Axis, length: number): string[] {
  const room = Math.max(6, Math.floor(length / (1.08 * LETTER_WIDTH)));
  const text = label.length > room ? label.replace(/(, log) scale$/, "$1") : label;
  return wrapped(text, room, MOST_LABEL_LINES).split("\n");
}

const roomForLines = (axis: Axis, length: number): number => LINE_HEIGHT * (linesOf(axis, length).length - 1);

export const roomLeftOf = (axis: Axis, height: number): number =>
  Math.ceil(longest(ticksUp(axis, height))) + 32 + roomForLines(axis, height);

export function roomBelow(axis: Axis, width: number): number {
  const { ticks, slants } = ticksAcross(axis, width);
  const second = ticks.some(({ text }) => text.includes("\n")) ? LINE_HEIGHT : 0;
  return (slants ? Math.ceil(0.7 * longest(ticks)) + 38 : 42) + second + roomForLines(axis, width);
}

function labelling(ticks: readonly Tick[], axis: Axis, length: number) {
  return {
    ticks: ticks.map(({ at }) => at),
    tickFormat: (at: number) => ticks.find((tick) => tick.at === at)?.text ?? "",
    tickSize: 3,
    label: linesOf(axis, length).join("\n"),
    labelAnchor: "center",
    labelArrow: "none",
  } as const;
}

/** To a screen reader a plot is one picture. Plot names each group of marks too, which ARIA does not allow. */
export function asImage(svg: Element): Element {
  svg.setAttribute("role", "img");
  for (const group of svg.querySelectorAll("[aria-label]")) {
    if (group.getAttribute("aria-label")?.endsWith("axis label")) group.setAttribute("class", "name");
    group.removeAttribute("aria-label");
  }
  return svg;
}

export function framed(document: Document, x: Axis, y: Axis, layout: Layout, marks: Markish[]): Element {
  const { width, height, left, bottom } = layout;
  const [{ ticks: across, slants }, up] = [ticksAcross(x, width), ticksUp(y, height)];
  const [marginLeft, marginBottom] = [left || GUTTER, bottom || GUTTER];
  const [xs, ys] = [labelling(across, x, width), labelling(up, y, height)];
  const svg = plot({
    document,
    className: "plot",
    ariaLabel: y.label ? `${y.label} against ${x.label}` : x.label,
    width: marginLeft + width + GUTTER,
    height: GUTTER + height + marginBottom,
    margin: GUTTER,
    marginLeft,
    marginBottom,
    x: { type: "linear", domain: x.domain, axis: null },
    y: { type: "linear", domain: y.domain, axis: null },
    marks: [
      x.band === 0 ? gridX(xs.ticks) : null,
      y.band === 0 ? gridY(ys.ticks) : null,
      frame({ className: "frame" }),
      bottom > 0 ? axisX({ ...xs, tickRotate: slants ? -40 : 0, labelOffset: bottom - 6 }) : null,
      left > 0 ? axisY({ ...ys, labelOffset: left - 4 }) : null,
      ...marks,
    ],
  });
  return asImage(svg);
}

/** Evenly spread offsets from −1 to 1: the R2 sequence, one coordinate for each direction. */
const offset = (index: number, direction: 0 | 1): number =>
  2 * ((0.5 + index * [0.7548776662, 0.569840291][direction]) % 1) - 1;

export const spotsOf = (rows: readonly Row[], x: Axis, y: Axis, spread = 0): Spot[] =>
  rows.map((row, i) => [x.place(row) + spread * x.band * offset(i, 0), y.place(row) + spread * y.band * offset(i, 1)]);

/** The sample of the region: as dots, or if both axes have few values, as a tile for each pair that occurs. */
export function regionCloud({ region }: Picture, x: Axis, y: Axis, { width, height }: Layout): Markish {
  if (x.band === 0 || y.band === 0)
    return cloud(spotsOf(region, x, y, 1), "region", Math.max(3, Math.round(Math.max(width, height) / 70)));
  const pairs = new Map(spotsOf(region, x, y).map((spot) => [String(spot), spot]));
  const tiles = [...pairs.values()].map(([u, v]) => [u - x.band, u + x.band, v - y.band, v + y.band]);
  return rect(tiles, { x1: "0", x2: "1", y1: "2", y2: "3", rx: 2, className: "region" });
}

/** The runs stand at their exact values, unless both axes have so few that they would hide each other. */
export const runsIn = (picture: Picture, x: Axis, y: Axis, { width }: Layout): Markish[] =>
  runMarks(
    picture,
    spotsOf(picture.runs, x, y, x.band > 0 && y.band > 0 ? 0.7 : 0),
    radiusFor(picture.runs.length, width),
  );

export const scatter = (document: Document, picture: Picture, x: Axis, y: Axis, layout: Layout): Element =>
  framed(document, x, y, layout, [regionCloud(picture, x, y, layout), ...runsIn(picture, x, y, layout)]);

/** A plot that stands alone, labels included, in so much width. */
export function soleLayout(x: Axis, y: Axis, width: number): Layout {
  const left = roomLeftOf(y, width - roomLeftOf(y, width));
  const inside = width - left - GUTTER;
  return { width: inside, height: inside, left, bottom: roomBelow(x, inside) };
}

const TILE = { width: 230, gap: 12 };

/** One of as many plots as fit side by side in so much width. */
export function tileLayout(x: Axis, y: Axis, width: number, height: number): Layout {
  const [across, left] = [Math.max(1, Math.floor(width / TILE.width)), roomLeftOf(y, height)];
  const inside = Math.floor((width + TILE.gap) / across) - TILE.gap - left - GUTTER;
  return { width: inside, height, left, bottom: roomBelow(x, inside) };
}
