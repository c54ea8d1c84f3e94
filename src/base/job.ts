import { type Core, openCore } from "../../bindings/core.js";
import { MEMORY_LIMIT, MemoryLimitError } from "../../bindings/kernels.js";
import { CancelledError, InputError, NotFoundError } from "./errors.js";
import { type Given, option } from "./option.js";
import { Random } from "./random.js";
import { callback, oneOf, positive, suiting, whole } from "./shape.js";
import { defaultThreads } from "./threads.js";

export interface Progress {
  /** Finding feasible points, choosing among them, moving the chosen ones, making runs, or fitting models. */
  phase: "search" | "select" | "refine" | "run" | "fit";
  /** How much of this phase is done, from 0 to 1. */
  fraction: number;
  evaluations: number;
  /** Something that the user should hear now, such as why tasks on a cluster are waiting. Each comes once. */
  notice?: string;
}

/** The options that every function takes. */
export const JOB_OPTIONS = {
  /** A whole number from 0 up. The default is 1, so a call repeats its rows. */
  seed: option(whole(0), "another number gives another result", { default: 1, takes: "number" }),
  /** The default is `wasm`, with `js` as the fallback where WebAssembly is refused. */
  backend: option(oneOf(["wasm", "js"]), "", { default: "wasm" }),
  /** The most threads to work on. The default is one for each core, up to 8. The rows do not depend on it. */
  threads: option(whole(1, 1024), "the most to work on (default: one a core, up to 8)"),
  /** Called at each change of phase and about twenty times a second. */
  onProgress: option(callback<(progress: Progress) => void>()),
  /** Aborting it rejects the call with a `CancelledError`. */
  signal: option(suiting<AbortSignal>("an AbortSignal", (value) => typeof Object(value).aborted === "boolean")),
};

export const BUDGET = {
  /** Evaluate the constraints at no more than this many points. */
  maxEvaluations: option(whole(1), "evaluate the constraints at no more points than this"),
  /** Seconds after which the best design so far is returned. The rows then depend on the machine's speed. */
  timeLimit: option(positive(), "then return the best design so far", { takes: "seconds" }),
};

export interface JobOptions extends Given<typeof JOB_OPTIONS> {}
export interface Budget extends Given<typeof BUDGET> {}

const MILLISECONDS_BETWEEN_PAUSES = 50;
/** Steps hurry once the time limit has passed, and have this long to come to a first design. */
const SECONDS_OF_GRACE = 1;

/** A timer sleeps for a millisecond or more, which Node can avoid. */
const afterEvents = (resume: () => void): unknown => (globalThis.setImmediate ?? setTimeout)(resume);

/** What the steps of one call share: the core, random numbers, budgets, warnings and the caller's hooks. */
export class Job {
  readonly seed: number;
  readonly random: Random;
  /** How many threads a step may use. */
  threads: number;
  readonly warnings: string[] = [];
  /** The number of points at which the constraints have been evaluated. */
  evaluations = 0;
  /** How many of them were feasible. */
  feasibleSeen = 0;
  /** A step may lower this for a while, to keep evaluations for later steps. */
  private allowance: number;
  private withheld = 0;
  /** The budget that cut work short, if one did. */
  stopReason: "done" | "time-limit" | "max-evaluations" = "done";
  /** Something that the next pause waits for. It would otherwise get one turn of the event loop a pause. */
  awaited?: Promise<unknown>;
  private readonly started = performance.now();
  private paused = this.started;
  private phase?: Progress["phase"];
  private fraction = 0;
  /** What the job is doing, while it has no design to return. */
  private preparation?: string;
  /** From the progress that a step reports to that of its phase. */
  private overall = (fraction: number): number => fraction;

  constructor(
    readonly core: Core,
    private readonly options: JobOptions & Budget & { n?: number; isStandIn?: boolean },
  ) {
    this.seed = options.seed ?? JOB_OPTIONS.seed.default;
    this.random = new Random(this.seed);
    this.threads = options.threads ?? defaultThreads();
    this.allowance = options.maxEvaluations ?? Infinity;
  }

  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  get secondsLeft(): number {
    return this.options.timeLimit === undefined ? Infinity : this.options.timeLimit - this.seconds;
  }

  get evaluationsLeft(): number {
    return this.allowance - this.evaluations;
  }

  get capped(): boolean {
    return this.options.maxEvaluations !== undefined;
  }

  /** Whether the time limit has passed. A step that asks must cut its work short if it has. */
  outOfTime(): boolean {
    if (this.secondsLeft > 0) return false;
    this.stopReason = "time-limit";
    return true;
  }

  /** The number of rows that the caller asked for. */
  get wanted(): number {
    return this.options.n ?? 0;
  }

  /** A search may give in to the time limit only once it has points to show. */
  shouldStopSearching(): boolean {
    return this.evaluationsLeft <= 0 || (this.feasibleSeen > 2 * this.wanted && this.outOfTime());
  }

  /** Runs a step that may spend only so many evaluations. */
  async spending<T>(evaluations: number, step: () => Promise<T>): Promise<T> {
    const allowance = this.allowance;
    this.allowance = Math.min(allowance, this.evaluations + Math.floor(evaluations));
    try {
      return await step();
    } finally {
      this.allowance = allowance;
    }
  }

  /** Keeps evaluations from all steps until `releasing`. */
  withhold(evaluations: number): void {
    this.withheld += evaluations;
    this.allowance -= evaluations;
  }

  /** Runs the step that evaluations were withheld for. */
  releasing<T>(step: () => Promise<T>): Promise<T> {
    this.withhold(-this.withheld);
    return step();
  }

  /** Runs a step that leaves nothing to return if it is cut short, so that the time limit ends it with an error. */
  async beforeDesign<T>(activity: string, step: () => Promise<T>): Promise<T> {
    const { preparation } = this;
    this.preparation = this.options.isStandIn ? undefined : activity;
    try {
      return await step();
    } finally {
      this.preparation = preparation;
    }
  }

  /**
   * A job for work on models, whose evaluations have a count and a cap of their own. It reports nothing, and the time
   * limit only hurries it, since an error would throw away what has been paid for.
   */
  standIn(maxEvaluations: number): Job {
    const { signal, n, timeLimit } = this.options;
    const seed = this.random.below(2 ** 32);
    const budget = { maxEvaluations: Math.floor(maxEvaluations), timeLimit: timeLimit && this.secondsLeft };
    return new Job(this.core, { seed, signal, n, threads: 1, isStandIn: true, ...budget });
  }

  /** Runs a step whose progress, from 0 to 1, stands for that which `meaning` gives. */
  async reporting<T>(meaning: (fraction: number) => number, step: () => Promise<T>): Promise<T> {
    const { overall } = this;
    this.overall = (fraction) => overall(meaning(fraction));
    try {
      return await step();
    } finally {
      this.overall = overall;
    }
  }

  /** Runs a step that takes the progress from one fraction to another. */
  between<T>(from: number, to: number, step: () => Promise<T>): Promise<T> {
    return this.reporting((fraction) => from + (to - from) * Math.min(fraction, 1), step);
  }

  warn(message: string): void {
    if (!this.warnings.includes(message)) this.warnings.push(message);
  }

  tell(notice: string): void {
    const { phase = "run", fraction, evaluations } = this;
    this.options.onProgress?.({ phase, fraction, evaluations, notice });
  }

  get isPauseDue(): boolean {
    return performance.now() - this.paused > MILLISECONDS_BETWEEN_PAUSES;
  }

  /** Reports progress and lets the event loop run now and then, so that an abort can arrive. Cheap to call. */
  async pause(phase: Progress["phase"] = this.phase ?? "search", ofStep?: number): Promise<void> {
    const fraction = ofStep === undefined ? this.fraction : this.overall(ofStep);
    const due = this.isPauseDue;
    const isNews = phase !== this.phase || (fraction >= 1 && this.fraction < 1);
    [this.phase, this.fraction] = [phase, Math.min(1, fraction)];
    if (due || isNews) this.options.onProgress?.({ phase, fraction: this.fraction, evaluations: this.evaluations });
    if (this.awaited) {
      await this.awaited;
      this.awaited = undefined;
    }
    if (due) {
      await new Promise<void>((resolve) => afterEvents(resolve));
      this.paused = performance.now();
    }
    this.stopIfCancelled();
    if (this.preparation && this.secondsLeft < -SECONDS_OF_GRACE) {
      throw new NotFoundError(
        `the time limit of ${this.options.timeLimit} s passed while ${this.preparation}, before there was a design; allow a longer \`timeLimit\``,
      );
    }
  }

  stopIfCancelled(): void {
    const { signal } = this.options;
    if (signal?.aborted) throw new CancelledError("cancelled", { cause: signal.reason });
  }
}

/** A job with a core of its own. Unless that is closed, its memory is left to the garbage collector. */
export async function openJob(options: JobOptions & Budget): Promise<Job> {
  // The latest of what the library takes from the language.
  if (!Array.prototype.toSorted)
    throw new InputError(
      "this JavaScript is too old: spacefill needs Node 20.19 or later, or a browser from late 2023 on",
    );
  const core = await openCore(options.backend).catch((cause: Error) => {
    throw new InputError(`WebAssembly is not available here (${cause.message}); use the js back end`, {}, { cause });
  });
  const job = new Job(core, options);
  if (core.name === "js" && !options.backend) job.warn("WebAssembly is not available, so the slower js back end ran");
  return job;
}

/** Words a lack of memory for the user. */
export async function withinMemory<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof MemoryLimitError)) throw error;
    const [needed, limit] = [error.bytes, MEMORY_LIMIT].map((bytes) => Math.ceil(bytes / 2 ** 20));
    throw new InputError(
      `this job needs ${needed} MiB of working memory or more, which is not available (the limit is ${limit} MiB); ` +
        "ask for fewer rows, or use fewer variables or constraints",
    );
  }
}

/** Runs `work` as a job whose memory is freed when it ends or throws. */
export async function runJob<T>(options: JobOptions & Budget, work: (job: Job) => Promise<T>): Promise<T> {
  const job = await openJob(options);
  try {
    job.stopIfCancelled();
    return await withinMemory(() => work(job));
  } finally {
    job.core.close();
  }
}
