// Increasing transformations of an output, whose one parameter is fitted with the process (Snelson, Rasmussen and
// Ghahramani 2004).
import type { Core } from "../../bindings/core.js";
import { clamp, extremes } from "../base/points.js";

/**
 * `skew` is the logarithm of the distance from a bound below the values (shape > 0) or above them (shape < 0).
 * `margin` is an inverse hyperbolic sine, which keeps 0 in its place and draws in both tails.
 */
export type WarpKind = "none" | "skew" | "margin";

export interface Warp {
  kind: WarpKind;
  /** At 0 it is straight, or nearly. */
  shape: number;
  /** Values are first reduced to (value − origin)/unit. */
  origin: number;
  unit: number;
}

/** Closer to 0, the skew's formula would lose its digits. */
const LEAST_SKEW = 1e-5;

export function warpOf(kind: WarpKind, values: Float64Array): Warp {
  const [low, high] = extremes(values);
  if (kind === "margin") return { kind, shape: 0, origin: 0, unit: Math.max(-low, high) || 1 };
  return { kind, shape: 0, origin: low, unit: high - low || 1 };
}

/** The shapes that the values can support. Past them, the likelihood would grow without end on the extreme value alone. */
export function shapeLimits(core: Core, { kind, origin, unit }: Warp, values: Float64Array): [number, number] {
  const reach = (from: number) => {
    let least = 1;
    for (const value of values) {
      const gap = Math.abs((value - origin) / unit - from);
      if (gap > 1e-14 && gap < least) least = gap;
    }
    return 1 - core.log(least);
  };
  return kind === "none" ? [0, 0] : kind === "margin" ? [-3, reach(0)] : [-Math.min(reach(1), 12), reach(0)];
}

/** A warp, ready to apply. */
export interface Warping {
  /** A value beyond a skew's bound gives ±Infinity. */
  apply(value: number): number;
  invert(warped: number): number;
  /** The derivative of `apply`. */
  slope(value: number): number;
}

export function warping(core: Core, { kind, shape, origin, unit }: Warp): Warping {
  const reduced = (value: number) => (value - origin) / unit;
  const exp = (x: number) => core.exp(clamp(x, -300, 300));
  if (kind === "margin") {
    const gain = exp(shape);
    const root = (value: number) => Math.sqrt(1 + gain * reduced(value) * gain * reduced(value));
    return {
      apply: (value) => Math.sign(value) * core.log(gain * Math.abs(reduced(value)) + root(value)),
      invert: (warped) => (unit * (exp(warped) - exp(-warped))) / (2 * gain),
      slope: (value) => gain / (unit * root(value)),
    };
  }
  if (kind === "none" || Math.abs(shape) < LEAST_SKEW)
    return { apply: reduced, invert: (warped) => origin + unit * warped, slope: () => 1 / unit };
  const gain = exp(shape) - 1;
  return {
    apply: (value) => core.log(Math.max(1 + gain * reduced(value), 0)) / shape,
    invert: (warped) => origin + (unit * (exp(shape * warped) - 1)) / gain,
    slope: (value) => gain / (shape * unit * (1 + gain * reduced(value))),
  };
}
