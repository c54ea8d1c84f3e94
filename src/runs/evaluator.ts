// The one way in which runs are made, whatever makes them: formulas, functions, a program or a cluster.
import { CancelledError, InputError, SpacefillError } from "../base/errors.js";
import type { RunRecord } from "../base/run-record.js";
import { counted } from "../base/words.js";
import type { Judgement, OutputFormulas } from "../problem/outputs.js";
import { rowOf } from "../problem/rows.js";
import type { Row } from "../problem/types.js";
import type { Variable } from "../problem/variables.js";
import { type Attempt, type Ending, type Executor, numbersIn, SHUTDOWN } from "./executor.js";
import type { Ledger } from "./ledger.js";
import { OutageError, OutageWatch } from "./outages.js";
import { byReplicate, describeFailure, type Failure, type Journal } from "./records.js";

export interface Setup {
  executor: Executor;
  journal?: Journal;
  /** Takes each finished run, for the journal too. */
  ledger: Ledger;
  jobs: number;
  retries: number;
  /** The journal's failed runs are made again. */
  retryFailed?: boolean;
  warn(message: string): void;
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
  failures: Failure[];
  /** Besides those, how often a run was repeated to tell failures from an outage. */
  checks: number;
  /** The runs that are in no row, if there are any and no `journal` has them. */
  leftOut?: RunRecord[];
}

/** A run that has been asked for. */
interface Request {
  run: number;
  values: Float64Array;
  inputs: Row;
  replicate: number;
  key: string;
}

/** If so many runs fail before any succeeds, the fault is taken to be the set-up's. */
const FIRST_RUNS = 10;
/** The pause between attempts doubles up to so many times the first: a minute, for a program. */
const LONGEST_PAUSE = 60;

export class Evaluator {
  readonly tally: RunTally = { made: 0, resumed: 0, infeasible: 0, failures: [], checks: 0 };
  private asked = 0;
  private hasGivenUp = false;
  private readonly replicates = new Map<string, number>();
  private readonly recorded: Map<string, RunRecord>;
  private readonly outages: OutageWatch;
  /** The work that is under way, and the means to stop each. */
  private readonly running = new Map<AbortController, Promise<unknown>>();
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
    const records = setup.journal?.records ?? [];
    this.recorded = byReplicate(records, (inputs) => this.textOf(inputs));
    this.outages = new OutageWatch(records, {
      repeat: (record) => this.repeat(record),
      annul: (record) => setup.ledger.annul(record),
      warn: setup.warn,
    });
  }

  private textOf(inputs: Row): string {
    return JSON.stringify(this.variables.map(({ name }) => inputs[name]));
  }

  /** Makes a run, or finds it in the journal. It rejects only if the whole study has stopped. */
  evaluate(values: Float64Array): Promise<Outcome> {
    const inputs = rowOf(this.variables, values);
    const text = this.textOf(inputs);
    // The second run with the same inputs is not the first.
    const replicate = (this.replicates.get(text) ?? 0) + 1;
    this.replicates.set(text, replicate);
    const request = { run: ++this.asked, values, inputs, replicate, key: `${text} ${replicate}` };
    const outcome = this.obtain(request).catch((error: Error) => {
      this.stop(error);
      throw this.stopped;
    });
    // The caller may be waiting for an earlier run, and will hear of the stop from that.
    outcome.catch(() => {});
    return outcome;
  }

  private async obtain(request: Request): Promise<Outcome> {
    const { run, values, key } = request;
    const earlier = this.recorded.get(key);
    if (earlier && (earlier.outputs || !this.setup.retryFailed)) {
      this.tally.resumed++;
      const judgement = earlier.outputs && this.judge(values, earlier.outputs);
      return this.count({ record: { ...earlier, run }, judgement });
    }
    if (this.busy < this.setup.jobs) this.busy++;
    else await new Promise<void>((resolve) => this.waiting.add(resolve));
    try {
      const outcome = await this.make(request, earlier);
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
    const numbers = numbersIn(answer, reported);
    const judgement = this.formulas.judge(values, numbers);
    const faulty = judgement.outputs.findIndex((value) => !Number.isFinite(value));
    if (faulty < 0) return judgement;
    // The run counts as failed, so this is all that is kept of what it measured.
    const measured = reported.map((name, k) => `, with ${name} = ${numbers[k]}`).join("");
    throw new Error(`the formula of ${names[faulty]} gives ${judgement.outputs[faulty]}${measured}`);
  }

  /** Makes a run and records it, in place of its earlier failure if there is one. */
  private async make({ run, values, inputs, replicate, key }: Request, earlier?: RunRecord): Promise<Outcome> {
    const { executor, ledger, retries } = this.setup;
    const began = performance.now();
    let attempts = earlier?.attempts ?? 0;
    const details = (folder?: string) => ({
      ...(replicate > 1 && { replicate }),
      ...(folder !== undefined && { folder }),
      attempts,
      seconds: Math.round(performance.now() - began) / 1000,
    });
    const save = (record: RunRecord) => {
      try {
        if (earlier) ledger.annul(earlier);
      } finally {
        ledger.add(record);
      }
    };
    const succeed = (answer: unknown, folder?: string): Outcome => {
      const judgement = this.judge(values, answer);
      const outputs = Object.fromEntries(this.formulas.names.map((name, k) => [name, judgement.outputs[k]]));
      const record: RunRecord = { run, status: "ok", inputs, outputs, ...details(executor.tidy ? undefined : folder) };
      if (judgement.broken.length > 0) Object.assign(record, { status: "infeasible", broken: judgement.broken });
      save(record);
      if (folder !== undefined) executor.tidy?.(folder);
      return { record, judgement };
    };
    for (let failed = 0; ; ) {
      if (failed > 0) await this.pauseAfter(failed);
      const started = this.outages.begin();
      const attempt = { run, inputs, key: `${key} ${++attempts}`, isCheck: false };
      const { result, error, folder } = await this.attempt(attempt, succeed).catch((stop) => {
        this.outages.end(started);
        throw stop;
      });
      // Those that this wakes go on only after a success has been noted below.
      this.outages.end(started);
      if (result) {
        this.outages.succeeded(result.record, started);
        return result;
      }
      if (++failed <= retries) continue;
      const record: RunRecord = { run, status: "failed", inputs, error, ...details(folder) };
      if (await this.outages.stands(record, started)) {
        if (this.stopped) throw this.stopped;
        save(record);
        return { record };
      }
      failed = 0;
    }
  }

  /** Repeats a run that worked. It has a second attempt even without `retries`, since a study is at stake. */
  private async repeat({ run, inputs }: RunRecord): Promise<{ passed: boolean; errors: string[] }> {
    const errors: string[] = [];
    this.tally.checks++;
    while (errors.length <= Math.max(this.setup.retries, 1)) {
      if (errors.length > 0) await this.pauseAfter(errors.length);
      // The time is in the key, so that an earlier start's check is never taken for this one.
      const key = `check ${Date.now()} ${this.outages.tick()}`;
      const { error, folder } = await this.attempt({ run, inputs, key, isCheck: true }, (answer) =>
        numbersIn(answer, this.formulas.reported),
      );
      if (error === undefined) {
        if (folder !== undefined) this.setup.executor.tidy?.(folder);
        return { passed: true, errors };
      }
      errors.push(error);
    }
    return { passed: false, errors };
  }

  /**
   * Gives what `take` makes of the answer, or else the error. It throws only if the whole study has stopped, and even
   * then an answer that has been paid for goes to `take`.
   */
  private async attempt<T>(
    attempt: Omit<Attempt, "signal" | "keptIn">,
    take: (answer: unknown, folder?: string) => T,
  ): Promise<{ result?: T; error?: string; folder?: string }> {
    let folder: string | undefined;
    const keptIn = (name: string) => {
      folder = name;
    };
    try {
      const result = await this.stoppable(async (signal) => {
        const answer = await this.setup.executor.execute({ ...attempt, inputs: { ...attempt.inputs }, signal, keptIn });
        return take(answer, folder);
      });
      return { result, folder };
    } catch (cause) {
      if (this.stopped || cause instanceof SpacefillError) throw this.stopped ?? cause;
      return { error: cause instanceof Error ? cause.message : String(cause), folder };
    }
  }

  private async pauseAfter(failures: number): Promise<void> {
    const milliseconds = this.setup.executor.firstPause * Math.min(2 ** (failures - 1), LONGEST_PAUSE);
    await this.stoppable(
      (signal) =>
        new Promise<void>((resolve) => {
          const timer = setTimeout(resolve, milliseconds);
          signal.addEventListener("abort", () => resolve(clearTimeout(timer)));
        }),
    );
  }

  /** Waits for some work, until the study stops. From then on, `close` waits for it. */
  private async stoppable<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    if (this.stopped) throw this.stopped;
    const controller = new AbortController();
    const { signal } = controller;
    return new Promise((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason));
      // Entered first, since the work itself may stop the study.
      this.running.set(controller, Promise.resolve());
      const done = work(signal).then(resolve, reject);
      this.running.set(
        controller,
        done.then(() => this.running.delete(controller)),
      );
    });
  }

  private count(outcome: Outcome): Outcome {
    const { run, status, inputs, error = "", folder } = outcome.record;
    // A record's own verdict may be that of an earlier formula.
    if (outcome.judgement?.broken.length) this.tally.infeasible++;
    if (status === "failed") this.tally.failures.push({ run, inputs, error, ...(folder !== undefined && { folder }) });
    this.giveUpIfAllFailed(FIRST_RUNS);
    return outcome;
  }

  private giveUpIfAllFailed(first: number): void {
    if (this.outages.hasSeenSuccess || this.stopped || first === 0) return;
    const failures = this.tally.failures.filter(({ run }) => run <= first).sort((a, b) => a.run - b.run);
    if (failures.length < first) return;
    this.hasGivenUp = true;
    this.setup.ledger.annul();
    const which = first > 1 ? `the first ${first} runs all failed` : "the run failed";
    throw new InputError(`${which}, so the study has stopped. ${describeFailure(failures[0])}`);
  }

  /** To be called when every run has ended. Returns the warnings that they deserve. */
  async conclude(): Promise<string[]> {
    const { failures } = this.tally;
    this.giveUpIfAllFailed(Math.min(this.asked, FIRST_RUNS));
    if (!this.stopped) await this.outages.checkLast();
    failures.sort((a, b) => a.run - b.run);
    if (failures.length === 0) return [];
    const remedy = this.setup.journal ? " (`retryFailed` makes failed runs again)" : "";
    return [`${failures.length} of ${counted(this.asked, "run")} failed${remedy}. ${describeFailure(failures[0])}`];
  }

  /** Ends the runs that are under way, and starts no more. The first cause is the one that is reported. */
  stop(cause: Error): void {
    this.stopped ??= cause;
    for (const controller of this.running.keys()) controller.abort(this.stopped);
  }

  private get ending(): Ending {
    const { stopped } = this;
    if (!stopped || this.hasGivenUp) return "finished";
    const isCancelled = stopped instanceof CancelledError && stopped.cause !== SHUTDOWN;
    return isCancelled || stopped instanceof OutageError ? "interrupted" : "broken";
  }

  async close(): Promise<void> {
    const { ending, setup } = this;
    this.stop(new CancelledError("the study is over"));
    try {
      await this.outages.idle();
      await setup.executor.close?.(ending);
      await Promise.allSettled(this.running.values());
    } finally {
      setup.journal?.close();
    }
  }
}
