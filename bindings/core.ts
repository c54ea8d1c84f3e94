import type { Backend, BackendName, Floats, Ints, Kernels } from "./kernels.js";
import { OPERATIONS, type Operation } from "./records.js";
import { openWasm } from "./wasm.js";

const [EXP, LOG, POW] = (["exp", "log", "pow"] as const).map((name) => OPERATIONS.indexOf(name));

/** A count rounded up to whole blocks of eight. */
export const padded = (count: number): number => (count + 7) & ~7;

/** One job's kernels, memory and elementary functions. */
export class Core {
  readonly name: BackendName;
  readonly kernels: Kernels;
  readonly record: Backend["record"];

  constructor(private readonly backend: Backend) {
    this.name = backend.name;
    this.kernels = backend.kernels;
    this.record = backend.record.bind(backend);
  }

  /** So many zeros, or a copy of the given numbers (which must not be a view of the core's memory). */
  floats(content: number | ArrayLike<number>): Floats {
    if (typeof content === "number") return this.backend.floats(content);
    const array = this.backend.floats(content.length);
    array.data.set(content);
    return array;
  }

  ints(content: number | ArrayLike<number>): Ints {
    if (typeof content === "number") return this.backend.ints(content);
    const array = this.backend.ints(content.length);
    array.data.set(content);
    return array;
  }

  /** Points given row by row, in the blocked layout that the distance kernels read. */
  blocks(rows: Float64Array, count: number, dimension: number): Floats {
    const blocks = this.floats(padded(count) * dimension);
    this.scope(() => this.kernels.pack(this.floats(rows), count, dimension, blocks));
    return blocks;
  }

  /** Frees what `work` allocates once it returns or throws. */
  scope<T>(work: () => T): T {
    const mark = this.backend.used;
    try {
      return work();
    } finally {
      this.backend.used = mark;
    }
  }

  async scopeAsync<T>(work: () => Promise<T>): Promise<T> {
    const mark = this.backend.used;
    try {
      return await work();
    } finally {
      this.backend.used = mark;
    }
  }

  // JavaScript's own exp, log, sin and ** differ between engines, and would change a design's rows.
  calculate(operation: Operation, a: number, b = 0, c = 0): number {
    return this.backend.calculate(OPERATIONS.indexOf(operation), a, b, c);
  }

  exp(x: number): number {
    return this.backend.calculate(EXP, x, 0, 0);
  }

  log(x: number): number {
    return this.backend.calculate(LOG, x, 0, 0);
  }

  pow(x: number, y: number): number {
    return this.backend.calculate(POW, x, y, 0);
  }

  close(): void {
    this.backend.close();
  }
}

/** With no back end named, WebAssembly, or its twin where the platform refuses WebAssembly or SIMD. */
export async function openCore(name?: BackendName): Promise<Core> {
  if (name !== "js") {
    try {
      return new Core(await openWasm());
    } catch (error) {
      if (name === "wasm") throw error;
    }
  }
  const { openTwin } = await import("./twin.js");
  return new Core(openTwin());
}
