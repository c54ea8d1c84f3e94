import { copyFileSync, existsSync, mkdirSync, mkdtempSync, realpathSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join, relative, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../base/errors.js";
import { clamp } from "../../base/points.js";
import { counted, listed } from "../../base/words.js";
import { type Attempt, type Ending, type Executor, timedOut } from "../../runs/executor.js";
import { OWN_FILES } from "../decks/folders.js";
import { fileError } from "../files.js";
import { paced } from "../pace.js";
import { requestFor } from "../protocol.js";
import { type Simulator, type Streams, streamIn } from "../simulator.js";
import type { JobArray } from "./array.js";
import { cancel, hasEnded } from "./commands.js";
import { type Fate, fateOf, PREEMPTED } from "./fate.js";
import { type Listing, Notices, Queue } from "./queue.js";
import { Submitter, type Waiting } from "./submitter.js";

export interface SlurmSettings {
  sbatch: readonly string[];
  timeout?: number;
  /** With a journal, tasks outlive the driver. */
  journal?: string;
  tell(message: string): void;
}

interface Place {
  array: JobArray;
  index: number;
  /** When Slurm was first seen to be done with it, although no result could be seen. */
  endedAt?: number;
}

interface Task {
  attempt: Attempt;
  resolve(answer: unknown): void;
  reject(error: unknown): void;
  /** Missing until it is part of an array. */
  place?: Place;
  /** A folder that has been made for it, in which nothing can have run yet. */
  unusedFolder?: string;
  losses: number;
}

/**
 * Milliseconds. The longer nothing happens, the less often the files and the queue are looked at. squeue(1),
 * "Performance", asks for few calls; results come from the files, so it is needed only for tasks that leave none.
 */
const BETWEEN_LOOKS = { files: [250, 5000], queue: [15_000, 60_000] };
/** A network file system may take this long to show one machine what another wrote. */
const FILE_DELAY = 90_000;
/** A task that is lost so often in a row, other than by preemption, may be what brings its node down. */
const MOST_LOSSES = 5;
/** The status with which timeout(1) ends when the time is up. */
const TIME_IS_UP = "124";
/** A status from here up tells of a signal, and only Slurm knows whether it was its own. */
const SIGNALLED = 128;

/** Runs a simulator as Slurm job arrays. What it needs to resume is in files, so the driver may die at any moment. */
export class SlurmExecutor implements Executor {
  readonly firstPause: number;
  readonly tidy?: (folder: string) => void;
  private readonly folder: string;
  private readonly queue: Queue;
  private readonly submitter: Submitter;
  /** The tasks of earlier drivers, by key. */
  private readonly inherited = new Map<string, Place>();
  private readonly tasks = new Set<Task>();
  /** Those that were under way when the study stopped. */
  private readonly stopped = new Set<Task>();
  private readonly closing = new AbortController();
  private watching?: Promise<void>;
  /** Calls of Slurm's programs. They may hang, and results are collected meanwhile. */
  private readonly calls = new Map<"squeue" | "sbatch", Promise<void>>();
  private listing?: Listing;
  private listedAt = -Infinity;
  private lastNews = performance.now();
  /** Run folders to remove at the end. */
  private readonly unusedFolders = new Set<string>();

  constructor(
    private readonly simulator: Simulator,
    private readonly settings: SlurmSettings,
  ) {
    this.firstPause = simulator.firstPause;
    this.tidy = simulator.tidy;
    const { journal, tell } = settings;
    const name = journal === undefined ? "spacefill-slurm-" : `${journal}.slurm`;
    const notices = new Notices(tell);
    try {
      if (journal !== undefined) mkdirSync(name, { recursive: true });
      const folder = realpathSync(journal === undefined ? mkdtempSync(resolve(name)) : name);
      this.folder = folder;
      this.queue = new Queue(folder, notices);
      const { signal } = this.closing;
      this.submitter = new Submitter({ ...settings, folder, command: simulator.command, notices, signal });
      for (const array of this.submitter.arrays.keys()) this.inherit(array);
    } catch (error) {
      throw fileError("use", name, error);
    }
  }

  private inherit(array: JobArray): void {
    const isWithdrawn = array.is("withdrawn");
    for (const [index, key] of array.keys.entries()) {
      if (array.is(`${index}.replaced`) || (isWithdrawn && array.statusOf(index) !== "0")) continue;
      if (existsSync(array.runFolderOf(index) ?? ".")) this.inherited.set(key, { array, index });
    }
  }

  execute(attempt: Attempt): Promise<unknown> {
    return this.simulator.follow(
      () =>
        new Promise((resolve, reject) => {
          const task: Task = { attempt, resolve, reject, place: this.inherited.get(attempt.key), losses: 0 };
          this.tasks.add(task);
          attempt.signal.addEventListener("abort", () => this.tasks.delete(task) && this.stopped.add(task));
          this.lastNews = performance.now();
          this.watching ??= this.watch();
        }),
    );
  }

  private pauseFor(what: keyof typeof BETWEEN_LOOKS): number {
    const [least, most] = BETWEEN_LOOKS[what].map(paced);
    // However short the others are, the loop must let runs that are asked for together become one array.
    return clamp((performance.now() - this.lastNews) / 5, Math.max(least, 50), most);
  }

  private async watch(): Promise<void> {
    const { signal } = this.closing;
    try {
      while (this.tasks.size > 0) {
        await sleep(this.pauseFor("files"), undefined, { signal });
        this.collect();
        const isBusy = () => [...this.tasks].some(({ place }) => place && !this.submitter.doubtful.has(place.array));
        if (this.submitter.isReady)
          this.call("sbatch", () => this.submitter.submit(this.waiting(), this.listing, isBusy));
        if (this.submitter.arrays.size > 0 && performance.now() - this.listedAt >= this.pauseFor("queue"))
          this.call("squeue", () => this.list());
      }
    } catch (error) {
      if (!signal.aborted) this.abandon(error);
    }
    this.watching = undefined;
  }

  private call(program: "squeue" | "sbatch", work: () => Promise<void>): void {
    if (this.calls.has(program)) return;
    const call = work().catch((error) => this.abandon(error));
    this.calls.set(
      program,
      call.then(() => void this.calls.delete(program)),
    );
  }

  private abandon(error: unknown): void {
    for (const task of this.tasks) task.reject(fileError("use", this.folder, error));
    this.tasks.clear();
  }

  /** The queue is read before the files, so a task that has left it has written all that it will. */
  private async list(): Promise<void> {
    const listing = await this.queue.poll(this.closing.signal);
    this.listedAt = performance.now();
    this.listing = listing ?? this.listing;
    if (listing) this.collect(listing);
  }

  private waiting(): Waiting[] {
    return [...this.tasks]
      .filter(({ place }) => !place)
      .map((task) => ({
        plan: () => {
          const { attempt } = task;
          task.unusedFolder ??= this.simulator.folderFor(attempt);
          if (task.unusedFolder) this.unusedFolders.add(task.unusedFolder);
          return { ...attempt, request: requestFor(attempt.inputs), folder: task.unusedFolder };
        },
        place: (array, index) => {
          if (task.unusedFolder) this.unusedFolders.delete(task.unusedFolder);
          [task.place, task.unusedFolder] = [{ array, index }, undefined];
        },
      }));
  }

  /** A simulator that ended by itself needs only its files. Any other task waits for Slurm's word. */
  private collect(listing?: Listing): void {
    const { arrays, doubtful } = this.submitter;
    const contents = new Map<JobArray, Set<string>>();
    const lost = new Map<string, number[]>();
    for (const task of this.tasks) {
      const { place } = task;
      if (!place) continue;
      const { array, index } = place;
      const files = contents.get(array) ?? array.list();
      contents.set(array, files);
      const status = files.has(`${index}.status`) ? array.statusOf(index) : "";
      let fate: Fate | undefined;
      if (status !== "" && Number(status) < SIGNALLED && existsSync(array.outputsOf(index).stdout))
        this.conclude(task, place, status);
      else if (files.has(`${index}.replaced`)) this.replace(task, place);
      else if (files.has(`${index}.requeued`)) fate = { kind: "lost", cause: PREEMPTED };
      else if (listing && !doubtful.has(array) && listing.askedAt > (arrays.get(array) ?? 0))
        fate = files.has(`${index}.unshared`) ? { kind: "unshared" } : this.fateIn(listing, place, status);
      if (fate?.kind === "answered") this.conclude(task, place, status);
      if (fate?.kind === "failed") this.fail(task, place, fate.cause);
      if (fate?.kind === "unshared") fate = this.unshared(place);
      if (fate?.kind !== "lost") continue;
      if (fate.cause !== PREEMPTED && ++task.losses >= MOST_LOSSES)
        this.fail(
          task,
          place,
          `the Slurm task was lost ${MOST_LOSSES} times in a row; the last time it was ${fate.cause}`,
        );
      else {
        this.replace(task, place);
        lost.set(fate.cause, [...(lost.get(fate.cause) ?? []), task.attempt.run]);
      }
    }
    for (const [cause, runs] of lost) {
      const which = `run${runs.length > 1 ? "s" : ""} ${listed(runs.map(String), "and", 6)}`;
      this.settings.tell(`${counted(runs.length, "Slurm task")} to be submitted again (${which}): ${cause}`);
    }
  }

  private fateIn(listing: Listing, place: Place, status: string): Fate | undefined {
    const { array, index, endedAt = listing.askedAt } = place;
    const state = listing.stateOf(array, index);
    if (state !== undefined && !hasEnded(state)) {
      place.endedAt = undefined;
      return undefined;
    }
    place.endedAt = endedAt;
    const isOverdue = listing.askedAt - endedAt >= paced(FILE_DELAY);
    return fateOf({ status, state, isOverdue, log: array.logOf(index), hasStarted: array.jobOf(index) !== undefined });
  }

  /** One node may lack a file system. If no task has ever got a result back, they all do. */
  private unshared({ array, index }: Place): Fate {
    const folder = array.runFolderOf(index);
    const cause = `unable to use ${this.folder}${folder ? ` or ${folder}` : ""} from its node`;
    const hasResults = (it: JobArray) => [...it.list()].some((name) => name.endsWith(".status"));
    if ([...this.submitter.arrays.keys()].some(hasResults)) return { kind: "lost", cause };
    throw new InputError(`a Slurm task was ${cause}; start from a folder that the nodes share`);
  }

  private replace(task: Task, { array, index }: Place): void {
    array.mark(`${index}.replaced`);
    const folder = array.runFolderOf(index);
    // Not now, lest the next attempt get its name while a stray process still writes to it.
    if (folder && (this.tidy || array.jobOf(index) === undefined)) this.unusedFolders.add(folder);
    task.place = undefined;
    this.lastNews = performance.now();
  }

  private conclude(task: Task, place: Place, status: string): void {
    const { timeout } = this.settings;
    if (status === TIME_IS_UP && timeout !== undefined) this.fail(task, place, timedOut(timeout));
    else if (status !== "0") this.fail(task, place, `the simulator ended with status ${status}`);
    else {
      try {
        this.answer(task, place);
      } catch (error) {
        this.fail(task, place, error as Error);
      }
    }
  }

  /** For a task that ended with status 0. It throws if an output is missing. */
  private answer(task: Task, place: Place): void {
    const folder = place.array.runFolderOf(place.index);
    task.resolve(this.simulator.answer(streamsOf(place), folder));
    this.settle(task, folder);
  }

  private fail(task: Task, place: Place, cause: string | Error): void {
    const { array, index } = place;
    // It may have failed in the outage for which its array was withdrawn.
    if (array.is("withdrawn")) return void this.replace(task, place);
    let folder = array.runFolderOf(index);
    if (folder === undefined) {
      // The array's folder will be removed.
      folder = this.simulator.folders.prepare(task.attempt);
      for (const [stream, file] of Object.entries(array.outputsOf(index)))
        if (existsSync(file)) copyFileSync(file, join(folder, OWN_FILES[stream as keyof Streams]));
    }
    task.reject(cause instanceof Error ? cause : this.simulator.failure(cause, streamsOf(place), array.logOf(index)));
    this.settle(task, folder);
  }

  private settle(task: Task, folder?: string): void {
    const { place } = this.simulator.folders;
    // As the user named it, also for the task of an earlier driver.
    if (folder !== undefined) task.attempt.keptIn(join(place, relative(place, folder)));
    this.tasks.delete(task);
    this.stopped.delete(task);
    this.lastNews = performance.now();
  }

  /** Takes the answers of the tasks that were stopped, but have ended well all the same. */
  private collectStopped(): void {
    for (const task of this.stopped) {
      const { place } = task;
      try {
        if (place?.array.statusOf(place.index) === "0") this.answer(task, place);
      } catch {
        // A failure is for the next start to judge.
      }
    }
  }

  async close(ending: Ending): Promise<void> {
    this.closing.abort();
    // Before Slurm's programs, which may hang until a second signal ends this process.
    this.collectStopped();
    await Promise.all([this.watching, ...this.calls.values()]);
    const arrays = [...this.submitter.arrays.keys()];
    const canResume = ending !== "finished" && this.settings.journal !== undefined && arrays.length > 0;
    // After a shutdown or a fault of the driver's, the tasks go on, and the next start picks them up.
    const areEnded = !(canResume && ending === "broken") && (await this.cancelAll(arrays));
    this.collectStopped();
    for (const task of this.stopped) task.reject(task.attempt.signal.reason);
    for (const folder of this.unusedFolders) this.simulator.folders.remove(folder);
    if (areEnded && canResume) for (const array of arrays) array.mark("withdrawn");
    // A finished study is not to be lost over tidying up.
    else if (areEnded) await rm(this.folder, { recursive: true, force: true, maxRetries: 5 }).catch(() => {});
    this.simulator.close();
  }

  /** Tells whether no task can be left in the queue. */
  private async cancelAll(arrays: readonly JobArray[]): Promise<boolean> {
    const isDone = (array: JobArray) => {
      const files = array.list();
      return array.keys.every((_, index) => files.has(`${index}.status`) || files.has(`${index}.replaced`));
    };
    try {
      if (!arrays.every(isDone) || this.submitter.hasSentTwice) await cancel((await this.queue.list()).liveJobs);
      return true;
    } catch (error) {
      this.settings.tell(`${(error as Error).message}\nTasks may be left in the queue, so ${this.folder} is kept`);
      return false;
    }
  }
}

function streamsOf({ array, index }: Place): Streams {
  const { stdout, stderr } = array.outputsOf(index);
  return { stdout: streamIn(stdout), stderr: streamIn(stderr) };
}
