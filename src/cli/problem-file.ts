import { LIMITS } from "../base/limits.js";
import { decodeText } from "../base/text.js";
import { readBytes } from "../node/files.js";
import { parseProblem } from "../problem/parse.js";
import type { Problem } from "../problem/types.js";

/** A problem with its text, for a report: by then standard input is spent, and a file may have changed. */
export function loadProblemFile(file: string): { problem: Problem; text: string } {
  const name = file === "-" ? "standard input" : file;
  const text = decodeText(readBytes(file, 2 * LIMITS.problemBytes), name);
  return { problem: parseProblem(text, { file: name }), text };
}
