// The average reciprocal distance in projections (Draguljić, Santner and Dean 2012).

import { LIMITS } from "../base/limits.js";
import { type Given, option, withDefaults } from "../base/option.js";
import { atLeast, listOf, whole } from "../base/shape.js";
import { PairEnergy, projectionSizes, subsetsOf } from "../measure/energy.js";
import type { Metric } from "../measure/metric.js";
import { type DesignCriterion, overPairs } from "./criterion.js";

/** The settings of the average reciprocal distance (Draguljić, Santner and Dean 2012, equation 3). */
export const ARD_OPTIONS = {
  /** The sizes of the projections. The default is 1, 2 and all the variables. */
  projections: option(
    listOf(whole(1, LIMITS.variables), "sizes"),
    "the sizes of the projections (default: 1, 2 and all)",
  ),
  /** The order z of the distance; the default is 2. */
  ardOrder: option(atLeast(1), "the order z of ARD's distance", { default: 2 }),
  /** The power μ of its reciprocal; the default is 1. */
  ardPower: option(atLeast(1), "the power mu of its reciprocal", { default: 1 }),
};

export type ArdOptions = Given<typeof ARD_OPTIONS>;

export function ardEnergy(metric: Metric, options?: ArdOptions): PairEnergy {
  const { projections, ardOrder, ardPower } = withDefaults(ARD_OPTIONS, options);
  const subsets = projectionSizes(metric, projections).flatMap((size) => subsetsOf(metric.active, size));
  return PairEnergy.overSubsets(metric, subsets, ardOrder, ardPower);
}

export const ard: DesignCriterion<"ard", typeof ARD_OPTIONS> = {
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
