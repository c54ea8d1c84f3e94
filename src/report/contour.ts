import { contour, dot, frame } from "@observablehq/plot";
import { extremes } from "../base/points.js";
import { listed } from "../base/words.js";
import { axisOf, cellText, multiples, numeral, roundStep } from "./axis.js";
import { builder } from "./elements.js";
import { framed, soleLayout, spotsOf } from "./panel.js";
import type { Listing, Slice } from "./picture.js";
import { colourKey } from "./tables.js";

const BANDS = 7;
/** From dark blue to yellow. Lightness alone tells the order, on paper and to every eye. */
const colourOf = (share: number): string =>
  `hsl(${Math.round(240 - 188 * share)} ${Math.round(42 + 40 * share ** 2)}% ${Math.round(34 + 10 * share + 26 * share ** 3)}%)`;

/** Where the limits hold with less than the first probability, the plot is shaded. A line shows the second. */
const CHANCES = { broken: 0.5, safe: 0.9 };

export function contourCaption(output: string, { chances, base }: Slice): string {
  const crosses = (chance: number) => chances?.some((own) => own < chance) && chances.some((own) => own > chance);
  return [
    `The predicted ${output}. The constraints rule out what is blank.`,
    chances?.some((own) => own < CHANCES.broken) &&
      "Where it is pale, a limit on the outputs is more likely broken than not.",
    crosses(CHANCES.safe) && `Along the dashed line the limits hold with probability ${CHANCES.safe}.`,
    base.isMarked && `The dot is ${base.name}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function heldText({ inputs }: Listing, { names, base, balancing }: Slice): string {
  const { setting } = base;
  const others = inputs.filter(({ name }) => ![...names, ...balancing].includes(name) && setting[name] !== null);
  const held = others.map(({ name, unit }) => `${name} ${cellText(setting[name])}${unit ? ` ${unit}` : ""}`);
  const how = balancing.length > 1 ? `make up the mixture, in the proportions of ${base.name}` : "makes up the mixture";
  return [
    held.length > 0 ? `Held as in ${base.name}: ${listed(held)}.` : "",
    balancing.length > 0 ? `${listed(balancing)} ${how}.` : "",
  ].join(" ");
}

export function contourPlot(document: Document, picture: Listing, slice: Slice, output: string, width: number) {
  const { names, ranges, feasible, chances, base } = slice;
  const heights = slice.heights[output];
  const [x, y] = names.map((name, k) => {
    const ends = ranges[k].map((value) => ({ [name]: value }));
    const axis = axisOf({ ...picture.inputs.find((input) => input.name === name), name, discrete: false }, ends);
    const domain = ends.map(axis.place) as [number, number];
    const ticks = (count: number) => axis.ticks(count).filter(({ at }) => at >= domain[0] && at <= domain[1]);
    return { ...axis, domain, ticks };
  });
  const [size, fine] = [heights, feasible].map(({ length }) => Math.sqrt(length));
  const finer = (index: number) => Math.floor(((index + 0.5) * fine) / size);
  const [least, greatest] = extremes(
    heights.filter((_, i) => feasible[finer(Math.floor(i / size)) * fine + finer(i % size)]),
  );
  const step = roundStep(greatest - least || 1, BANDS);
  const floors = multiples(step, step * Math.floor(least / step), greatest);
  const colours = floors.map((_, band) => colourOf(band / Math.max(1, floors.length - 1)));

  const box = { x1: x.domain[0], x2: x.domain[1], y1: y.domain[0], y2: y.domain[1] };
  // Heights lie on the frame, and a contour is only right up to the outermost ones, so the half cell beyond is cut off.
  const [dx, dy] = [x, y].map(({ domain }) => (domain[1] - domain[0]) / (size - 1) / 2);
  const grid = { x1: box.x1 - dx, x2: box.x2 + dx, y1: box.y1 - dy, y2: box.y2 + dy, width: size, height: size };
  const bands = floors.map((floor, band) =>
    band === 0
      ? frame({ fill: colours[0] })
      : contour(heights, { ...grid, thresholds: [floor], fill: colours[band], clip: true }),
  );
  const barred = Array.from(feasible, (flag) => 1 - flag);
  const mask = { ...box, width: fine, height: fine, thresholds: [0.5], blur: 0.7, className: "barred" };
  const html = builder(document);
  const key = floors.map((floor, band) => [colours[band], `${numeral(floor)} to ${numeral(floor + step)}`]);
  const risks = chances?.map((chance) => 1 - chance);
  const limits = Object.entries(risks ? CHANCES : {}).map(([className, chance]) =>
    contour(risks, { ...grid, thresholds: [1 - chance], blur: 0.5, clip: true, className: `limit-${className}` }),
  );
  const marks = [
    ...bands,
    ...limits,
    barred.includes(1) ? contour(barred, mask) : null,
    base.isMarked ? dot(spotsOf([base.setting], x, y), { r: 6, fill: "currentColor", className: "kept" }) : null,
  ];
  const map = framed(document, x, y, soleLayout(x, y, width), marks);
  const keyed = html("div", { class: "keyed" }, map, colourKey(document, key.reverse()));
  return html("div", {}, keyed, html("p", { class: "caption" }, heldText(picture, slice)));
}
