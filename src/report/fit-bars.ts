// The bar charts of a fitted output.
import { rect, text } from "@observablehq/plot";
import { extremes } from "../base/points.js";
import { type Findings, LITTLE, verdictOn } from "../fit/findings.js";
import { type Axis, axisOf, numeral, toldApart } from "./axis.js";
import { framed, GUTTER, roomLeftOf } from "./panel.js";

interface Bar {
  name: string;
  length: number;
  label: string;
  isDoubtful?: boolean;
}

const [BAR_HEIGHT, WIDEST] = [26, 500];
/** Of more blocks, those with the largest offsets are shown. */
const MOST_BLOCKS = 24;

function barChart(document: Document, bars: readonly Bar[], x: Axis, width: number): Element {
  const names = bars.map(({ name }) => name);
  const y: Axis = {
    ...axisOf({ name: "", levels: [] }, []),
    domain: [0.5 - bars.length, 0.5],
    ticks: () => toldApart(names, 2).map((text, i) => ({ at: -i, text })),
  };
  const left = roomLeftOf(y, 0) - 14;
  const layout = { width: Math.min(width, WIDEST) - left - GUTTER, height: BAR_HEIGHT * bars.length, left, bottom: 42 };
  const shapes = (isDoubtful: boolean) =>
    bars.flatMap((bar, i) => (Boolean(bar.isDoubtful) === isDoubtful ? [[bar.length, -i - 0.32, -i + 0.32]] : []));
  const sides = { x1: 0, x2: "0", y1: "1", y2: "2", fill: "currentColor" };
  return framed(document, x, y, layout, [
    rect(shapes(false), { ...sides, className: "new" }),
    rect(shapes(true), { ...sides, className: "tried" }),
    text(bars, { x: ({ length }) => Math.max(length, 0), y: (_, i) => -i, text: "label", textAnchor: "start", dx: 5 }),
  ]);
}

const shareAxis = (): Axis => ({
  ...axisOf({ name: "share of the variation" }, []),
  domain: [0, 1.15],
  ticks: () => [0, 0.25, 0.5, 0.75, 1].map((at) => ({ at, text: `${100 * at}%` })),
});

const shareText = (share: number): string => (share < LITTLE ? "<1%" : `${Math.round(100 * share)}%`);

export function importanceBars(document: Document, findings: Findings, shown: string[], width: number): Element {
  const bars = shown.map((name): Bar => {
    const [length, verdict] = [findings.importances[name], verdictOn(findings, name)];
    const doubt = verdict === "undecided" || verdict === "confounded" ? `, ${verdict}` : "";
    return { name, length, label: shareText(length) + doubt, isDoubtful: verdict !== "matters" };
  });
  return barChart(document, bars, shareAxis(), width);
}

export function interactionBars(document: Document, { interactions }: Findings, width: number): Element {
  const bars = interactions.map(({ variables, share }) => ({
    name: variables.join(" × "),
    length: share,
    label: shareText(share),
  }));
  return barChart(document, bars, shareAxis(), width);
}

export function blockBars(document: Document, { blocks }: Findings, name: string, width: number): Element {
  const largest = blocks.toSorted((a, b) => Math.abs(b.offset) - Math.abs(a.offset)).slice(0, MOST_BLOCKS);
  const bars = blocks
    .filter((block) => largest.includes(block))
    .map(({ block, offset }) => ({ name: block || "(none)", length: offset, label: numeral(offset, 2) }));
  const reach = 1.3 * extremes(bars.map(({ length }) => Math.abs(length)))[1] || 1;
  const label = `offset of ${name}`;
  return barChart(document, bars, axisOf({ name: label }, [{ [label]: -reach }, { [label]: reach }]), width);
}
