// Runs crowd where the outputs change fast, so stretching an axis there lets one length serve all of it.
import type { Core } from "../../../../bindings/core.js";
import { extremes } from "../../../base/points.js";

/** The stretched coordinate is asinh((x − centre)/width): straight within the width, and logarithmic beyond. */
export interface Stretch {
  centre: number;
  width: number;
}

/** Widths that are tried, as shares of the values' range. The first is as good as straight. */
const WIDTHS = [4, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001];
const CENTRES = 6;

/** The length along the axis that a unit of the stretched coordinate stands for. */
export const unitAt = ({ centre, width }: Stretch, x: number): number =>
  Math.sqrt(width * width + (x - centre) * (x - centre));

export const stretched = (core: Core, stretch: Stretch, x: number): number =>
  Math.sign(x - stretch.centre) * core.log((Math.abs(x - stretch.centre) + unitAt(stretch, x)) / stretch.width);

/** Minus the log likelihood of the values. One logarithm serves as many factors as a double's range allows. */
function costOf(core: Core, stretch: Stretch, span: number, values: Float64Array): number {
  let cost = 0;
  let product = 1;
  for (let i = 0; i < values.length; i++) {
    product *= span * unitAt(stretch, values[i]);
    if (product > 1e-100 && product < 1e100) continue;
    cost += core.log(product);
    product = 1;
  }
  return cost + core.log(product);
}

/** The stretch under which the distinct values are likeliest to be uniform. */
export function stretchFor(core: Core, values: Float64Array): Stretch {
  const [low, high] = extremes(values);
  const distinct = Float64Array.from(new Set(values)).sort();
  let best = { centre: low, width: WIDTHS[0] * (high - low || 1) };
  // A stretch has two parameters to pay for.
  let least = distinct.length * core.log(high - low) - 2;
  for (let place = 0; place <= CENTRES && low < high; place++) {
    const centre = distinct[Math.round((place * (distinct.length - 1)) / CENTRES)];
    for (const share of WIDTHS.slice(1)) {
      const stretch = { centre, width: share * (high - low) };
      const span = stretched(core, stretch, high) - stretched(core, stretch, low);
      const cost = costOf(core, stretch, span, distinct);
      if (cost < least) [best, least] = [stretch, cost];
    }
  }
  return best;
}
