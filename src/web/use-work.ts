import type { Remote } from "comlink";
import { useEffect, useState } from "preact/hooks";
import { type Fault, faultOf } from "./fault.js";
import type { Engine } from "./worker.js";
import type { Background } from "./workers.js";

/** So that work which follows the problem's text waits for a pause in the typing. */
const PAUSE = 250;

export interface Work<T> {
  /** The latest answer, which stays on show while the next is worked out. */
  value?: T;
  fault?: Fault;
  isBusy: boolean;
}

/** Asks a worker of its own whenever the inputs change, and stops it if the answer is no longer wanted. */
export function useWork<T extends object>(
  worker: Background,
  ask: (engine: Remote<Engine>) => Promise<T | Fault>,
  inputs: readonly unknown[],
): Work<T> {
  const [done, setDone] = useState<{ answer: T | Fault; inputs: readonly unknown[] }>();
  useEffect(() => {
    let state: "waiting" | "asked" | "over" = "waiting";
    const start = async () => {
      state = "asked";
      const answer = await worker.call(ask).catch(faultOf);
      if (state === "asked") setDone({ answer, inputs });
      state = "over";
    };
    const timer = setTimeout(start, done ? PAUSE : 0);
    return () => {
      clearTimeout(timer);
      if (state === "asked") worker.stop();
      state = "over";
    };
  }, inputs);
  const isBusy = !done?.inputs.every((input, i) => input === inputs[i]);
  return done && "message" in done.answer ? { fault: done.answer, isBusy } : { value: done?.answer as T, isBusy };
}
