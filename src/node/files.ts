// Reading files, and the words for what goes wrong with them.
import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { InputError, SpacefillError } from "../base/errors.js";
import type { Bytes } from "../base/text.js";

export const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  EBUSY: "another program has it open",
  EACCES: "permission denied",
  // Windows says this of a file that is read-only or open, macOS of a protected folder, and sandboxes of anything.
  EPERM: "permission denied",
  EADDRINUSE: "it is in use",
};

/** A system call's fault in words, without its codes. Messages are of the form "ENOSPC: no space left on device, write". */
export function causeOf(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return CAUSES[code] ?? (message.startsWith(`${code}: `) ? message.slice(code.length + 2).split(",")[0] : message);
}

/** Any error as one that names the file. */
export function fileError(action: string, file: string, error: unknown): SpacefillError {
  if (error instanceof SpacefillError) return error;
  return new InputError(`cannot ${action} ${file}: ${causeOf(error)}`, { file });
}

/** Does some work on a file, whose faults become `fileError`s. */
export function onFile<T>(action: string, file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw fileError(action, file, error);
  }
}

/** Reads on from where the last read ended. 0 is the end. */
function readMore(descriptor: number, bytes: Uint8Array): number {
  for (;;) {
    try {
      return readSync(descriptor, bytes, 0, bytes.length, null);
    } catch (error) {
      // Windows ends a pipe with an error. A pipe that another program has made non-blocking has to be waited for.
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EOF") return 0;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

/** A file's bytes, or those of standard input for "-". Reading stops at the limit, since a pipe has no size to check. */
export function readBytes(file: string, mostBytes: number): Uint8Array {
  const tooLarge = () =>
    new InputError(`cannot read ${file}: it is larger than the limit of ${mostBytes / 2 ** 20} MiB`, { file });
  return onFile("read", file, () => {
    const size = file === "-" ? 0 : statSync(file).size;
    if (size > mostBytes) throw tooLarge();
    const descriptor = file === "-" ? 0 : openSync(file, "r");
    try {
      let bytes = Buffer.allocUnsafe(size + 65536);
      for (let length = 0; ; ) {
        const read = readMore(descriptor, bytes.subarray(length));
        if (read === 0) return bytes.subarray(0, length);
        length += read;
        if (length > mostBytes) throw tooLarge();
        if (length === bytes.length) bytes = Buffer.concat([bytes], 2 * length);
      }
    } finally {
      if (file !== "-") closeSync(descriptor);
    }
  });
}

/** So many bytes from a position on, or fewer if the file ends first. */
function readAt(descriptor: number, start: number, count: number): Buffer {
  const bytes = Buffer.allocUnsafe(count);
  let filled = 0;
  for (let read = 1; read > 0 && filled < count; filled += read)
    read = readSync(descriptor, bytes, filled, count - filled, start + filled);
  return bytes.subarray(0, filled);
}

/** A larger file is read anew, a part at a time, whenever it is needed. */
const MOST_BYTES_HELD = 16 * 2 ** 20;

/** As `readBytes`, but a large file stays on the disk, and open for as long as the process lasts. */
export function openBytes(file: string, mostBytes: number): Bytes {
  const size = file === "-" ? 0 : onFile("read", file, () => statSync(file).size);
  if (size <= MOST_BYTES_HELD || size > mostBytes) return readBytes(file, mostBytes);
  const descriptor = onFile("read", file, () => openSync(file, "r"));
  const { size: length, mtimeMs } = onFile("read", file, () => fstatSync(descriptor));
  const readPart = (start: number, end: number): Uint8Array => {
    const count = Math.max(Math.min(end, length) - start, 0);
    const bytes = readAt(descriptor, start, count);
    if (bytes.length < count || fstatSync(descriptor).mtimeMs !== mtimeMs) throw new Error("it changed while in use");
    return bytes;
  };
  return { length, subarray: (start, end) => onFile("read", file, () => readPart(start, end)) };
}

/** The last bytes of a file. */
export function readEnd(file: string, mostBytes: number): Buffer {
  const descriptor = openSync(file, "r");
  try {
    const { size } = fstatSync(descriptor);
    // An even start keeps UTF-16 in step.
    const start = 2 * Math.ceil(Math.max(size - mostBytes, 0) / 2);
    return readAt(descriptor, start, size - start);
  } finally {
    closeSync(descriptor);
  }
}
