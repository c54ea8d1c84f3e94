// Increasing transformations of an output, whose shape is fitted with the rest (Snelson, Rasmussen and Ghahramani 2004).
import type { Core } from "../../bindings/core.js";
import { clamp, extremes } from "../base/points.js";

/**
 * `skew` takes logarithms of the distances from a bound below the values and from one above them. With one of them it is
 * a logarithm, and with both a logit. `margin` is an inverse hyperbolic sine, which keeps 0 in its place and draws in both tails.
 */
export type WarpKind = "none" | "skew" | "margin";

export interface Warp {
  kind: WarpKind;
  /** Values are first reduced to (value − origin)/unit. */
  origin: number;
  unit: number;
  /** How near the lower and the upper bound are: the reciprocals of their reduced distances. 0 is straight. A margin has only the first. */
  gains: [number, number];
}

/** A straight warp that reduces these values to a length of 1. */
export function warpOf(kind: WarpKind, values: ArrayLike<number>): Warp {
  const [low, high] = extremes(values);
  if (kind === "margin") return { kind, origin: 0, unit: Math.max(-low, high) || 1, gains: [0, 0] };
  return { kind, origin: low, unit: high - low || 1, gains: [0, 0] };
}

/** A warp, ready to apply. */
export interface Warping {
  /** A value beyond a bound gives ±Infinity. */
  apply(value: number): number;
  invert(warped: number): number;
  /** The derivative of `apply` by the reduced value. */
  slope(value: number): number;
}

/** With smaller gains the formulas would lose their digits. */
const LEAST_GAIN = 1e-6;
/** So far beyond the values, as a share of their range, a skew goes on no steeper than a straight warp, so that its inverse cannot explode. */
const REACH = 0.3;

export function warping(core: Core, { kind, origin, unit, gains: [a, b] }: Warp): Warping {
  const reduced = (value: number) => (value - origin) / unit;
  const exp = (x: number) => core.exp(clamp(x, -300, 300));
  if (a + b < LEAST_GAIN) return { apply: reduced, invert: (warped) => origin + unit * warped, slope: () => 1 };
  if (kind === "margin") {
    const root = (value: number) => Math.sqrt(1 + a * reduced(value) * a * reduced(value));
    const length = core.log(a + Math.sqrt(1 + a * a));
    return {
      apply: (value) => (Math.sign(value) * core.log(a * Math.abs(reduced(value)) + root(value))) / length,
      invert: (warped) => (unit * (exp(length * warped) - exp(-length * warped))) / (2 * a),
      slope: (value) => a / (length * root(value)),
    };
  }
  const length = core.log((1 + a) * (1 + b));
  const curve = (u: number) => core.log((Math.max(1 + a * u, 0) * (1 + b)) / Math.max(1 + b - b * u, 0)) / length;
  const slopeAt = (u: number) => (a / (1 + a * u) + b / (1 + b - b * u)) / length;
  const slopeBeyond = (end: number) => Math.max(slopeAt(end), 1);
  // On a side whose bound is near, the bound does that job.
  const [low, high] = [2 * a * REACH < 1 ? -REACH : -Infinity, 2 * b * REACH < 1 ? 1 + REACH : Infinity];
  const [floor, ceiling] = [low, high].map((end) => (Number.isFinite(end) ? curve(end) : end));
  return {
    apply(value) {
      const u = reduced(value);
      const held = clamp(u, low, high);
      return curve(held) + (u === held ? 0 : (u - held) * slopeBeyond(held));
    },
    invert(warped) {
      const held = clamp(warped, floor, ceiling);
      const odds = exp(length * held);
      const u = ((odds - 1) * (1 + b)) / (a * (1 + b) + b * odds);
      return origin + unit * (warped === held ? u : u + (warped - held) / slopeBeyond(u));
    },
    slope(value) {
      const held = clamp(reduced(value), low, high);
      return held === reduced(value) ? slopeAt(held) : slopeBeyond(held);
    },
  };
}
