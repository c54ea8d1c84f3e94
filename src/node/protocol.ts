// What a simulator is given, and how its answer is read, on this machine and on a cluster alike.
import { quoted } from "../base/words.js";
import type { Row } from "../problem/types.js";

/** A command line for the shell, or a program and its arguments. */
export type Command = string | readonly string[];

/** So many bytes are kept of the end of each output stream. */
export const KEPT_BYTES = 2 ** 20;
const ERROR_LINES = 12;
const ERROR_LENGTH = 2000;

export const requestFor = (inputs: Row): string => `${JSON.stringify(inputs)}\n`;

/** A failure, with the last that the simulator said about it. */
export function failure(cause: string, stderr: string): Error {
  const said = stderr.trim().split(/\r?\n/).slice(-ERROR_LINES).join("\n").slice(-ERROR_LENGTH);
  return new Error(said === "" ? cause : `${cause}:${said.includes("\n") ? "\n" : " "}${said}`);
}

/** The JSON on the last line that is not blank. */
export function answerIn(stdout: string, stderr: string): unknown {
  const line =
    stdout
      .trimEnd()
      .split(/[\r\n]/)
      .at(-1)
      ?.trim() ?? "";
  if (line === "") throw failure("the simulator printed nothing", stderr);
  try {
    // Python writes NaN and Infinity, which JSON lacks. They are a fault only in an output that is asked for.
    const mended = line.replace(/"(?:[^"\\]|\\.)*"|-?\b(?:NaN|Infinity)\b/g, (word) =>
      word[0] === '"' ? word : `"${word}"`,
    );
    return JSON.parse(mended);
  } catch {
    throw failure(`the simulator's last line, ${quoted(line)}, is not JSON`, stderr);
  }
}
