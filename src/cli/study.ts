// A command that may make paid runs. Unless its rows reach the user, it says where those runs are, however it ends.
import type { SpacefillError } from "../base/errors.js";
import { hostFor } from "../node/host.js";
import type { NodeOptions } from "../node/options.js";
import type { Host } from "../runs/context.js";
import { onceAnswered } from "./answer.js";
import { withFlags } from "./flags.js";
import type { Outputs } from "./outputs.js";
import { type Hooks, SIGNALS, type Signal, statusAfter, watched } from "./watch.js";

/** A signal that nobody else listens for would end the process without its exit handlers. */
function exitOn(signal: Signal): void {
  if (process.listenerCount(signal) === 1) process.exit(statusAfter(signal));
}

export async function study<Result>(
  options: NodeOptions,
  outputs: Outputs,
  make: (host: Host, hooks: Hooks) => Promise<Result>,
): Promise<Result> {
  const host = hostFor(options);
  const tell = () => {
    const words = host.ledger.keep();
    if (words) process.stderr.write(`spacefill: the rows were not written. ${withFlags(words)}\n`);
  };
  const close = () => {
    host.ledger.close();
    for (const signal of SIGNALS) process.off(signal, exitOn);
  };
  if (options.simulator !== undefined) {
    process.on("exit", tell);
    for (const signal of SIGNALS) process.on(signal, exitOn);
    outputs.onceDelivered = close;
  }
  return watched((hooks) => make(host, hooks)).catch((error: SpacefillError) => {
    // Such an error's own message says where they are.
    if (error.runs) onceAnswered(close);
    throw error;
  });
}
