import { areaY, dot, line, type Markish, type RenderFunction, ruleX } from "@observablehq/plot";
import { indicesWhere } from "../base/points.js";
import type { Axis } from "./axis.js";
import { builder, SVG } from "./elements.js";
import type { Picture } from "./picture.js";

export type Spot = [x: number, y: number];

/** Beyond this many runs an element for each would make the page slow, so the runs are drawn as a cloud. */
export const MOST_LINKED_RUNS = 1000;

/** Many dots as one path, where an element for each would weigh megabytes. */
export function cloud(spots: readonly Spot[], className: string, diameter: number): Markish {
  const render: RenderFunction = (_index, { x, y }, _values, _dimensions, { document }) => {
    const pixels = spots
      .filter((spot) => spot.every(Number.isFinite))
      .map((spot) => `M${Math.round(x?.(spot[0]))} ${Math.round(y?.(spot[1]))}h0`);
    const attributes = { class: `cloud ${className}`, "stroke-width": diameter, d: [...new Set(pixels)].join("") };
    return builder(document, SVG)("path", attributes) as SVGElement;
  };
  return render;
}

export type RunKind = "existing" | "new" | "faulty";

type Kinds = Pick<Picture, "faults" | "existingCount">;

export const kindOf = ({ faults, existingCount }: Kinds, run: number): RunKind =>
  faults.has(run) ? "faulty" : run < existingCount ? "existing" : "new";

/** Kinds differ in shape as well as in colour. */
const SYMBOLS = { existing: "square", new: "circle", faulty: "triangle" } as const;

/** The runs, given the spot of each. Every dot carries its run's number, which links it to the table. */
export function runMarks(picture: Kinds, spots: readonly Spot[], radius: number): Markish[] {
  return Object.entries(SYMBOLS).map(([kind, symbol]) => {
    const runs = indicesWhere(
      spots.length,
      (run) => kindOf(picture, run) === kind && spots[run].every(Number.isFinite),
    );
    const own = runs.map((run) => spots[run]);
    if (runs.length === 0) return null;
    if (spots.length > MOST_LINKED_RUNS) return cloud(own, kind, 1.5 * radius);
    const render: RenderFunction = (index, scales, values, dimensions, context, next) => {
      const group = next?.(index, scales, values, dimensions, context) ?? null;
      for (const [i, element] of [...(group?.children ?? [])].entries()) {
        element.setAttribute("data-run", String(runs[index[i]] + 1));
        for (const name of ["cx", "cy"].filter((other) => element.hasAttribute(other)))
          element.setAttribute(name, Number(element.getAttribute(name)).toFixed(1));
      }
      return group;
    };
    return dot(own, { r: radius, symbol, fill: "currentColor", className: kind, render });
  });
}

/** The radius at which so many runs stay apart in a plot of this width. */
export const radiusFor = (runs: number, width: number): number =>
  Math.round(10 * Math.max(1.5, Math.min(4.5, width / 48, (0.17 * width) / Math.sqrt(runs)))) / 10;

/** A predicted curve, whose `band` has rows of a place and its two ends. Levels have no line between them. */
export const curveMarks = (x: Axis, spots: Spot[], band: number[][]): Markish[] => [
  x.hasLevels
    ? ruleX(band, { x: "0", y1: "1", y2: "2", strokeWidth: 18, strokeOpacity: 0.25, className: "new" })
    : areaY(band, { x: "0", y1: "1", y2: "2", fillOpacity: 0.2, className: "new" }),
  x.hasLevels ? null : line(spots, { strokeWidth: 2, className: "new" }),
  x.band > 0 ? dot(spots, { r: 4, fill: "currentColor", className: "new" }) : null,
];
