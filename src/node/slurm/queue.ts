import { sep } from "node:path";
import { counted } from "../../base/words.js";
import { paced } from "../pace.js";
import type { JobArray } from "./array.js";
import { hasEnded, type QueuedTask, queuedTasks, SlurmError } from "./commands.js";
import { ADVICE, reasonOf } from "./reasons.js";

/** One failure of squeue is common on a busy controller. So many in a row are news. */
const FAILURES_TO_TELL = 2;
/** Milliseconds before the same thing is said again. */
const BETWEEN_REMINDERS = 1_800_000;

/** Tells the user something, unless that topic has come up lately. */
export class Notices {
  private readonly toldAt = new Map<string, number>();

  constructor(private readonly send: (message: string) => void) {}

  tell(topic: string, message: string): void {
    if (Date.now() - (this.toldAt.get(topic) ?? -Infinity) < paced(BETWEEN_REMINDERS)) return;
    this.toldAt.set(topic, Date.now());
    this.send(message);
  }

  /** Says that a trouble is over, if it was told of. */
  retract(topic: string, message: string): void {
    if (this.toldAt.delete(topic)) this.send(message);
  }
}

/** What squeue said of one study's tasks at one moment. */
export class Listing {
  private readonly byArray = new Map<string, Map<number, QueuedTask[]>>();

  constructor(
    readonly tasks: readonly QueuedTask[],
    folder: string,
    /** When squeue was asked, by `performance.now`. */
    readonly askedAt: number,
  ) {
    for (const task of tasks) {
      const array = task.script.slice(0, task.script.indexOf(`${sep}task.sh`, folder.length));
      const indices = this.byArray.get(array) ?? new Map<number, QueuedTask[]>();
      this.byArray.set(array, indices.set(task.index, [...(indices.get(task.index) ?? []), task]));
    }
  }

  has(array: JobArray): boolean {
    return this.byArray.has(array.folder);
  }

  /** Of an array that was submitted twice, a job that may still run counts, or else the one that started the task. */
  stateOf(array: JobArray, index: number): string | undefined {
    const copies = this.byArray.get(array.folder)?.get(index) ?? [];
    const live = copies.find(({ state }) => !hasEnded(state));
    const owner = live || copies.length === 0 ? undefined : array.jobOf(index);
    return (live ?? copies.find(({ job }) => owner === undefined || job === owner))?.state;
  }

  get liveJobs(): string[] {
    return [...new Set(this.tasks.filter(({ state }) => !hasEnded(state)).map(({ job }) => job))];
  }
}

/** Asks squeue about the tasks whose scripts are in a folder, and tells the user what keeps them. */
export class Queue {
  private failures = 0;

  constructor(
    private readonly folder: string,
    private readonly notices: Notices,
  ) {}

  async list(signal?: AbortSignal): Promise<Listing> {
    const askedAt = performance.now();
    const own = (await queuedTasks(signal)).filter(({ script }) => script.startsWith(this.folder + sep));
    return new Listing(own, this.folder, askedAt);
  }

  /** Gives nothing if squeue fails: a controller that does not answer says nothing about the tasks. */
  async poll(signal: AbortSignal): Promise<Listing | undefined> {
    try {
      const listing = await this.list(signal);
      this.failures = 0;
      this.notices.retract("squeue", "Slurm's squeue answers again");
      this.explain(listing.tasks.filter(({ state, reason }) => state === "PENDING" && reasonOf(reason) !== "none"));
      return listing;
    } catch (error) {
      if (!(error instanceof SlurmError)) throw error;
      if (!signal.aborted && ++this.failures >= FAILURES_TO_TELL)
        this.notices.tell(
          "squeue",
          `${error.message}\nsqueue keeps failing. Results are still collected, and it is tried again`,
        );
      return undefined;
    }
  }

  private explain(pending: readonly QueuedTask[]): void {
    for (const reason of new Set(pending.map((task) => task.reason))) {
      const count = pending.filter((task) => task.reason === reason).length;
      const advice = ADVICE[reasonOf(reason)];
      this.notices.tell(reason, `${counted(count, "task")} pending on Slurm (${reason})${advice ? `: ${advice}` : ""}`);
    }
  }
}
