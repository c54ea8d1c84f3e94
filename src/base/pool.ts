// Shares independent pieces of work among threads. The job's own thread works too, and does whatever no worker does.
import type { Job, Progress } from "./job.js";
import { joinParent, startThread, type Thread } from "./threads.js";

/** Workers are started once the pace has been watched so long, if the pieces that wait would take so long. */
const SECONDS = { watched: 0.05, waiting: 0.8 };
/** A worker is handed so many short pieces ahead, since its news is heard only between two pauses. */
const AHEAD = { pieces: 16, seconds: 0.1 };

export interface Schedule {
  count: number;
  phase: Progress["phase"];
  /** If so many pieces at the start all come to nothing, the others are not done. */
  patience?: number;
}

export interface Workers {
  most: number;
  /** A script that calls `servePieces`. It is loaded only if the work is long enough. */
  source(): Promise<string>;
  /** What a worker needs before its first piece. */
  setup(): unknown;
  /** Gives an output the classes that it lost on the way. */
  revive<T>(output: T): T;
}

/** A piece reports its own progress, from 0 to 1, and may come to nothing. */
type Piece<Output> = (index: number) => Promise<Output | undefined>;

type Order = { setup: unknown } | { index: number };

type News =
  | { type: "ready" | "failed" }
  | { type: "progress"; fraction: number }
  | { type: "done"; output: unknown; evaluations: number; stopReason: Job["stopReason"] };

class ThreadPool<Output> {
  readonly outputs: (Output | undefined)[];
  private readonly waiting: number[];
  /** The progress of each piece that is under way. */
  private readonly underWay = new Map<number, number>();
  private finished = 0;
  private readonly started: number;
  private readonly threads: Thread<Order>[] = [];
  /** For each worker that is ready, the way to hand it pieces. */
  private readonly suppliers = new Set<() => void>();
  private unstarted: number;
  private isOver = false;
  private hasOutput = false;

  constructor(
    private readonly job: Job,
    private readonly schedule: Schedule,
    private readonly workers: Workers,
  ) {
    const { count } = schedule;
    this.unstarted = workers.most;
    this.outputs = Array.from({ length: count }, () => undefined);
    this.waiting = Array.from({ length: count }, (_, i) => count - 1 - i);
    this.started = job.seconds;
  }

  get fraction(): number {
    let done = this.finished;
    for (const part of this.underWay.values()) done += part;
    return done / this.schedule.count;
  }

  get isBusy(): boolean {
    return this.underWay.size > 0;
  }

  private get secondsEach(): number {
    return (this.job.seconds - this.started) / (this.fraction * this.schedule.count);
  }

  /** Until there is an output to show, the time limit is not heeded. */
  take(): number | undefined {
    const index = this.waiting.at(-1);
    const { patience = Infinity } = this.schedule;
    if (index === undefined || (this.hasOutput ? this.job.outOfTime() : index >= patience)) return undefined;
    this.underWay.set(index, 0);
    return this.waiting.pop();
  }

  note(index: number, fraction: number): void {
    this.underWay.set(index, Math.min(fraction, 1));
    if (this.unstarted === 0 || this.job.seconds - this.started < SECONDS.watched || this.fraction === 0) return;
    const seconds = Math.min(this.secondsEach * this.waiting.length, this.job.secondsLeft);
    if (seconds < SECONDS.waiting) return;
    const count = Math.min(this.unstarted, this.waiting.length, Math.floor((2 * seconds) / SECONDS.waiting));
    this.unstarted = 0;
    this.job.awaited = this.workers.source().then(
      (source) => {
        for (let i = 0; i < count && !this.isOver; i++) this.startWorker(source);
      },
      () => undefined,
    );
  }

  finish(index: number, output: Output | undefined): void {
    this.hasOutput ||= output !== undefined;
    this.outputs[index] = output;
    this.underWay.delete(index);
    this.finished++;
  }

  /** The pieces of a worker that fails go back in line, so any error of theirs is raised on the job's own thread. */
  private startWorker(source: string): void {
    const { job } = this;
    const held: number[] = [];
    let thread: Thread<Order> | undefined;
    const fail = () => {
      thread?.stop();
      thread = undefined;
      for (const index of held.splice(0)) {
        this.underWay.delete(index);
        this.waiting.push(index);
      }
    };
    const supply = () => {
      const wanted = Math.min(AHEAD.pieces, 1 + Math.floor(AHEAD.seconds / this.secondsEach));
      while (thread && held.length < wanted) {
        const index = this.take();
        if (index === undefined) break;
        held.push(index);
        thread.send({ index });
      }
    };
    const receive = (news: News) => {
      if (!thread || this.isOver) return;
      if (news.type === "failed") return fail();
      if (news.type === "progress") {
        if (held.length > 0) this.note(held[0], news.fraction);
        return;
      }
      if (news.type === "done") {
        this.finish(held.shift() as number, this.workers.revive(news.output as Output));
        job.evaluations += news.evaluations;
        if (news.stopReason !== "done") job.stopReason = news.stopReason;
      }
      this.suppliers.add(supply);
      this.supply();
    };
    try {
      thread = startThread<Order, News>(source, receive, fail);
      this.threads.push(thread);
      thread.send({ setup: this.workers.setup() });
    } catch {
      fail();
    }
  }

  supply(): void {
    for (const supply of this.suppliers) supply();
  }

  close(): void {
    this.isOver = true;
    for (const thread of this.threads) thread.stop();
  }
}

/** The pieces' outputs in order, leaving out those that came to nothing or found no time. */
export async function sharePieces<Output>(
  job: Job,
  schedule: Schedule,
  piece: Piece<Output>,
  workers: Workers,
): Promise<Output[]> {
  const { threads } = job;
  const pool = new ThreadPool<Output>(job, schedule, workers);
  // A piece may have pieces of its own.
  if (schedule.count > 1) job.threads = 1;
  try {
    for (let index = pool.take(); index !== undefined || pool.isBusy; index = pool.take()) {
      if (index === undefined) await new Promise((resolve) => setTimeout(resolve, 5));
      else {
        const own = index;
        pool.supply();
        const overall = (fraction: number) => {
          pool.note(own, fraction);
          return pool.fraction;
        };
        const output = await job.reporting(overall, () => piece(own));
        pool.note(own, 1);
        pool.finish(own, output);
      }
      await job.pause(schedule.phase, pool.fraction);
    }
  } finally {
    job.threads = threads;
    pool.close();
  }
  return pool.outputs.filter((output) => output !== undefined);
}

export interface Prepared {
  job: Job;
  piece(index: number): unknown;
}

/** Within a worker: prepares a job from the setup, and then does the pieces that it is handed. */
export function servePieces<Setup>(
  prepare: (setup: Setup, onProgress: (progress: Progress) => void) => Promise<Prepared>,
): void {
  let prepared: Prepared;
  async function obey(order: Order): Promise<News> {
    if ("setup" in order) {
      prepared = await prepare(order.setup as Setup, ({ fraction }) => send({ type: "progress", fraction }));
      return { type: "ready" };
    }
    const { job, piece } = prepared;
    const before = job.evaluations;
    const output = await piece(order.index);
    return { type: "done", output, evaluations: job.evaluations - before, stopReason: job.stopReason };
  }
  const fail = (): void => send({ type: "failed" });
  // Orders arrive while a piece pauses, and must wait for it: pieces share the core's memory.
  let line = Promise.resolve();
  const send = joinParent<News, Order>((order) => {
    line = line
      .then(() => obey(order))
      .then(send)
      .catch(fail);
  }, fail);
}
