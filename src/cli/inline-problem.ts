// A problem that stands in the list of `spacefill call`. It has no lines, so errors name its keys, as the library's do.
import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { Origin } from "../problem/origin.js";
import { checkShape } from "../problem/schema.js";
import type { Problem } from "../problem/types.js";
import { jsonOf } from "../table/json.js";

/** R cannot tell a list of one from its member. `levels: 3` is left to be refused, since it more likely means three levels. */
function bracket(holder: unknown, key: string, type: "string" | "number"): void {
  const value: unknown = Object(holder)[key];
  if (typeof value === type) Object(holder)[key] = [value];
}

export function inlineProblem(value: unknown): { problem: Problem; text: string } {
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
