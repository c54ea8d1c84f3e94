// The only code that knows WebAssembly's memory and the loader.
import { instantiateSync } from "@assemblyscript/loader";
import { binary, layouts } from "../build/core.js";
import {
  type Backend,
  type Floats,
  type Handles,
  type Ints,
  type Kernels,
  MEMORY_LIMIT,
  MemoryLimitError,
  type Shared,
  unwrap,
} from "./kernels.js";
import type { Records } from "./records.js";

const PAGE = 65536;
/** Memory cannot shrink, so an instance that grew past this is left to the garbage collector. */
const LARGEST_KEPT = 64 * 2 ** 20;

type RawKernel = (...args: number[]) => number;
type ViewType<T> = new (buffer: ArrayBuffer, byteOffset: number, length: number) => T;

type Argument = number | Shared<unknown> | undefined;

const numberOf = (argument: Argument): number => (typeof argument === "object" ? argument.pointer : (argument ?? 0));

/** No kernel has more than seven parameters. A list of them would be garbage at every call. */
const withHandles =
  (kernel: RawKernel) => (a: Argument, b: Argument, c: Argument, d: Argument, e: Argument, f: Argument, g: Argument) =>
    kernel(numberOf(a), numberOf(b), numberOf(c), numberOf(d), numberOf(e), numberOf(f), numberOf(g));

class SharedArray<T extends Float64Array | Int32Array> implements Shared<T> {
  private view?: T;

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly View: ViewType<T>,
    readonly pointer: number,
    private readonly length: number,
  ) {}

  get data(): T {
    if (!this.view?.length) this.view = new this.View(this.memory.buffer, this.pointer, this.length);
    return this.view;
  }
}

class SharedRecord<T> implements Shared<T> {
  private views?: { of: ArrayBuffer; fields: T };

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly fields: Handles<T>,
    readonly pointer: number,
  ) {}

  get data(): T {
    const { buffer } = this.memory;
    if (this.views?.of !== buffer) this.views = { of: buffer, fields: unwrap(this.fields) };
    return this.views.fields;
  }
}

let compiled: Promise<WebAssembly.Module> | undefined;
let spare: WasmBackend | undefined;

class WasmBackend implements Backend {
  readonly name = "wasm";
  readonly kernels: Kernels;
  readonly calculate: RawKernel;
  readonly memory: WebAssembly.Memory;
  used = 0;
  private readonly base: number;
  private whole?: { bytes: Uint8Array; fields: DataView };

  constructor(exports: WebAssembly.Exports) {
    const { memory, heapBase, ...kernels } = exports;
    this.memory = memory as WebAssembly.Memory;
    this.base = Math.ceil((heapBase as RawKernel)() / 64) * 64;
    this.calculate = kernels.calculate as RawKernel;
    const bound = Object.entries(kernels).map(([name, kernel]) => [name, withHandles(kernel as RawKernel)]);
    this.kernels = Object.fromEntries(bound) as Kernels;
  }

  /** Of the whole memory. Its growth empties them. */
  private get views(): { bytes: Uint8Array; fields: DataView } {
    if (!this.whole?.bytes.length)
      this.whole = { bytes: new Uint8Array(this.memory.buffer), fields: new DataView(this.memory.buffer) };
    return this.whole;
  }

  private allocate(bytes: number): number {
    const pointer = this.base + this.used;
    const end = pointer + Math.ceil(bytes / 64) * 64;
    if (end > MEMORY_LIMIT) throw new MemoryLimitError(end);
    const { bytes: all } = this.views;
    const size = all.length;
    // Fresh pages are zero already, and stay unmapped until they are touched.
    all.fill(0, pointer, end);
    if (end > size) {
      try {
        this.memory.grow(Math.ceil((Math.min(Math.max(end, 1.5 * size), MEMORY_LIMIT) - size) / PAGE));
      } catch {
        throw new MemoryLimitError(end);
      }
    }
    this.used = end - this.base;
    return pointer;
  }

  floats(length: number): Floats {
    return new SharedArray(this.memory, Float64Array, this.allocate(8 * length), length);
  }

  ints(length: number): Ints {
    return new SharedArray(this.memory, Int32Array, this.allocate(4 * length), length);
  }

  record<Name extends keyof Records>(name: Name, fields: Handles<Records[Name]>): Shared<Records[Name]> {
    const layout = layouts[name];
    const pointer = this.allocate(8 * layout.length);
    const view = this.views.fields;
    for (let k = 0, at = pointer; k < layout.length; k++) {
      const value = numberOf((fields as Record<string, Argument>)[layout[k][0]]);
      if (layout[k][1] === "f64") {
        at += at % 8;
        view.setFloat64(at, value, true);
        at += 8;
      } else {
        view.setInt32(at, value, true);
        at += 4;
      }
    }
    return new SharedRecord(this.memory, fields, pointer);
  }

  close(): void {
    this.used = 0;
    if (this.memory.buffer.byteLength <= LARGEST_KEPT) spare = this;
  }
}

function decoded(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** An instance for one job alone, so that jobs which overlap in time never share memory. */
export async function openWasm(): Promise<Backend> {
  const reused = spare;
  spare = undefined;
  if (reused) return reused;
  compiled ??= WebAssembly.compile(decoded(binary));
  // The loader's `instantiate` looks for `Response`, which makes Node load its whole HTTP client.
  return new WasmBackend(instantiateSync(await compiled, {}).instance.exports);
}
