// What the evaluator asks of whatever makes runs: formulas, functions, a program or a cluster.
import { closest, quoted, shown } from "../base/words.js";
import type { Row } from "../problem/types.js";

export interface Attempt {
  /** The run's place in the order asked, from 1. */
  run: number;
  inputs: Row;
  /** The same in every start of a study, and different for every attempt within it. */
  key: string;
  /** It repeats a run that worked, to see whether the simulator still does. */
  isCheck: boolean;
  /** Aborted when the study stops. */
  signal: AbortSignal;
  /** Tells where the attempt has its files. */
  keptIn(folder: string): void;
}

/** Why a study is over. Unless it is `finished`, it may be resumed; if it is `broken`, tasks on a cluster go on. */
export type Ending = "finished" | "interrupted" | "broken";

/** As the reason of an abort, this says that the process has to end, and not that the user is done with the runs. */
export const SHUTDOWN = Symbol("shutdown");

export interface Executor {
  /**
   * Gives the simulator's answer, within any time-out. A `SpacefillError` ends the study, and any other error fails the
   * attempt. If the study stops, this settles by the time that `close` does: with an answer if the run ended by itself.
   */
  execute(attempt: Attempt): Promise<unknown>;
  /** Milliseconds before a failed run's second attempt. */
  firstPause: number;
  /** Removes the folder of a run whose result is on record. Missing if such folders are kept. */
  tidy?(folder: string): void;
  close?(ending: Ending): Promise<void>;
}

export const timedOut = (seconds: number): Error => new Error(`timed out after ${seconds} s`);

/** The named outputs of an answer. It throws if one is missing or not a finite number. */
export function numbersIn(answer: unknown, names: readonly string[]): number[] {
  if (typeof answer !== "object" || answer === null || Array.isArray(answer))
    throw new Error(`the answer must be an object with the outputs by name, got ${shown(answer)}`);
  return names.map((name) => {
    const value: unknown = Reflect.get(answer, name);
    if (typeof value === "number" && Number.isFinite(value)) return value;
    if (Object.hasOwn(answer, name)) throw new Error(`the output ${name} must be a finite number, got ${shown(value)}`);
    const likely = closest(
      name,
      Object.keys(answer).filter((key) => !names.includes(key)),
    );
    throw new Error(`the answer has no output ${name}${likely === undefined ? "" : `; is it ${quoted(likely)}?`}`);
  });
}
