// Shares a routine's pieces among threads. The job's own thread works too, and does whatever no worker does.
import type { Progress } from "../../base/job.js";
import { Random } from "../../base/random.js";
import { startThread, type Thread } from "../../base/threads.js";
import type { Task } from "../task.js";
import { type Brief, type News, type Order, type Routine, revived } from "./protocol.js";

/** Workers are started once the pace has been watched so long, if the pieces that wait would take so long. */
const SECONDS = { watched: 0.05, waiting: 0.8 };
/** A worker is handed so many short pieces ahead, since its news is heard only between two pauses. */
const AHEAD = { pieces: 16, seconds: 0.1 };
/** Each worker gets a copy of the pool, and together they may have so many coordinates. */
const MOST_COPIED = 2 ** 23;

export interface Plan {
  count: number;
  phase: Progress["phase"];
  random: Random;
  /** If so many pieces at the start all come to nothing, the others are not done. */
  patience?: number;
}

class Crew<Output> {
  readonly outputs: (Output | undefined)[];
  private readonly waiting: number[];
  /** The progress of each piece that is under way. */
  private readonly underWay = new Map<number, number>();
  private finished = 0;
  private readonly started: number;
  private readonly threads: Thread<Order>[] = [];
  /** For each worker that is ready, the way to hand it pieces. */
  private readonly suppliers = new Set<() => void>();
  private isOver = false;
  private hasOutput = false;

  constructor(
    private readonly task: Task,
    private readonly plan: Plan,
    private readonly brief: () => Brief,
    private vacancies: number,
  ) {
    const { count } = plan;
    this.outputs = Array.from({ length: count }, () => undefined);
    this.waiting = Array.from({ length: count }, (_, i) => count - 1 - i);
    this.started = task.job.seconds;
  }

  get fraction(): number {
    let done = this.finished;
    for (const part of this.underWay.values()) done += part;
    return done / this.plan.count;
  }

  get isBusy(): boolean {
    return this.underWay.size > 0;
  }

  private get secondsEach(): number {
    return (this.task.job.seconds - this.started) / (this.fraction * this.plan.count);
  }

  /** Until there is an output to show, the time limit is not heeded. */
  take(): number | undefined {
    const index = this.waiting.at(-1);
    const { patience = Infinity } = this.plan;
    if (index === undefined || (this.hasOutput ? this.task.job.outOfTime() : index >= patience)) return undefined;
    this.underWay.set(index, 0);
    return this.waiting.pop();
  }

  note(index: number, fraction: number): void {
    this.underWay.set(index, Math.min(fraction, 1));
    if (this.vacancies === 0 || this.task.job.seconds - this.started < SECONDS.watched || this.fraction === 0) return;
    const seconds = Math.min(this.secondsEach * this.waiting.length, this.task.job.secondsLeft);
    if (seconds < SECONDS.waiting) return;
    const count = Math.min(this.vacancies, this.waiting.length, Math.floor((2 * seconds) / SECONDS.waiting));
    this.vacancies = 0;
    this.task.job.errand = import("../../../build/worker.js").then(
      ({ source }) => {
        for (let i = 0; i < count && !this.isOver; i++) this.hire(source);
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
  private hire(source: string): void {
    const { job } = this.task;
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
        this.finish(held.shift() as number, revived(news.output as Output));
        job.evaluations += news.evaluations;
        if (news.stopReason !== "done") job.stopReason = news.stopReason;
      }
      this.suppliers.add(supply);
      this.supply();
    };
    try {
      thread = startThread<Order, News>(source, receive, fail);
      this.threads.push(thread);
      thread.send({ brief: this.brief() });
    } catch {
      fail();
    }
  }

  supply(): void {
    for (const supply of this.suppliers) supply();
  }

  dismiss(): void {
    this.isOver = true;
    for (const thread of this.threads) thread.stop();
  }
}

/**
 * The outputs of `count` pieces, in order, leaving out those that came to nothing or found no time. A user's functions
 * cannot be sent to a worker, and pieces share a cap on evaluations, so with either they run one after another.
 */
export function sideBySide<Input, Output>(
  task: Task,
  routine: Routine<Input, Output>,
  input: Input,
  plan: Plan,
): Promise<Output[]> {
  const { job, compiled, metric, ...plain } = task;
  const { threads, core } = job;
  const { count, phase, random } = plan;
  const seed = random.below(2 ** 32);
  const brief = (): Brief => ({
    routine: routine.name,
    input,
    seed,
    backend: core.name,
    deadline: Date.now() + 1000 * job.secondsLeft,
    blueprint: compiled.blueprint,
    axes: metric.axes,
    task: plain,
  });
  return core.scopeAsync(async () => {
    const piece = await routine.prepare(task, input);
    const room = job.capped || compiled.callsFunctions ? 0 : Math.floor(MOST_COPIED / task.pool.points.data.length);
    const crew = new Crew<Output>(task, plan, brief, Math.min(threads - 1, room));
    // A piece may have pieces of its own.
    if (count > 1) job.threads = 1;
    try {
      for (let index = crew.take(); index !== undefined || crew.isBusy; index = crew.take()) {
        if (index === undefined) await new Promise((resolve) => setTimeout(resolve, 5));
        else {
          const own = index;
          crew.supply();
          const overall = (fraction: number) => {
            crew.note(own, fraction);
            return crew.fraction;
          };
          const output = await job.reporting(overall, () => piece(own, new Random(seed, own)));
          crew.note(own, 1);
          crew.finish(own, output);
        }
        await job.pause(phase, crew.fraction);
      }
    } finally {
      job.threads = threads;
      crew.dismiss();
    }
    return crew.outputs.filter((output) => output !== undefined);
  });
}
