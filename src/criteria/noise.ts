import type { Job } from "../base/job.js";
import { option } from "../base/option.js";
import { atLeast } from "../base/shape.js";

export const NOISE_OPTIONS = {
  /** The standard deviation of a run's noise, as a share of that of the signal over the region. */
  noise: option(atLeast(0), "the noise to expect, as a share of the signal's standard deviation, such as 0.2", {
    takes: "share",
  }),
};

/** A larger share is more likely to be meant as a percentage. */
const LIKELY_NOISE = 3;

export function warnOfLargeNoise(job: Job, noise = 0): void {
  if (noise > LIKELY_NOISE)
    job.warn(`\`noise\` is a share, so ${noise} is ${noise} times the signal; for ${noise}%, write ${noise / 100}`);
}
