import { mkdirSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { rm } from "node:fs/promises";
import { resolve as absolute, sep } from "node:path";
import { clamp } from "../../base/points.js";
import type { Attempt, Ending, Executor } from "../../runs/evaluator.js";
import { fileError } from "../files.js";
import { type Command, requestFor } from "../protocol.js";
import { JobArray } from "./array.js";
import { cancel, hasEnded, largestArray, type QueuedTask, queuedTasks, submit } from "./commands.js";

export interface SlurmSettings {
  command: Command;
  sbatch: readonly string[];
  timeout?: number;
  /** With a journal, tasks outlive the driver. */
  journal?: string;
}

interface Task {
  key: string;
  request: string;
  resolve(answer: unknown): void;
  reject(error: unknown): void;
  /** Missing until it is part of an array. */
  place?: { array: JobArray; index: number };
  /** When Slurm was first seen to have completed it, although no result could be seen. */
  completedAt?: number;
}

/** Milliseconds. The longer nothing happens, the less often the files and the queue are looked at. */
const BETWEEN_LOOKS = { files: [100, 2000], queue: [1000, 30_000] };
/** A network file system may take this long to show one machine what another wrote. */
const FILE_DELAY = 90_000;
/** sbatch's words for a limit on the number of queued jobs. */
const QUEUE_IS_FULL = /MaxSubmitJob|job submit limit|temporarily un/i;

/** Runs a simulator as Slurm job arrays. What it needs to resume is in files, so the driver may die at any moment. */
export class SlurmExecutor implements Executor {
  readonly keepsTime = true;
  private readonly folder: string;
  private readonly arrays: JobArray[];
  /** The tasks of earlier drivers, by key. */
  private readonly inherited = new Map<string, Task["place"]>();
  /** Arrays of which it is not known that sbatch took them. */
  private readonly doubtful = new Set<JobArray>();
  private readonly tasks = new Set<Task>();
  private arraySize?: number;
  private watching?: Promise<void>;
  private wake = () => {};
  private lastNews = Date.now();

  constructor(private readonly settings: SlurmSettings) {
    const { journal } = settings;
    const name = journal === undefined ? "spacefill-slurm-" : `${journal}.slurm`;
    try {
      if (journal !== undefined) mkdirSync(name, { recursive: true });
      this.folder = realpathSync(journal === undefined ? mkdtempSync(absolute(name)) : name);
      this.arrays = JobArray.allIn(this.folder);
    } catch (error) {
      throw fileError("use", name, error);
    }
    for (const array of this.arrays) {
      const isWithdrawn = array.is("withdrawn");
      if (!isWithdrawn && !array.is("submitted")) this.doubtful.add(array);
      for (const [index, key] of array.keys.entries())
        if (!isWithdrawn || array.statusOf(index) === "0") this.inherited.set(key, { array, index });
    }
  }

  execute({ inputs, key, signal }: Attempt): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const task: Task = { key, request: requestFor(inputs), resolve, reject, place: this.inherited.get(key) };
      this.tasks.add(task);
      signal.addEventListener("abort", () => this.tasks.delete(task));
      this.lastNews = Date.now();
      this.watching ??= this.watch();
    });
  }

  private pauseFor(what: keyof typeof BETWEEN_LOOKS): number {
    const [least, most] = BETWEEN_LOOKS[what];
    return clamp((Date.now() - this.lastNews) / 5, least, most);
  }

  private async watch(): Promise<void> {
    try {
      for (let listedAt = 0, isFull = false; this.tasks.size > 0; ) {
        // The pause also lets runs that are asked for together become one array.
        await new Promise<void>((resolve) => {
          const timer = setTimeout(resolve, this.pauseFor("files"));
          this.wake = () => resolve(clearTimeout(timer));
        });
        const isDue = Date.now() - listedAt >= this.pauseFor("queue");
        if (isDue) listedAt = Date.now();
        // The queue is read before the files, so a task that has left it has written all that it will.
        // A controller that does not answer says nothing about the tasks.
        const queue = isDue ? await this.ownTasks().catch(() => undefined) : undefined;
        if (queue) await this.settleDoubts(queue);
        this.collect(queue);
        if (queue) this.doubtful.clear();
        if (isDue || !isFull) isFull = !(await this.submitNew());
      }
    } catch (error) {
      for (const task of this.tasks) task.reject(fileError("use", this.folder, error));
      this.tasks.clear();
    }
    this.watching = undefined;
  }

  private async ownTasks(): Promise<QueuedTask[]> {
    return (await queuedTasks()).filter(({ script }) => script.startsWith(this.folder + sep));
  }

  private async send(array: JobArray): Promise<void> {
    const { command, timeout = 0, sbatch } = this.settings;
    const simulator = typeof command === "string" ? ["/bin/sh", "-c", command] : command;
    await submit(
      array.script,
      [array.folder, String(timeout), ...simulator],
      array.keys.length,
      array.folder + sep,
      sbatch,
    );
    array.mark("submitted");
  }

  /** A driver died while it called sbatch. If there is no sign of that array, it is submitted now. */
  private async settleDoubts(queue: readonly QueuedTask[]): Promise<void> {
    for (const array of this.doubtful) {
      const hasRun = [...array.list()].some((name) => name.endsWith(".job"));
      if (hasRun || queue.some(({ script }) => script.startsWith(array.script))) array.mark("submitted");
      else await this.send(array);
    }
  }

  /** Tells whether the queue took them all. */
  private async submitNew(): Promise<boolean> {
    for (;;) {
      const fresh = [...this.tasks].filter(({ place }) => !place);
      if (fresh.length === 0) return true;
      this.arraySize ??= await largestArray();
      const tasks = fresh.slice(0, this.arraySize);
      const array = JobArray.create(this.folder, tasks);
      try {
        await this.send(array);
      } catch (error) {
        rmSync(array.folder, { recursive: true, force: true });
        const isWaiting = fresh.length < this.tasks.size;
        if (!QUEUE_IS_FULL.test((error as Error).message) || (!isWaiting && tasks.length === 1)) throw error;
        if (isWaiting) return false;
        // With nothing of ours in the queue, the array is too large by itself.
        this.arraySize = tasks.length >> 1;
        continue;
      }
      this.arrays.push(array);
      for (const [index, task] of tasks.entries()) task.place = { array, index };
    }
  }

  /** A success needs only its files. A failure waits for Slurm's verdict, since the task may yet be requeued. */
  private collect(queue?: readonly QueuedTask[]): void {
    const states = new Map<string, string>();
    for (const { script, index, state } of queue ?? []) {
      const name = `${script.slice(0, script.indexOf("/task.sh", this.folder.length))} ${index}`;
      if (!states.has(name) || !hasEnded(state)) states.set(name, state);
    }
    const listings = new Map<JobArray, Set<string>>();
    for (const task of this.tasks) {
      if (!task.place) continue;
      const { array, index } = task.place;
      if (!listings.has(array)) listings.set(array, array.list());
      const status = listings.get(array)?.has(`${index}.status`) ? array.statusOf(index) : "";
      const state = states.get(`${array.folder} ${index}`);
      if (status !== "0") {
        if (!queue || this.doubtful.has(array) || (state !== undefined && !hasEnded(state))) continue;
        if (state === "COMPLETED") task.completedAt ??= Date.now();
        if (Date.now() - (task.completedAt ?? 0) < FILE_DELAY) continue;
      }
      this.tasks.delete(task);
      this.lastNews = Date.now();
      try {
        task.resolve(array.answerOf(index, state, this.settings.timeout));
      } catch (error) {
        task.reject(error);
      }
    }
  }

  async close(ending: Ending): Promise<void> {
    this.wake();
    await this.watching;
    const canResume = ending !== "finished" && this.settings.journal !== undefined && this.arrays.length > 0;
    // After a fault of the driver's, the tasks go on, and the next start picks them up.
    if (canResume && ending === "broken") return;
    for (const array of canResume ? this.arrays : []) array.mark("withdrawn");
    const queue = this.arrays.length > 0 ? this.ownTasks() : Promise.resolve([]);
    const cancelled = queue.then((tasks) =>
      cancel([...new Set(tasks.filter(({ state }) => !hasEnded(state)).map(({ job }) => job))]),
    );
    // A finished study is not to be lost over tidying up.
    await (ending === "finished" ? cancelled.catch(() => {}) : cancelled);
    if (!canResume) await rm(this.folder, { recursive: true, force: true, maxRetries: 5 }).catch(() => {});
  }
}
