import type { Job } from "../base/job.js";

/** The value that lies so far along a geometric schedule. */
export const geometric = ({ core }: Job, [first, last]: readonly number[], share: number): number =>
  first * core.pow(last / first, share);

export interface Allowance {
  work: number;
  evaluations: number;
}

/**
 * How far through its allowance a schedule is, by whichever of work, evaluations and time runs out first.
 * So a cap or a time limit shortens the whole schedule, and does not cut it off while it is still hot.
 */
export class Pace {
  private readonly start: { evaluations: number; seconds: number; secondsLeft: number };

  constructor(
    private readonly job: Job,
    private readonly allowance: Allowance,
  ) {
    this.start = { evaluations: job.evaluations, seconds: job.seconds, secondsLeft: job.secondsLeft };
  }

  progress(work: number): number {
    const { job, allowance, start } = this;
    const byWork = work / allowance.work;
    const byEvaluations = allowance.evaluations < 1 ? 1 : (job.evaluations - start.evaluations) / allowance.evaluations;
    const byTime = start.secondsLeft > 0 ? (job.seconds - start.seconds) / start.secondsLeft : 1;
    // Time takes over only once it is clearly ahead, so that a generous limit changes nothing.
    const isHurried = byTime >= 1 || byTime > Math.max(byWork, byEvaluations) + 0.1;
    if (isHurried) job.stopReason = "time-limit";
    else if (byEvaluations >= 1 && job.stopReason === "done") job.stopReason = "max-evaluations";
    return Math.max(byWork, byEvaluations, isHurried ? byTime : 0);
  }
}
