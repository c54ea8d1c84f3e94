import { option } from "../base/option.js";
import { atLeast } from "../base/shape.js";

export const NOISE_OPTIONS = {
  /** The standard deviation of a run's noise, as a share of that of the signal over the region. */
  noise: option(atLeast(0), "the noise to expect, as a share of the signal's standard deviation, such as 0.2", {
    takes: "share",
  }),
};
