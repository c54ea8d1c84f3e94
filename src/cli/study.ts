// A command that may make paid runs. Unless its rows reach the user, it says where those runs are, however it ends.
import type { SpacefillError } from "../base/errors.js";
import { hostFor } from "../node/host.js";
import type { NodeOptions } from "../node/options.js";
import type { Host } from "../runs/context.js";
import type { Ledger } from "../runs/ledger.js";
import { answer, onceAnswered } from "./answer.js";
import { withFlags } from "./flags.js";
import { warned } from "./messages.js";
import type { Outputs } from "./outputs.js";
import { type Hooks, SIGNALS, type Signal, watched } from "./watch.js";

/** Until the function that it gives is called, the process does not end without saying where the finished runs are. */
function guard(ledger: Ledger): () => void {
  const release = () => {
    ledger.discard();
    process.off("exit", tell);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
  const tell = () => {
    const words = withFlags(ledger.keep() ?? "");
    const isSaid = !answer && warned.some((warning) => warning.endsWith(words));
    if (words && !isSaid) process.stderr.write(`spacefill: the rows were not written. ${words}\n`);
    release();
  };
  const onSignal = (signal: Signal) => {
    // While a job is `watched`, that answers. Otherwise the signal takes its usual course.
    if (process.listenerCount(signal) > 1) return;
    tell();
    process.kill(process.pid, signal);
  };
  process.on("exit", tell);
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return release;
}

export async function study<Result>(
  options: NodeOptions,
  outputs: Outputs,
  make: (host: Host, hooks: Hooks) => Promise<Result>,
): Promise<Result> {
  const host = hostFor(options);
  const release = options.simulator === undefined ? undefined : guard(host.ledger);
  outputs.onceDelivered = release;
  return watched((hooks) => make(host, hooks)).catch((error: SpacefillError) => {
    // Such an error's own message says where the runs are.
    if (release && error?.runs) onceAnswered(release);
    throw error;
  });
}
