// Quasi-Newton descent on a smooth function of a few numbers: BFGS with backtracking (Nocedal and Wright 2006, chapter 6).
import { dot } from "../base/points.js";
import { minus, plus } from "./vectors.js";

export interface Slope {
  value: number;
  gradient: Float64Array;
}

export interface Minimum extends Slope {
  at: Float64Array;
  /** The estimate of the inverse Hessian, by rows, from which a like search can start. */
  inverse: Float64Array[];
}

export interface Descent {
  evaluations: number;
  /** No coordinate changes by more in one step. */
  longestStep: number;
  /** It stops once a step has gained less than this, and the next promises no more. */
  tolerance: number;
  inverse?: readonly Float64Array[];
}

/** The share of the promised gain that a step must make. */
const ARMIJO = 1e-4;
/** More halvings than this mean that the function's rounding errors have been reached. */
const BACKTRACKS = 4;

function update(inverse: Float64Array[], step: Float64Array, change: Float64Array): void {
  const curvature = dot(step, change);
  if (!(curvature > 1e-10)) return;
  const turned = inverse.map((row) => dot(row, change));
  const gain = (1 + dot(change, turned) / curvature) / curvature;
  for (const [i, row] of inverse.entries()) {
    for (let j = 0; j < row.length; j++)
      row[j] += gain * step[i] * step[j] - (turned[i] * step[j] + step[i] * turned[j]) / curvature;
  }
}

/** `slopeAt` may give an infinite value where the function is not defined. */
export function minimise(slopeAt: (at: Float64Array) => Slope, start: Float64Array, descent: Descent): Minimum {
  let here = { at: start, ...slopeAt(start) };
  // At first each coordinate moves by up to 1, however steep the function is along it.
  const inverse =
    descent.inverse?.map((row) => row.slice()) ??
    Array.from(here.gradient, (slope, i) => start.map((_, j) => (i === j ? 1 / Math.max(Math.abs(slope), 1) : 0)));
  for (let left = descent.evaluations - 1, gained = Infinity; left > 0 && Number.isFinite(here.value); ) {
    const direction = Float64Array.from(inverse, (row) => -dot(row, here.gradient));
    const promise = -dot(direction, here.gradient);
    if (!(promise > 0) || Math.max(gained, promise) < descent.tolerance) break;
    let length = Math.min(1, descent.longestStep / Math.max(...direction.map(Math.abs)));
    let next: typeof here | undefined;
    for (let tries = 0; !next && tries <= BACKTRACKS && left > 0; tries++, left--, length *= 0.3) {
      const at = plus(here.at, direction, length);
      const slope = slopeAt(at);
      if (slope.value <= here.value - ARMIJO * length * promise) next = { at, ...slope };
    }
    if (!next) break;
    update(inverse, minus(next.at, here.at), minus(next.gradient, here.gradient));
    gained = here.value - next.value;
    here = next;
  }
  return { ...here, inverse };
}
