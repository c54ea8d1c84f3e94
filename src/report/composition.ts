// A mixture of more parts than a triangle holds: each run as a stack of its parts.
import { rect } from "@observablehq/plot";
import { sum } from "../base/points.js";
import type { Mixture } from "../problem/mixtures.js";
import { axisOf, labelOf } from "./axis.js";
import { builder } from "./elements.js";
import { runMarks, type Spot } from "./marks.js";
import { framed, GUTTER, roomLeftOf } from "./panel.js";
import { numberOf, type Picture } from "./picture.js";
import { colourKey } from "./tables.js";

/** More stacks than this would be thinner than their gaps. */
export const MOST_STACKS = 150;
const HEIGHT = 260;
const WIDEST_STACK = 44;
/** Hues a golden angle apart, so that neighbours differ however many parts there are. */
const colourOf = (part: number): string => `hsl(${Math.round(212 + 137.5 * part) % 360} 52% ${part % 2 ? 66 : 48}%)`;

export function composition(document: Document, picture: Picture, { names, total }: Mixture, width: number): Element {
  const { runs, inputs } = picture;
  const first = Math.max(0, runs.length - MOST_STACKS);
  const shown = runs.slice(first);
  const tops = shown.map((row) =>
    names.map((_, part) => sum(names.slice(0, part + 1).map((name) => Number(row[name])))),
  );
  const highest = Math.max(total, ...tops.flat());
  const y = axisOf({ name: "amount" }, [{ amount: 0 }, { amount: highest }]);
  const left = roomLeftOf(y, HEIGHT);
  const inside = Math.min(width - left - GUTTER, WIDEST_STACK * shown.length);
  const every = Math.ceil((28 * shown.length) / inside);
  const x = {
    ...axisOf({ name: "run", levels: [] }, []),
    domain: [first - 0.6, runs.length - 0.4] as [number, number],
    ticks: () => shown.flatMap((_, i) => (i % every ? [] : { at: first + i, text: numberOf(picture, first + i) })),
  };
  const layers = names.map((_, part) =>
    rect(
      tops.map((stack, i) => [first + i - 0.4, first + i + 0.4, stack[part - 1] ?? 0, stack[part]]),
      { x1: "0", x2: "1", y1: "2", y2: "3", fill: colourOf(part) },
    ),
  );
  const spots = runs.map((_, run): Spot => [run < first ? NaN : run, 1.04 * highest]);
  const layout = { width: inside, height: HEIGHT, left, bottom: 42 };
  const labels = names.map((name) => labelOf(inputs.find((input) => input.name === name) ?? { name }));
  const key = labels.map((label, part) => [colourOf(part), label]);
  const marks = [...layers, ...runMarks(picture, spots, 2.5)];
  const stacks = framed(document, x, { ...y, domain: [0, 1.08 * highest] }, layout, marks);
  return builder(document)("div", {}, colourKey(document, key), stacks);
}
