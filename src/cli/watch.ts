import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";
import { isatty } from "node:tty";
import { CancelledError } from "../base/errors.js";
import type { JobOptions, Progress } from "../base/job.js";
import { SHUTDOWN } from "../runs/executor.js";
import { withFlags } from "./flags.js";

const PHASES = {
  search: "finding feasible points",
  select: "choosing points",
  fit: "fitting models",
  refine: "refining the design",
  run: "making runs",
};

export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
export type Signal = (typeof SIGNALS)[number];
/** As a shell reports it. */
const statusAfter = (signal: Signal): number => 128 + constants.signals[signal];

const hasTerminal = isatty(1) || isatty(2);

/**
 * Node undoes nohup's order to ignore a hang-up before any script can see it. What remains of nohup is that neither
 * output is a terminal, and then there is no terminal to lose.
 */
export function outliveHangUps(): void {
  if (!hasTerminal) process.on("SIGHUP", () => {});
  // Whoever read the messages may have gone, with the terminal or without.
  process.stderr.on("error", () => {});
}

export type Hooks = Pick<JobOptions, "signal" | "onProgress">;

/** Runs a job that a signal stops in good order, with a progress bar if standard error is a terminal. */
export async function watched<T>(job: (hooks: Hooks) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let shutdownStatus: number | undefined;
  const stop = (signal: Signal) => {
    if (signal === "SIGHUP" && (!hasTerminal || controller.signal.aborted)) return;
    const status = statusAfter(signal);
    // A second signal ends the process at once, by way of the exit handlers, which kill any simulator.
    if (controller.signal.aborted) process.exit(status);
    // A lost terminal or a shutdown is no wish to cancel: tasks on a cluster go on, and wait for the next start.
    if (signal !== "SIGINT") shutdownStatus = status;
    controller.abort(shutdownStatus && SHUTDOWN);
  };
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
  const onProgress = ({ phase, fraction, notice }: Progress) => {
    if (notice !== undefined) {
      bar?.stop();
      process.stderr.write(`${withFlags(notice)}\n`);
      bar?.start(1, fraction, { phase: PHASES[phase] });
    }
    bar?.update(fraction, { phase: PHASES[phase] });
  };
  for (const signal of SIGNALS) process.on(signal, stop);
  bar?.start(1, 0, { phase: "" });
  try {
    const result = await job({ signal: controller.signal, onProgress });
    // A signal during the last stretch of work is heard only on a whole turn of the event loop, and would be lost.
    for (let turn = 0; turn < 2; turn++) await setImmediate();
    if (controller.signal.aborted) throw new CancelledError("cancelled");
    return result;
  } finally {
    bar?.stop();
    for (const signal of SIGNALS) process.off(signal, stop);
    if (shutdownStatus) process.exit(shutdownStatus);
  }
}
