// Each output along each variable, through a recommended setting.
import { dot, rect, ruleY } from "@observablehq/plot";
import type { Row } from "../problem/types.js";
import type { Profile } from "../recommend/window.js";
import { type Axis, axisOf } from "./axis.js";
import { builder } from "./elements.js";
import { curveMarks } from "./marks.js";
import { framed, spotsOf, tileLayout } from "./panel.js";
import type { Listing, Quantity } from "./picture.js";

const TILE_HEIGHT = 130;

/** The stretches of the axis that are within the window. */
function windowOn(x: Axis, { variable, leeway }: Profile): number[][] {
  const at = (value: number | string) => x.place({ [variable]: value });
  return "levels" in leeway
    ? leeway.levels.map((level) => [at(level) - 0.5, at(level) + 0.5])
    : [[at(leeway.low) - x.band, at(leeway.high) + x.band]];
}

export interface Profiled {
  setting: Row;
  profiles: Profile[];
  /** The window is shown only if there are limits that hold at the setting. */
  hasWindow: boolean;
}

/** A tile for each variable, all on one scale. A line is drawn at each of `levels`. */
export function profilePlots(
  document: Document,
  picture: Listing,
  output: Quantity,
  profiled: Profiled,
  width: number,
  levels: number[],
): Element {
  const { setting, profiles, hasWindow } = profiled;
  const { name } = output;
  const endsOf = (row: Row) => ["_low", "_high"].map((ending) => Number(row[name + ending] ?? row[name]));
  const heights = [
    ...profiles.flatMap(({ rows }) => rows.flatMap((row) => [Number(row[name]), ...endsOf(row)])),
    ...(output.bounds ?? []),
    ...levels,
  ];
  const y = axisOf(
    output,
    heights.map((height) => ({ [name]: height })),
  );
  const tiles = profiles.map((profile) => {
    const { variable, rows } = profile;
    const x = axisOf(
      { ...picture.inputs.find((input) => input.name === variable), name: variable, conditional: false },
      rows,
    );
    const spots = spotsOf(rows, x, y);
    const band = spots.map(([at], k) => [at, ...endsOf(rows[k])]);
    return framed(document, x, y, tileLayout(x, y, width, TILE_HEIGHT), [
      hasWindow ? rect(windowOn(x, profile), { x1: "0", x2: "1", fill: "currentColor", className: "window" }) : null,
      ruleY(levels, { strokeDasharray: "4 3", className: "guide" }),
      ...curveMarks(x, spots, band),
      dot(spotsOf([setting], x, y), { r: 5, fill: "currentColor", className: "kept" }),
    ]);
  });
  return builder(document)("div", { class: "tiles" }, tiles);
}
