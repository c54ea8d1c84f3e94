// Writing files so that nothing is lost: paths are checked first, and a file is replaced whole.
import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";

import { CAUSES, onFile } from "./files.js";

/** Creates the first of NAME, NAME-2, NAME-3 … that does not exist. `create` must fail for one that does. */
export function createUnique(stem: string, extension: string, create: (name: string) => void): string {
  for (let count = 1; ; count++) {
    const name = `${stem}${count > 1 ? `-${count}` : ""}${extension}`;
    try {
      create(name);
      return name;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
  }
}

/** Where writing to a path ends up, through any links. */
function destination(file: string): string {
  try {
    return realpathSync(file);
  } catch {
    return join(realpathSync(dirname(resolve(file))), basename(file));
  }
}

/** Whether a name stands for a device or a pipe, which is written to and never replaced. */
export function isStream(file: string): boolean {
  try {
    const stats = statSync(file);
    return file.startsWith("/dev/std") || !(stats.isFile() || stats.isDirectory());
  } catch {
    return false;
  }
}

const temporaryFor = (target: string): string =>
  join(dirname(target), `.${basename(target).slice(0, 100)}.${process.pid}.tmp`);

/** Finds out before the work starts that the outputs can be written, and would replace neither an input nor each other. */
export function checkOutputs(outputs: readonly string[], inputs: readonly string[]): void {
  const identity = (file: string) => {
    const stats = statSync(file, { throwIfNoEntry: false, bigint: true });
    return stats ? `${stats.dev} ${stats.ino}` : destination(file);
  };
  const taken = new Map<string, string>();
  for (const file of inputs.filter((input) => input !== "-"))
    onFile("read", file, () => taken.set(identity(file), `that would replace the input ${file}`));
  for (const file of outputs) {
    onFile("write", file, () => {
      const stats = statSync(file, { throwIfNoEntry: false });
      if (stats?.isDirectory() || /[\\/]$|^$/.test(file)) throw new Error(CAUSES.EISDIR);
      if (stats) accessSync(file, constants.W_OK);
      if (isStream(file)) return;
      const clash = taken.get(identity(file));
      if (clash) throw new Error(`${clash}; choose another name`);
      taken.set(identity(file), "it is named for two outputs");
      const temporary = temporaryFor(destination(file));
      closeSync(openSync(temporary, "wx"));
      rmSync(temporary);
    });
  }
}

/** What a file is to hold. A function gives a large text in pieces, afresh at each call. */
export type Content = string | Uint8Array | (() => Iterable<string>);

export const piecesOf = (content: Content): Iterable<string | Uint8Array> =>
  typeof content === "function" ? content() : [content];

function writeAndClose(descriptor: number, content: Content): void {
  try {
    for (const piece of piecesOf(content)) writeFileSync(descriptor, piece);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes a file whole or not at all: into a neighbour first, which then takes its name. */
export function writeWhole(file: string, content: Content): void {
  onFile("write", file, () => {
    const target = destination(file);
    const temporary = temporaryFor(target);
    const descriptor = openSync(temporary, "wx");
    try {
      writeAndClose(descriptor, content);
      const replaced = statSync(target, { throwIfNoEntry: false });
      if (replaced) chmodSync(temporary, replaced.mode);
      renameSync(temporary, target);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}
