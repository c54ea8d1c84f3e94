import type { Core } from "../../bindings/core.js";
import { clamp, extremes } from "../base/points.js";

/**
 * How a density γ enters a minimum energy design: a pair's squared distance is multiplied by γ^(1/p) of
 * each of its points (Joseph, Wang, Gu, Lyu and Tuo 2019), so that the points' own density tends to γ.
 */
export class Charging {
  readonly power: number;
  readonly top: number;

  /** `dimension` is that of the region itself, which equalities make less than the number of variables. */
  constructor(
    private readonly core: Core,
    logDensities: Float64Array,
    dimension: number,
  ) {
    this.power = 1 / Math.max(dimension, 1);
    this.top = Math.min(extremes(logDensities)[1], Number.MAX_VALUE);
  }

  /** The same as `chargeAt` in assembly/chain.ts. A run whose density is unknown counts as being at the top. */
  of(logDensities: ArrayLike<number>): Float64Array {
    return Float64Array.from(logDensities, (value) =>
      this.core.exp(clamp(this.power * (value - this.top) || 0, -100, 100)),
    );
  }
}
