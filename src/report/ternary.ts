import { line, link, plot, text } from "@observablehq/plot";
import { extremes, sum } from "../base/points.js";
import type { Mixture } from "../problem/mixtures.js";
import type { Row } from "../problem/types.js";
import { abridged, labelOf, multiples, numeral, roundStep } from "./axis.js";
import { cloud, radiusFor, runMarks, type Spot } from "./marks.js";
import { asImage } from "./panel.js";
import type { Picture } from "./picture.js";

const HEIGHT = Math.sqrt(3) / 2;
/** Each part's corner. Its ticks stand on the side that leads there from the corner before. */
const CORNERS: Spot[] = [
  [0.5, HEIGHT],
  [0, 0],
  [1, 0],
];
/** How each part's ticks and name stand off from its side: the right, the left and the bottom. */
const SIDES = [
  { tick: { dx: 7, textAnchor: "start" }, name: { dx: 48, dy: -22, rotate: 60 } },
  { tick: { dx: -5, dy: -7, textAnchor: "end" }, name: { dx: -48, dy: -26, rotate: -60 } },
  { tick: { dx: -5, dy: 12 }, name: { dy: 34 } },
] as const;
const MARGIN = 36;

const spotAt = (shares: readonly number[]): Spot => [
  sum(shares.map((share, part) => share * CORNERS[part][0])),
  sum(shares.map((share, part) => share * CORNERS[part][1])),
];

/** The point of a side at which one part has this share, and another part the rest. */
const onSide = (part: number, share: number, other: number): Spot =>
  spotAt(CORNERS.map((_, j) => (j === part ? share : j === other % 3 ? 1 - share : 0)));

/** A mixture's triangle, cut down to the least amount of each part so that a small region fills it. */
export function ternary(document: Document, picture: Picture, { names, total }: Mixture, width: number): Element {
  const rows = [...picture.region, ...picture.runs];
  const least = names.map((name) => Math.max(0, extremes(rows.map((row) => Number(row[name])))[0]));
  const step = roundStep(total - sum(least) > 1e-9 * total ? total - sum(least) : total, width < 420 ? 4 : 7);
  const floors = least.map((value) => step * Math.floor(value / step + 1e-9));
  const side = Math.max(total - sum(floors), step);
  const spotOf = (row: Row) => {
    // A run that breaks the sum is drawn by its proportions.
    const scale = total / sum(names.map((name) => Number(row[name])));
    return spotAt(names.map((name, part) => (scale * Number(row[name]) - floors[part]) / side));
  };

  const guides = names.flatMap((name, part) => {
    const ticks = multiples(step, floors[part], floors[part] + side).map((value) => {
      const share = (value - floors[part]) / side;
      return { label: numeral(value), from: onSide(part, share, part + 2), to: onSide(part, share, part + 1) };
    });
    type Guide = (typeof ticks)[number];
    const [x, y] = [({ from }: Guide) => from[0], ({ from }: Guide) => from[1]];
    const label = labelOf(picture.inputs.find((input) => input.name === name) ?? { name });
    const short = abridged(label, Math.floor(width / 9));
    const arrowed = part === 2 ? `${short} →` : `← ${short}`;
    return [
      link(ticks, { x1: x, y1: y, x2: ({ to }) => to[0], y2: ({ to }) => to[1], strokeOpacity: 0.14, strokeWidth: 1 }),
      text(ticks, { x, y, text: "label", ...SIDES[part].tick }),
      text([onSide(part, 0.5, part + 2)], { text: () => arrowed, className: "name", ...SIDES[part].name }),
    ];
  });
  const inside = width - 2 * MARGIN;
  const svg = plot({
    document,
    className: "plot",
    ariaLabel: `The mixture of ${names.join(", ")}`,
    width,
    height: Math.round(inside * HEIGHT) + 22 + 48,
    margin: MARGIN,
    marginTop: 22,
    marginBottom: 48,
    x: { domain: [0, 1], axis: null },
    y: { domain: [0, HEIGHT], axis: null },
    marks: [
      cloud(picture.region.map(spotOf), "region", Math.max(4, Math.round(inside / 70))),
      ...guides,
      line([...CORNERS, CORNERS[0]], { className: "frame", strokeWidth: 1 }),
      ...runMarks(picture, picture.runs.map(spotOf), radiusFor(picture.runs.length, 0.7 * inside)),
    ],
  });
  return asImage(svg);
}
