import { isatty } from "node:tty";
import { InputError } from "../base/errors.js";
import { readBytes } from "../node/files.js";

export const STANDARD_INPUT = "standard input";

export const nameOf = (file: string): string => (file === "-" ? STANDARD_INPUT : file);

/** Waiting at a terminal looks like a hang, and nothing at all means that the program before this one has failed. */
export function readStandardInput(
  mostBytes: number,
  advice = "pipe a file in, or give its name in place of -",
): Uint8Array {
  const refusal = (state: string) =>
    new InputError(`${STANDARD_INPUT} is ${state}; ${advice}`, { file: STANDARD_INPUT });
  if (isatty(0)) throw refusal("a terminal");
  const bytes = readBytes("-", mostBytes);
  if (bytes.length === 0) throw refusal("empty");
  return bytes;
}
