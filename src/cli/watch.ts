import { setImmediate } from "node:timers/promises";
import { isatty } from "node:tty";
import { CancelledError } from "../base/errors.js";
import type { JobOptions, Progress } from "../base/job.js";
import { withFlags } from "./flags.js";

const PHASES = {
  search: "finding feasible points",
  select: "choosing points",
  fit: "fitting models",
  refine: "refining the design",
  run: "making runs",
};

const hasTerminal = isatty(1) || isatty(2);

/**
 * Node undoes nohup's order to ignore a hang-up before any script can see it. What remains of nohup is that neither
 * output is a terminal, and then there is no terminal to lose.
 */
export function outliveHangUps(): void {
  if (hasTerminal) return;
  process.on("SIGHUP", () => {});
  // Whoever read the messages may have gone with the terminal.
  process.stderr.on("error", () => {});
}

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
  const leave = (signal: string) => {
    if (signal === "SIGTERM") process.exit(143);
    if (hasTerminal) process.exit(129);
  };
  const onProgress = ({ phase, fraction, notice }: Progress) => {
    if (notice !== undefined) {
      bar?.stop();
      process.stderr.write(`${withFlags(notice)}\n`);
      bar?.start(1, fraction, { phase: PHASES[phase] });
    }
    bar?.update(fraction, { phase: PHASES[phase] });
  };
  process.on("SIGINT", cancel).on("SIGTERM", leave).on("SIGHUP", leave);
  bar?.start(1, 0, { phase: "" });
  try {
    const result = await job({ signal: controller.signal, onProgress });
    // A signal during the last stretch of work is heard only on a whole turn of the event loop, and would be lost.
    for (let turn = 0; turn < 2; turn++) await setImmediate();
    if (controller.signal.aborted) throw new CancelledError("cancelled");
    return result;
  } finally {
    bar?.stop();
    process.off("SIGINT", cancel).off("SIGTERM", leave).off("SIGHUP", leave);
  }
}
