import type { JobOptions } from "../base/job.js";

const PHASES = { search: "finding feasible points", select: "choosing points", refine: "refining the design" };

/** Runs a job that Ctrl-C cancels, with a progress bar if standard error is a terminal. */
export async function watched<T>(job: (hooks: Pick<JobOptions, "signal" | "onProgress">) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const cancel = () => controller.abort();
  const Bar = process.stderr.isTTY ? (await import("cli-progress")).SingleBar : undefined;
  const bar =
    Bar &&
    new Bar({
      format: "{bar} {percentage}%  {phase}",
      barsize: 24,
      barCompleteChar: "█",
      barIncompleteChar: "░",
      clearOnComplete: true,
      linewrap: true,
    });
  // A second Ctrl-C finds no listener, and ends the process at once.
  process.once("SIGINT", cancel);
  bar?.start(1, 0, { phase: "" });
  try {
    return await job({
      signal: controller.signal,
      onProgress: ({ phase, fraction }) => bar?.update(fraction, { phase: PHASES[phase] }),
    });
  } finally {
    bar?.stop();
    process.off("SIGINT", cancel);
  }
}
