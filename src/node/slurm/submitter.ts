import { sep } from "node:path";
import { paced } from "../pace.js";
import type { Command } from "../protocol.js";
import { JobArray, type TaskPlan } from "./array.js";
import { type Fault, largestArray, SlurmError, submit } from "./commands.js";
import type { Listing, Notices } from "./queue.js";

/** Milliseconds to wait after a failure, which double with each one in a row. */
const BACK_OFF = { first: 5000, most: 300_000 };
/** A fault that does not say that it will pass is tried so often, which takes over two minutes. */
const MOST_TRIES = 6;

/** Whether a smaller array may be taken where a larger one was not. */
const mayLackRoom = (fault: Fault): boolean => fault === "full" || fault === "limited";

export interface Waiting {
  /** Called only when the task is about to be submitted, since that makes its folder. */
  plan(): TaskPlan;
  place(array: JobArray, index: number): void;
}

export interface SubmitterSettings {
  folder: string;
  command: Command;
  sbatch: readonly string[];
  timeout?: number;
  notices: Notices;
  signal: AbortSignal;
}

/** Gets tasks into the queue, through a controller that may be down or a queue that may be full. */
export class Submitter {
  /** Every array that Slurm may have, with when it was last sent, by `performance.now`. */
  readonly arrays = new Map<JobArray, number>();
  /** Arrays of which it is not known that sbatch took them. */
  readonly doubtful = new Set<JobArray>();
  /** If so, a job may be in the queue whose tasks have all been done by its twin. */
  hasSentTwice = false;
  private largest?: number;
  /** How many tasks the queue is thought to have room for. */
  private room = Infinity;
  private failures = 0;
  /** Of the latest failures, those that did not say that they would pass. */
  private refusals = 0;
  private resumeAt = 0;
  private hasWorked = false;

  constructor(private readonly settings: SubmitterSettings) {
    for (const array of JobArray.allIn(settings.folder)) {
      this.arrays.set(array, 0);
      if (array.is("submitted")) this.hasWorked = true;
      else if (!array.is("withdrawn")) this.doubtful.add(array);
    }
  }

  get isReady(): boolean {
    return performance.now() >= this.resumeAt;
  }

  /** Submits what it can. It throws only if there is no hope, and `isBusy` does not say that results are still to come. */
  async submit(waiting: readonly Waiting[], listing: Listing | undefined, isBusy: () => boolean): Promise<void> {
    const { notices, signal } = this.settings;
    try {
      if (await this.settleDoubts(listing)) await this.submitAll(waiting);
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof SlurmError)) throw error;
      const willPass = error.fault === "full" || error.fault === "unreachable";
      const tries = error.fault === "refused" && !this.hasWorked ? 1 : MOST_TRIES;
      this.refusals = willPass ? 0 : this.refusals + 1;
      if (this.refusals >= tries && !isBusy()) throw error;
      this.resumeAt = performance.now() + paced(Math.min(BACK_OFF.first * 2 ** this.failures++, BACK_OFF.most));
      const cause = error.fault === "full" ? "The queue is full. " : "";
      notices.tell("sbatch", `${error.message}\n${cause}The runs wait, and it is tried again`);
    }
  }

  /** An array of which there is no sign is sent again, which does no harm if Slurm has it after all. */
  private async settleDoubts(listing?: Listing): Promise<boolean> {
    for (const [array, sentAt] of [...this.arrays].filter(([it]) => this.doubtful.has(it))) {
      if (listing?.has(array) || [...array.list()].some((name) => name.endsWith(".job"))) this.confirm(array);
      else if (listing && listing.askedAt > sentAt) {
        await this.send(array).catch((error) => {
          if (!(error instanceof SlurmError) || !mayLackRoom(error.fault)) throw error;
          // It may be too large ever to fit, so its runs go into new arrays.
          array.reclaim();
          this.confirm(array);
        });
      }
    }
    return this.doubtful.size === 0;
  }

  private async submitAll(waiting: readonly Waiting[]): Promise<void> {
    for (let done = 0; done < waiting.length; ) {
      this.largest ??= await largestArray(this.settings.signal);
      const tasks = waiting.slice(done, done + Math.min(this.largest, this.room));
      const array = JobArray.create(
        this.settings.folder,
        tasks.map((task) => task.plan()),
      );
      try {
        await this.send(array);
        this.room = Math.max(this.room, 2 * tasks.length);
        done += tasks.length;
      } catch (error) {
        const fault = error instanceof SlurmError && !this.settings.signal.aborted ? error.fault : "unknown";
        if (mayLackRoom(fault) || fault === "refused") {
          this.arrays.delete(array);
          this.doubtful.delete(array);
          array.remove();
        }
        if (!mayLackRoom(fault) || tasks.length === 1) throw error;
        // An array is taken whole or not at all, and a smaller one may fit.
        this.room = tasks.length >> 1;
      } finally {
        if (this.arrays.has(array)) for (const [index, task] of tasks.entries()) task.place(array, index);
      }
    }
  }

  private async send(array: JobArray): Promise<void> {
    const { command, timeout = 0, sbatch: options, signal } = this.settings;
    const simulator = typeof command === "string" ? ["/bin/sh", "-c", command] : command;
    const args = [array.folder, String(timeout), ...simulator];
    this.hasSentTwice ||= this.arrays.has(array);
    this.doubtful.add(array);
    try {
      await submit({ script: array.script, args, size: array.keys.length, logs: array.folder + sep, options }, signal);
    } finally {
      this.arrays.set(array, performance.now());
    }
    this.confirm(array);
  }

  private confirm(array: JobArray): void {
    array.mark("submitted");
    this.doubtful.delete(array);
    [this.failures, this.refusals, this.hasWorked] = [0, 0, true];
  }
}
