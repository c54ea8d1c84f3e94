// Minimum energy designs: maximin with each run charged by the density (Joseph, Wang, Gu, Lyu and Tuo 2019).
import { option } from "../base/option.js";
import { atLeast } from "../base/shape.js";
import { PairEnergy } from "../measure/energy.js";
import type { DesignCriterion } from "./criterion.js";

export const MINED_OPTIONS = {
  /** s ≥ 0 of the distance (mean |Δ|^s)^(1/s). The default is 2; 0 favours good projections. */
  distancePower: option(atLeast(0), "the power s in distances; 0 favours projections", { default: 2 }),
};

export const mined: DesignCriterion<"mined", typeof MINED_OPTIONS> = {
  name: "mined",
  label: "Follow the problem's density",
  options: MINED_OPTIONS,
  followsDensity: true,
  bind: (_problem, { distancePower }) => ({ energy: (metric) => PairEnergy.leastDistance(metric, distancePower) }),
};
