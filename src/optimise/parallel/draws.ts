// The random draws of a gradient, several a step, shared with worker threads. A step may take under a millisecond, so the
// job's own thread hardly waits: it makes whichever draws are late. Each has its own seed, so their sum is the same.
import type { Job } from "../../base/job.js";
import { Points } from "../../base/points.js";
import type { News, Order } from "../../base/pool.js";
import { Random } from "../../base/random.js";
import { nextTurn, startThread, type Thread } from "../../base/threads.js";
import type { Objective } from "../../criteria/criterion.js";
import { addMultiple } from "../../numeric/vectors.js";
import type { DrawOrder, DrawSetup } from "./protocol.js";

/** In the time of draws. A worker that is later than this has probably lost its core. */
const PATIENCE = 2;
/** The weight of the last time in a typical one. */
const SMOOTHING = 0.2;

export const drawsOf = (objective: Objective, { runs, fixed, seed, first, end }: DrawOrder): Float64Array[] =>
  Array.from({ length: end - first }, (_, k) => objective.gradient(runs, fixed, new Random(seed, first + k)).data);

interface Worker {
  thread: Thread<Order>;
  isIdle: boolean;
  /** The list that its draws are for, and their first place in it. */
  owes?: { draws: Float64Array[]; first: number };
}

export class DrawPool {
  private readonly workers: Worker[] = [];
  /** Typical times: of a draw, and of the work between an order and its collection. */
  private readonly seconds = { draw: 0, between: 0 };

  constructor(private readonly job: Job) {}

  /** Workers take some time to start, so they do so before their objective is known. One that fails just stays away. */
  async start(count: number): Promise<void> {
    if (count < 1) return;
    try {
      const { source } = await import("../../../build/worker.js");
      for (let i = 0; i < count; i++) {
        const receive = (news: News) => {
          const { owes } = worker;
          if (news.type === "done" && owes)
            for (const [k, draw] of (news.output as Float64Array[]).entries()) owes.draws[owes.first + k] ??= draw;
          worker.isIdle = news.type === "ready" || news.type === "done";
        };
        const fail = () => receive({ type: "failed" });
        const worker: Worker = { thread: startThread<Order, News>(source, receive, fail), isIdle: false };
        this.workers.push(worker);
      }
    } catch {
      this.close();
    }
  }

  prepare(setup: DrawSetup): void {
    for (const { thread } of this.workers) thread.send({ setup });
  }

  /** Hands out some of `count` draws, and returns the way to have their sum. Other work fits in between. */
  order(objective: Objective, step: Pick<DrawOrder, "runs" | "fixed" | "seed">, count: number): () => Promise<Points> {
    const draws: Float64Array[] = [];
    const idle = this.workers.filter(({ isIdle }) => isIdle);
    const { job, seconds } = this;
    // All threads should end together. The job's own keeps a draw, by which to know their time.
    const even = (idle.length * (count + (seconds.between / seconds.draw || 0))) / (idle.length + 1);
    const handed = idle.length > 0 ? Math.min(Math.floor(even), count - 1) : 0;
    const ordered = job.seconds;
    for (const [k, worker] of idle.entries()) {
      const [first, end] = [k, k + 1].map((part) => Math.ceil((handed * part) / idle.length));
      if (first === end) continue;
      worker.isIdle = false;
      worker.owes = { draws, first };
      worker.thread.send({ index: 0, input: { ...step, first, end } satisfies DrawOrder });
    }
    return async () => {
      seconds.between += SMOOTHING * (job.seconds - ordered - seconds.between);
      const make = async (k: number) => {
        const start = job.seconds;
        [draws[k]] = drawsOf(objective, { ...step, first: k, end: k + 1 });
        seconds.draw += SMOOTHING * (job.seconds - start - seconds.draw);
        if (job.isPauseDue) await job.pause();
      };
      for (let k = count - 1; k >= handed; k--) await make(k);
      const deadline = job.seconds + PATIENCE * seconds.draw;
      // News is heard only between turns of the event loop.
      if (this.workers.length > 0) await nextTurn();
      for (let k = handed - 1; k >= 0; k--) {
        while (!draws[k] && job.seconds < deadline) await nextTurn();
        if (draws[k]) continue;
        await make(k);
        await nextTurn();
      }
      for (let k = 1; k < count; k++) addMultiple(draws[0], draws[k], 1);
      return new Points(step.runs.dimension, step.runs.count, draws[0]);
    };
  }

  close(): void {
    for (const { thread } of this.workers.splice(0)) thread.stop();
  }
}
