import type * as twin from "./js/index.js";
import type { Records } from "./records.js";

/**
 * An array or record in the core's memory. Any allocation may move that memory and empty the views of it,
 * so keep the handle and read `data` afresh after anything that could allocate.
 */
export interface Shared<T> {
  readonly pointer: number;
  readonly data: T;
}
export type Floats = Shared<Float64Array>;
export type Ints = Shared<Int32Array>;

/** The fields of a record or the arguments of a kernel, with handles in place of arrays and records. */
export type Handles<T> = { [K in keyof T]: T[K] extends number ? number : Shared<T[K]> };

/** The hot loops. The twin's signatures are the definition; each kernel is described in assembly/. */
export type Kernels = {
  [Name in keyof typeof twin]: (typeof twin)[Name] extends (...args: infer Args) => infer Result
    ? (...args: Handles<Args>) => Result
    : never;
};

export type BackendName = "wasm" | "js";

/** What WebAssembly and its twin each provide. Allocations are zeroed, and are freed like a stack. */
export interface Backend {
  readonly name: BackendName;
  readonly kernels: Kernels;
  /** `calculate` without the cost of unwrapping handles. */
  readonly calculate: typeof twin.calculate;
  floats(length: number): Floats;
  ints(length: number): Ints;
  record<Name extends keyof Records>(name: Name, fields: Handles<Records[Name]>): Shared<Records[Name]>;
  /** The number of bytes in use; setting it back frees all that came later. */
  used: number;
  close(): void;
}

/** A job may hold this many bytes in the core. Pointers then stay within a signed 32-bit integer. */
export const MEMORY_LIMIT = 2 ** 31 - 65536;

export class MemoryLimitError extends RangeError {
  constructor(readonly bytes: number) {
    super(`${bytes} bytes of working memory are not available`);
  }
}

/** A record's fields with the arrays in place of their handles. */
export function unwrap<T>(fields: Handles<T>): T {
  const plain: Record<string, unknown> = { ...fields };
  for (const key in plain) if (typeof plain[key] !== "number") plain[key] = (plain[key] as Shared<unknown>).data;
  return plain as T;
}
