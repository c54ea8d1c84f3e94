import type { Job } from "../base/job.js";

/** What every function reports about its work. */
export interface Summary {
  /** The version of the summary's format. */
  version: 1;
  seed: number;
  backend: "wasm" | "js";
  /** The number of points at which the constraints were evaluated. */
  evaluations: number;
  /** Computing time, without start-up and files. */
  seconds: number;
  /** `done`, or what cut the work short: a budget, or in `explore`, gaps that are small enough. */
  stopReason: "done" | "time-limit" | "max-evaluations" | "gap";
  warnings: string[];
}

export function summaryOf<Details extends object>(job: Job, details: Details): Summary & Details {
  if (job.evaluationsLeft <= 0 && job.stopReason === "done") job.stopReason = "max-evaluations";
  if (job.stopReason === "time-limit")
    job.warn("`timeLimit` cut the work short: this is the best result so far, and another run may differ");
  const { seed, core, evaluations, seconds, stopReason, warnings } = job;
  return { version: 1, seed, backend: core.name, ...details, evaluations, seconds, stopReason, warnings };
}
