import source from "built:worker";
import { type Remote, wrap } from "comlink";
import type { Engine } from "./worker.js";

// A page that was opened from a file may start no worker from another file, but may from a blob.
const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));

/** A worker that starts when it is first needed, and again after it was stopped. */
export class Background {
  private running?: { worker: Worker; engine: Remote<Engine>; failure: Promise<never> };

  /** A call that is under way when the worker is stopped never returns. */
  call<T>(work: (engine: Remote<Engine>) => Promise<T>): Promise<T> {
    if (!this.running) {
      const worker = new Worker(address);
      const failure = new Promise<never>((_, reject) =>
        worker.addEventListener("error", ({ message }) => {
          this.stop();
          reject(new Error(message ?? "the browser refused to start a worker"));
        }),
      );
      this.running = { worker, engine: wrap<Engine>(worker), failure };
    }
    return Promise.race([work(this.running.engine), this.running.failure]);
  }

  /** Ends the work at once, even inside a kernel, and frees its memory. */
  stop(): void {
    this.running?.worker.terminate();
    this.running = undefined;
  }
}

/** For checks and downloads, which must not wait for a run. */
export const errands = new Background();
export const runner = new Background();
/** For plots and fits. */
export const painter = new Background();
export const reader = new Background();
