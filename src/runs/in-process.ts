import type { OutputFormulas } from "../problem/outputs.js";
import type { Problem, Row } from "../problem/types.js";
import { type Executor, timedOut } from "./executor.js";
import { afterSecondsAwake } from "./time-limit.js";

type Simulate = (inputs: Row, context: { signal: AbortSignal }) => object | Promise<object>;

/** Milliseconds before a function is called again: enough for a busy service, and little if many runs fail. */
const FIRST_PAUSE = 100;

/** Calls the functions among a problem's outputs, one after another. */
export const outputFunctions =
  (problem: Problem, { reported }: OutputFormulas): Simulate =>
  async (inputs) => {
    const answer: Record<string, unknown> = {};
    for (const name of reported) answer[name] = await Reflect.get(problem.outputs ?? {}, name)({ ...inputs });
    return answer;
  };

/** Makes runs by a function. That cannot be ended, so once its signal is aborted its answer is ignored. */
export const inProcess = (simulate: Simulate, timeout?: number): Executor => ({
  firstPause: FIRST_PAUSE,
  execute({ inputs, signal: stop }) {
    const controller = new AbortController();
    const { signal } = controller;
    stop.addEventListener("abort", () => controller.abort(stop.reason));
    const callOff = timeout ? afterSecondsAwake(timeout, () => controller.abort(timedOut(timeout))) : undefined;
    return new Promise((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason));
      Promise.resolve(simulate(inputs, { signal })).then(resolve, reject);
    }).finally(callOff);
  },
});
