// Minimum energy designs: maximin with each run charged by the density (Joseph, Wang, Gu, Lyu and Tuo 2019).
import type { OptionSpecs } from "../base/option.js";
import { atLeast } from "../base/shape.js";
import { PairEnergy } from "../measure/energy.js";
import type { DesignCriterion } from "./criterion.js";

export interface MinedOptions {
  /** s ≥ 0 of the distance (mean |Δ|^s)^(1/s). The default is 2; 0 favours good projections. */
  distancePower?: number;
}

export const MINED_OPTIONS: OptionSpecs<MinedOptions> = {
  distancePower: {
    check: atLeast(0),
    flag: "--distance-power <s>",
    help: "the power in distances (default: 2; 0 favours projections)",
  },
};

export const mined: DesignCriterion<"mined", MinedOptions> = {
  name: "mined",
  label: "Follow the problem's density",
  options: MINED_OPTIONS,
  followsDensity: true,
  bind: (_problem, { distancePower }) => ({ energy: (metric) => PairEnergy.leastDistance(metric, distancePower) }),
};
