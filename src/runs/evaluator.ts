// The one way in which runs are made, whatever makes them: formulas, functions, a program or a cluster.
import { CancelledError, InputError, SpacefillError } from "../base/errors.js";
import { closest, counted, quoted, shortened, shown } from "../base/words.js";
import type { Judgement, OutputFormulas } from "../problem/outputs.js";
import { rowOf } from "../problem/rows.js";
import type { Row } from "../problem/types.js";
import type { Variable } from "../problem/variables.js";

export interface Attempt {
  inputs: Row;
  /** The same in every start of a study, and different for every attempt within it. */
  key: string;
  /** Aborted when the answer is no longer wanted. */
  signal: AbortSignal;
}

/** Why a study is over. One that is `interrupted` or `broken` may be resumed. */
export type Ending = "finished" | "interrupted" | "broken";

export interface Executor {
  /** Gives the simulator's answer. A `SpacefillError` ends the study, and any other error fails the attempt. */
  execute(attempt: Attempt): unknown;
  /** It applies the time-out itself, since waiting in a queue must not count. */
  keepsTime?: boolean;
  close?(ending: Ending): Promise<void>;
}

export interface RunRecord {
  /** Its place in the order asked, from 1. */
  run: number;
  status: "ok" | "failed" | "infeasible";
  inputs: Row;
  outputs?: Record<string, number>;
  error?: string;
  /** The constraints on outputs that it breaks. */
  broken?: string[];
  attempts: number;
  seconds: number;
}

export interface Journal {
  readonly records: readonly RunRecord[];
  /** Returns once the record is on the disk. */
  append(record: RunRecord): void;
  /** Notes that the failures so far were the set-up's fault, so that the next start makes those runs again. */
  giveUp(): void;
  close(): void;
}

export interface Setup {
  executor: Executor;
  journal?: Journal;
  jobs: number;
  timeout?: number;
  retries: number;
}

export interface Outcome {
  record: RunRecord;
  /** Missing if the run failed. */
  judgement?: Judgement;
}

export interface RunTally {
  /** Runs made by this call. */
  made: number;
  /** Runs taken from the journal. */
  resumed: number;
  /** Of both, those that broke a constraint on the outputs. */
  infeasible: number;
  /** Of both, those that failed, in the order asked. */
  failures: { run: number; inputs: Row; error: string }[];
}

/** If so many runs fail before any succeeds, the fault is taken to be the set-up's. */
const FIRST_RUNS = 10;
/** A timer cannot wait for more milliseconds than this. */
const LONGEST_TIMER = 2 ** 31 - 1;

export const timedOut = (seconds: number): Error => new Error(`timed out after ${seconds} s`);

function numbersIn(answer: unknown, names: readonly string[]): number[] {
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

/** Keys that tell replicates apart: the second run with the same inputs is not the first. */
function keyMaker(variables: readonly Variable[]): (inputs: Row) => string {
  const counts = new Map<string, number>();
  return (inputs) => {
    const text = JSON.stringify(variables.map(({ name }) => inputs[name]));
    counts.set(text, (counts.get(text) ?? 0) + 1);
    return `${text} ${counts.get(text)}`;
  };
}

export class Evaluator {
  readonly tally: RunTally = { made: 0, resumed: 0, infeasible: 0, failures: [] };
  private asked = 0;
  private hasSucceeded = false;
  private hasGivenUp = false;
  private readonly keyOf: (inputs: Row) => string;
  private readonly recorded: Map<string, RunRecord>;
  private readonly running = new Set<AbortController>();
  /** Runs that wait for one of the `jobs` places, in order. */
  private readonly waiting = new Set<() => void>();
  private busy = 0;
  private stopped?: Error;

  constructor(
    private readonly variables: readonly Variable[],
    readonly formulas: OutputFormulas,
    readonly setup: Setup,
    private readonly afterEach: () => Promise<void>,
  ) {
    this.keyOf = keyMaker(variables);
    const keyOf = keyMaker(variables);
    const records = setup.journal?.records.toSorted((a, b) => a.run - b.run) ?? [];
    this.recorded = new Map(records.map((record) => [keyOf(record.inputs), record]));
    this.hasSucceeded = records.some(({ status }) => status !== "failed");
  }

  /** Makes a run, or finds it in the journal. It rejects only if the whole study has stopped. */
  evaluate(values: Float64Array): Promise<Outcome> {
    const outcome = this.obtain(++this.asked, values).catch((error: Error) => {
      this.stop(error);
      throw this.stopped;
    });
    // The caller may be waiting for an earlier run, and will hear of the stop from that.
    outcome.catch(() => {});
    return outcome;
  }

  private async obtain(run: number, values: Float64Array): Promise<Outcome> {
    const inputs = rowOf(this.variables, values);
    const key = this.keyOf(inputs);
    const record = this.recorded.get(key);
    if (record) {
      this.tally.resumed++;
      const judgement = record.outputs && this.judge(values, record.outputs);
      return this.count({ record: { ...record, run }, judgement });
    }
    if (this.busy < this.setup.jobs) this.busy++;
    else await new Promise<void>((resolve) => this.waiting.add(resolve));
    try {
      const outcome = await this.make(run, values, inputs, key);
      this.setup.journal?.append(outcome.record);
      this.tally.made++;
      this.count(outcome);
      await this.afterEach();
      return outcome;
    } catch (error) {
      // Before the place is handed on, so that no further run starts.
      this.stop(error as Error);
      throw error;
    } finally {
      const [next] = this.waiting;
      if (this.waiting.delete(next)) next();
      else this.busy--;
    }
  }

  private judge(values: Float64Array, answer: unknown): Judgement {
    const { names, reported } = this.formulas;
    const judgement = this.formulas.judge(values, numbersIn(answer, reported));
    const faulty = judgement.outputs.findIndex((value) => !Number.isFinite(value));
    if (faulty >= 0) throw new Error(`the formula of ${names[faulty]} gives ${judgement.outputs[faulty]}`);
    return judgement;
  }

  private async make(run: number, values: Float64Array, inputs: Row, key: string): Promise<Outcome> {
    const started = performance.now();
    for (let attempts = 1; ; attempts++) {
      const cost = () => ({ attempts, seconds: Math.round(performance.now() - started) / 1000 });
      try {
        const judgement = this.judge(values, await this.attempt(inputs, `${key} ${attempts}`));
        const outputs = Object.fromEntries(this.formulas.names.map((name, k) => [name, judgement.outputs[k]]));
        const { broken } = judgement;
        const record: RunRecord = { run, status: "ok", inputs, outputs, ...cost() };
        return { record: broken.length > 0 ? { ...record, status: "infeasible", broken } : record, judgement };
      } catch (cause) {
        if (this.stopped || cause instanceof SpacefillError) throw this.stopped ?? cause;
        const error = cause instanceof Error ? cause.message : String(cause);
        if (attempts > this.setup.retries) return { record: { run, status: "failed", inputs, error, ...cost() } };
      }
    }
  }

  private async attempt(inputs: Row, key: string): Promise<unknown> {
    if (this.stopped) throw this.stopped;
    const { executor, timeout } = this.setup;
    const controller = new AbortController();
    const { signal } = controller;
    const timer =
      timeout === undefined || executor.keepsTime
        ? undefined
        : setTimeout(() => controller.abort(timedOut(timeout)), Math.min(1000 * timeout, LONGEST_TIMER));
    this.running.add(controller);
    try {
      return await new Promise((resolve, reject) => {
        signal.addEventListener("abort", () => reject(signal.reason));
        Promise.resolve(executor.execute({ inputs: { ...inputs }, key, signal })).then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
      this.running.delete(controller);
    }
  }

  private count(outcome: Outcome): Outcome {
    const { run, status, inputs, error = "" } = outcome.record;
    if (status === "infeasible") this.tally.infeasible++;
    if (status === "failed") this.tally.failures.push({ run, inputs, error });
    else this.hasSucceeded = true;
    this.giveUpIfAllFailed(FIRST_RUNS);
    return outcome;
  }

  private giveUpIfAllFailed(first: number): void {
    if (this.hasSucceeded || this.stopped || first === 0) return;
    const failures = this.tally.failures.filter(({ run }) => run <= first).sort((a, b) => a.run - b.run);
    if (failures.length < first) return;
    this.hasGivenUp = true;
    this.setup.journal?.giveUp();
    const which = first > 1 ? `the first ${first} runs all failed` : "the run failed";
    throw new InputError(`${which}, so the study has stopped. ${describe(failures[0])}`);
  }

  /** To be called when every run has ended. Returns the warnings that they deserve. */
  conclude(): string[] {
    const { failures } = this.tally;
    this.giveUpIfAllFailed(Math.min(this.asked, FIRST_RUNS));
    failures.sort((a, b) => a.run - b.run);
    if (failures.length === 0) return [];
    return [`${failures.length} of ${counted(this.asked, "run")} failed. ${describe(failures[0])}`];
  }

  /** Ends the runs that are under way, and starts no more. The first cause is the one that is reported. */
  stop(cause: Error): void {
    this.stopped ??= cause;
    for (const controller of this.running) controller.abort(this.stopped);
  }

  async close(): Promise<void> {
    const { stopped, hasGivenUp, setup } = this;
    this.stop(new CancelledError("the study is over"));
    try {
      const ending = !stopped || hasGivenUp ? "finished" : stopped instanceof CancelledError ? "interrupted" : "broken";
      await setup.executor.close?.(ending);
    } finally {
      setup.journal?.close();
    }
  }
}

const describe = ({ run, inputs, error }: RunTally["failures"][number]): string =>
  `Run ${run}, with ${shortened(JSON.stringify(inputs), 300)}: ${error}`;
