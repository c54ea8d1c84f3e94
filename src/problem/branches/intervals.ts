// Interval arithmetic (Moore 1966), forwards and backwards. Where a result is not a number the row is infeasible, so
// intervals need only hold the results that are.
import type { Core } from "../../../bindings/core.js";
import type { Operation } from "../../../bindings/records.js";

export type Interval = readonly [low: number, high: number];

export const ANYTHING: Interval = [-Infinity, Infinity];

const RISING = /^(sqrt|floor|ceil|exp|log|log10|atan|tanh)$/;

const hasZero = ([low, high]: Interval): boolean => low <= 0 && high >= 0;
const spanning = (...values: number[]): Interval =>
  values.some(Number.isNaN) ? ANYTHING : [Math.min(...values), Math.max(...values)];
const plus = (a: Interval, b: Interval): Interval => spanning(a[0] + b[0], a[1] + b[1]);
const minus = (a: Interval, b: Interval): Interval => spanning(a[0] - b[1], a[1] - b[0]);
const times = (a: Interval, b: Interval): Interval =>
  spanning(a[0] * b[0] || 0, a[0] * b[1] || 0, a[1] * b[0] || 0, a[1] * b[1] || 0);
const over = (a: Interval, b: Interval): Interval =>
  hasZero(b) ? ANYTHING : spanning(a[0] / b[0], a[0] / b[1], a[1] / b[0], a[1] / b[1]);
const magnitude = (a: Interval): Interval => [Math.max(a[0], -a[1], 0), Math.max(-a[0], a[1])];

/** `isSquare` says that both operands are the same number. */
export function resultOf(core: Core, operation: Operation, [a, b = a, c = a]: Interval[], isSquare: boolean): Interval {
  if (a[0] === a[1] && b[0] === b[1] && c[0] === c[1]) return spanning(core.calculate(operation, a[0], b[0], c[0]));
  switch (operation) {
    case "add":
      return plus(a, b);
    case "subtract":
      return minus(a, b);
    case "multiply":
      return isSquare ? times(magnitude(a), magnitude(a)) : times(a, b);
    case "divide":
      return over(a, b);
    case "negate":
      return [-a[1], -a[0]];
    case "abs":
      return magnitude(a);
    case "min":
    case "max":
      return [Math[operation](a[0], b[0]), Math[operation](a[1], b[1])];
    case "less":
      return [Number(a[1] < b[0]), Number(a[0] < b[1])];
    case "atMost":
      return [Number(a[1] <= b[0]), Number(a[0] <= b[1])];
    case "sin":
    case "cos":
      return [-1, 1];
    case "pow":
      return a[0] >= 0 ? spanning(...a.flatMap((base) => b.map((power) => core.pow(base, power)))) : ANYTHING;
    default: {
      if (!RISING.test(operation)) return ANYTHING;
      const low = /sqrt|log/.test(operation) ? Math.max(a[0], 0) : a[0];
      return spanning(core.calculate(operation, low), core.calculate(operation, a[1]));
    }
  }
}

/** The numbers whose magnitude lies in `size`, as far as they are in `a`. */
const ofMagnitude = (a: Interval, size: Interval): Interval => [
  a[0] > -size[0] ? size[0] : -size[1],
  a[1] < size[0] ? -size[0] : size[1],
];

/** Where each operand must lie for the result to lie in `wanted`. */
export function operandsFor(
  core: Core,
  operation: Operation,
  wanted: Interval,
  [a, b = a]: Interval[],
  isSquare: boolean,
): Interval[] {
  const [low, high] = wanted;
  const atLeastZero = (value: number) => Math.max(value, 0);
  switch (operation) {
    case "add":
      return [minus(wanted, b), minus(wanted, a)];
    case "subtract":
      return [plus(wanted, b), minus(a, wanted)];
    case "multiply":
      // Rounding must not choose between the two roots.
      if (isSquare) return [ofMagnitude(a, [Math.sqrt(atLeastZero(low)) * (1 - 1e-12), Math.sqrt(atLeastZero(high))])];
      return [over(wanted, b), over(wanted, a)];
    case "divide":
      return hasZero(b) ? [] : [times(wanted, b), over(a, wanted)];
    case "negate":
      return [[-high, -low]];
    case "abs":
      return [ofMagnitude(a, [atLeastZero(low) * (1 - 1e-12), high])];
    case "min":
      return [a, b].map(() => [low, Infinity]);
    case "max":
      return [a, b].map(() => [-Infinity, high]);
    case "sqrt":
      return [[atLeastZero(low) * low, high * high]];
    case "exp":
      return [[core.log(atLeastZero(low)), core.log(atLeastZero(high))]];
    case "log":
      return [[core.exp(low), core.exp(high)]];
    case "log10":
      return [[core.pow(10, low), core.pow(10, high)]];
    default:
      return [];
  }
}
