import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { decodeText } from "../base/text.js";
import { readBytes } from "../node/files.js";
import { Origin } from "../problem/origin.js";
import { parseProblem } from "../problem/parse.js";
import { checkShape } from "../problem/schema.js";
import type { Problem } from "../problem/types.js";
import { jsonOf } from "../table/json.js";
import { inline } from "./call.js";
import { warn } from "./messages.js";
import { nameOf, readStandardInput } from "./standard-input.js";

/** With its text, for a report: by then standard input is spent, and a file may have changed. */
export type LoadedProblem = { problem: Problem; text: string };

/** R cannot tell a list of one from its member. `levels: 3` is left to be refused, since it more likely means three levels. */
function bracket(holder: unknown, key: string, type: "string" | "number"): void {
  const value: unknown = Object(holder)[key];
  if (typeof value === type) Object(holder)[key] = [value];
}

/** One that stands in the list of `call`. It has no lines, so errors name its keys, as the library's do. */
function inlineProblem(value: unknown): LoadedProblem {
  const json = jsonOf(value);
  if (json.length > LIMITS.problemBytes)
    throw new InputError(`a problem holds at most ${LIMITS.problemBytes / 2 ** 20} MiB`);
  const problem: Record<string, unknown> = JSON.parse(json);
  bracket(problem, "constraints", "string");
  bracket(problem, "outputs", "string");
  for (const variable of Object.values(problem.variables ?? {})) {
    bracket(variable, "levels", "string");
    bracket(variable, "values", "number");
  }
  return { problem: checkShape(problem, new Origin(problem)), text: `${JSON.stringify(problem, null, 2)}\n` };
}

export function loadProblem(file: string): LoadedProblem {
  if (inline.has(file)) return inlineProblem(inline.get(file));
  // UTF-16 takes two bytes for each character that the limit allows.
  const most = 2 * LIMITS.problemBytes;
  const text = decodeText(file === "-" ? readStandardInput(most) : readBytes(file, most), nameOf(file), warn);
  return { problem: parseProblem(text, { file: nameOf(file) }), text };
}
