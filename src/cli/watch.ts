import type { JobOptions } from "../base/job.js";

const PHASES = {
  search: "finding feasible points",
  select: "choosing points",
  refine: "refining the design",
  run: "making runs",
};

/** Runs a job that Ctrl-C cancels, with a progress bar if standard error is a terminal. */
export async function watched<T>(job: (hooks: Pick<JobOptions, "signal" | "onProgress">) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  // A second Ctrl-C ends the process at once, by way of the exit handlers, which kill any simulator.
  const cancel = () => (controller.signal.aborted ? process.exit(130) : controller.abort());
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
  // A lost terminal or a shutdown is no wish to cancel: tasks on a cluster go on, and wait for the next start.
  const leave = (signal: string) => process.exit(signal === "SIGHUP" ? 129 : 143);
  process.on("SIGINT", cancel).on("SIGTERM", leave).on("SIGHUP", leave);
  bar?.start(1, 0, { phase: "" });
  try {
    return await job({
      signal: controller.signal,
      onProgress: ({ phase, fraction }) => bar?.update(fraction, { phase: PHASES[phase] }),
    });
  } finally {
    bar?.stop();
    process.off("SIGINT", cancel).off("SIGTERM", leave).off("SIGHUP", leave);
  }
}
