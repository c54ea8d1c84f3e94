// The average reciprocal distance in projections (Draguljić, Santner and Dean 2012).
import { LIMITS } from "../base/limits.js";
import type { OptionSpecs } from "../base/option.js";
import { atLeast, listOf, whole } from "../base/shape.js";
import { PairEnergy, projectionSizes, subsetsOf } from "../measure/energy.js";
import type { Metric } from "../measure/metric.js";
import { type DesignCriterion, overPairs } from "./criterion.js";

/** The settings of the average reciprocal distance (Draguljić, Santner and Dean 2012, equation 3). */
export interface ArdOptions {
  /** The sizes of the projections. The default is 1, 2 and all the variables. */
  projections?: readonly number[];
  /** The order z of the distance; the default is 2. */
  ardOrder?: number;
  /** The power μ of its reciprocal; the default is 1. */
  ardPower?: number;
}

export const ARD_OPTIONS: OptionSpecs<ArdOptions> = {
  projections: {
    check: listOf(whole(1, LIMITS.variables), "sizes"),
    flag: "--projections <sizes>",
    help: "the sizes of the projections (default: 1, 2 and all)",
    reads: "numbers",
  },
  ardOrder: { check: atLeast(1), flag: "--ard-order <z>", help: "the order of ARD's distance (default: 2)" },
  ardPower: { check: atLeast(1), flag: "--ard-power <mu>", help: "the power of its reciprocal (default: 1)" },
};

export function ardEnergy(metric: Metric, { projections, ardOrder = 2, ardPower = 1 }: ArdOptions = {}): PairEnergy {
  const subsets = projectionSizes(metric, projections).flatMap((size) => subsetsOf(metric.active, size));
  return PairEnergy.overSubsets(metric, subsets, ardOrder, ardPower);
}

export const ard: DesignCriterion<"ard", ArdOptions> = {
  name: "ard",
  label: "Spread in single variables and pairs",
  options: ARD_OPTIONS,
  seesProjections: true,
  bind: (_problem, options) => ({ energy: (metric) => ardEnergy(metric, options) }),
  measure: {
    key: "ard",
    title: "Crowding in projections",
    meaning: "average reciprocal distance",
    shown: "asked",
    of: (design, options) => overPairs(design, () => ardEnergy(design.metric, options)),
  },
};
