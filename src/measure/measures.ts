import type { Points } from "../base/points.js";
import { type ArdOptions, PairEnergy } from "./energy.js";
import type { Metric } from "./metric.js";

/**
 * Distances are taken in the unit cube that `scale` names, and never between two existing runs.
 * A measure is null if there is no pair of runs, and infinite if two runs share a value that it divides by.
 */
export interface Measures {
  /** The least distance between two runs: larger is better. */
  maximin: number | null;
  /** (mean over pairs of 1/∏ gap²)^(1/p): smaller is better. */
  maxpro: number | null;
  /** The average reciprocal distance in projections: smaller is better. Given by `measure`, and by `design` if it is the aim. */
  ard?: number | null;
}

/** `positions` has the existing runs first, and `fixed` is their number. */
export function pairMeasures(metric: Metric, positions: Points, fixed: number, ard?: ArdOptions): Measures {
  const of = (energy: PairEnergy) =>
    positions.count > 1 && metric.active.length > 0 ? energy.value(positions, fixed) : null;
  return {
    maximin: of(PairEnergy.maximin(metric)),
    maxpro: of(PairEnergy.maxpro(metric, positions)),
    ...(ard && { ard: of(PairEnergy.ard(metric, ard)) }),
  };
}
