import * as twin from "./js/index.js";
import { type Backend, type Kernels, MEMORY_LIMIT, MemoryLimitError, type Shared, unwrap } from "./kernels.js";

const kernels = Object.fromEntries(
  Object.entries(twin).map(([name, kernel]) => [
    name,
    (...args: (number | Shared<unknown>)[]) =>
      (kernel as (...args: unknown[]) => unknown)(...args.map((arg) => (typeof arg === "number" ? arg : arg.data))),
  ]),
) as Kernels;

/** The pure-JavaScript back end. It counts bytes only so that both back ends refuse the same jobs. */
export function openTwin(): Backend {
  const allocate = <T>(bytes: number, make: () => T): Shared<T> => {
    if (backend.used + bytes > MEMORY_LIMIT) throw new MemoryLimitError(backend.used + bytes);
    backend.used += bytes;
    return { pointer: 0, data: make() };
  };
  const backend: Backend = {
    name: "js",
    kernels,
    calculate: twin.calculate,
    used: 0,
    floats: (length) => allocate(8 * length, () => new Float64Array(length)),
    ints: (length) => allocate(4 * length, () => new Int32Array(length)),
    record: (_name, fields) => ({ pointer: 0, data: unwrap(fields) }),
    close: () => {},
  };
  return backend;
}
