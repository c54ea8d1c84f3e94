// Two goals against each other.
import { dot, line, ruleX, ruleY, text } from "@observablehq/plot";
import { pairsOf } from "../base/points.js";
import { type Goal, lossOf } from "../goals/goals.js";
import { frontOf } from "../goals/pareto.js";
import type { Row } from "../problem/types.js";
import { type Axis, axisOf, numeral } from "./axis.js";
import type { Figure } from "./figure.js";
import { runMarks } from "./marks.js";
import { framed, soleLayout, spotsOf } from "./panel.js";
import type { Listing } from "./picture.js";

/** Settings with their predictions: those along the front, and those that are recommended. */
export interface PredictedFront {
  front: Row[];
  chosen: Row[];
}

const [MOST_PAIRS, LARGEST] = [6, 460];

const GUIDE = { strokeDasharray: "4 3", className: "guide" };

function goalAxis({ outputs }: Listing, { output, sign, target }: Goal, rows: readonly Row[]): Axis {
  const axis = axisOf({ name: output, unit: outputs.find(({ name }) => name === output)?.unit }, rows);
  const wish = target === undefined ? `${sign > 0 ? "less" : "more"} is better` : `target ${numeral(target)}`;
  return { ...axis, label: `${axis.label}, ${wish}` };
}

function frontPlot(
  document: Document,
  picture: Listing,
  pair: Goal[],
  { front, chosen }: PredictedFront,
  isCurve: boolean,
  width: number,
) {
  const ends = ["_low", "_high"].map((ending) =>
    chosen.map((row) => Object.fromEntries(pair.map(({ output }) => [output, row[output + ending]]))),
  );
  const sound = picture.runs.filter((_, run) => !picture.faults.get(run)?.startsWith("an outlier"));
  const [x, y] = pair.map((goal) => goalAxis(picture, goal, [...sound, ...front, ...ends.flat()]));
  const [centres, lows, highs] = [chosen, ...ends].map((rows) => spotsOf(rows, x, y));
  const bars = centres.map((centre, i) => [...centre, ...lows[i], ...highs[i]]);
  const along = spotsOf([...front, ...chosen], x, y).sort(([a], [b]) => a - b);
  const inside = ([u, v]: number[]) => u >= x.domain[0] && u <= x.domain[1] && v >= y.domain[0] && v <= y.domain[1];
  const runs = spotsOf(picture.runs, x, y).map((spot): typeof spot => (inside(spot) ? spot : [NaN, NaN]));
  return framed(document, x, y, soleLayout(x, y, Math.min(width, LARGEST)), [
    ...pair.map(({ target }, k) => (target === undefined ? null : [ruleX, ruleY][k]([target], GUIDE))),
    isCurve
      ? line(along, { strokeWidth: 2, className: "new" })
      : dot(along, { r: 5, stroke: "currentColor", className: "new" }),
    ...runMarks(chosen.length > 0 ? { ...picture, existingCount: runs.length } : picture, runs, 3.5),
    ruleY(bars, { y: "1", x1: "2", x2: "4", className: "new" }),
    ruleX(bars, { x: "0", y1: "3", y2: "5", className: "new" }),
    dot(centres, { r: 8, fill: "currentColor", className: "new" }),
    text(centres, { text: (_, i) => i + 1, className: "numbering" }),
  ]);
}

/** One for each pair of goals. Without a predicted front, it is that of the runs as they were measured. */
export function frontFigures(picture: Listing, goals: readonly Goal[], predicted?: PredictedFront): Figure[] {
  const allowed = picture.runs.filter((_, run) => !picture.faults.has(run));
  const losses = allowed.map((run) => goals.map((goal) => lossOf(goal, Number(run[goal.output] ?? NaN))));
  const shown = predicted ?? { front: frontOf(losses).map((i) => allowed[i]), chosen: [] };
  const isCurve = goals.length === 2 && shown.front.length > 1 && goals.every(({ target }) => target === undefined);
  const mark = isCurve ? "The line is" : "The rings are";
  const caption = predicted
    ? `${mark} the best that can be expected while the limits very likely hold. The numbered dots are the recommended settings, with their 95% intervals. Squares are runs, and triangles are runs that break a constraint.`
    : `${mark} the front of the runs: those that no other beats in every goal, as they were measured.`;
  return (shown.front.length + shown.chosen.length > 0 ? pairsOf(goals).slice(0, MOST_PAIRS) : []).map((pair) => ({
    title: `${pair[1].output} against ${pair[0].output}`,
    caption,
    half: true,
    draw: ({ document, width }) => frontPlot(document, picture, pair, shown, isCurve, width),
  }));
}
