import * as z from "zod/mini";
import { EFFORTS, EXPLORE_METHODS, ORDERS, OUTPUT_SCALES, SCALES } from "../base/choices.js";
import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { type Listed, namesOf, type OptionSpecs, ownedOptions } from "../base/option.js";
import { callback, expecting, findFault, flag, listOf, mapping, oneOf, positive, text, whole } from "../base/shape.js";

const rowList = () => z.custom(Array.isArray, expecting("a list of rows"));

/** The options that no criterion or method owns. */
const OPTIONS = {
  effort: oneOf(EFFORTS),
  scale: oneOf(SCALES),
  latin: flag(),
  group: text(),
  existing: rowList(),
  candidates: rowList(),
  columns: listOf(text(), "column names"),
  outputs: listOf(text(), "output names"),
  restarts: whole(1, 1e6),
  order: oneOf(ORDERS),
  digits: whole(1, 15),
  blocks: whole(1, LIMITS.designRows),
  hold: listOf(text(), "variable names"),
  given: rowList(),
  details: flag(),
  maxEvaluations: whole(1),
  timeLimit: positive(),
  seed: whole(0),
  backend: oneOf(["wasm", "js"]),
  threads: whole(1, 1024),
  onProgress: callback(),
  signal: z.custom((value) => typeof Object(value).aborted === "boolean", expecting("an AbortSignal")),
  sampleSize: whole(1, LIMITS.sampleRows),
  aim: z.custom(
    (value) => typeof value === "string" && /^(outputs|model|(min|max)imi[sz]e:.+)$/.test(value),
    expecting("outputs, model, minimize:NAME or maximize:NAME"),
  ),
  initial: whole(1, LIMITS.designRows),
  gap: positive(),
  outputScale: oneOf(OUTPUT_SCALES),
  simulator: z.custom(
    (value) => typeof value === "function",
    expecting('a function; for a command, import from "spacefill/node"'),
  ),
  jobs: whole(1, LIMITS.designRows),
  timeout: positive(),
  retries: whole(0, 1000),
};

export type OptionName = keyof typeof OPTIONS;

const JOB_OPTIONS: OptionName[] = ["seed", "backend", "threads", "onProgress", "signal"];

/** In messages, an option's name stands in backticks, where the command puts its flag. `own` has any further checks. */
export function checkOptions(
  options: unknown,
  names: readonly OptionName[],
  mostRows?: number,
  own: Record<string, z.ZodMiniType> = {},
): void {
  const optional = Object.fromEntries([...names, ...JOB_OPTIONS].map((name) => [name, z.optional(OPTIONS[name])]));
  const schema = mapping(
    { ...(mostRows && { n: whole(1, mostRows) }), ...optional, ...own },
    "an object such as { n: 40 }",
    "option",
  );
  const fault = findFault(schema, options);
  if (!fault) return;
  const [name, entry] = fault.path;
  const subject =
    name === undefined ? "the options" : `${entry === undefined ? "" : `entry ${Number(entry) + 1} of `}\`${name}\``;
  throw new InputError(fault.unknownKey ? fault.message : `${subject} ${fault.message}`, { path: fault.path });
}

export const checksOf = (specs: OptionSpecs): Record<string, z.ZodMiniType> =>
  Object.fromEntries(Object.entries(specs).map(([name, { check }]) => [name, z.optional(check)]));

/** The checks of an option that names an entry of a list, and of the options that the entries own. */
export const checksOfList = (option: string, list: readonly Listed[]): Record<string, z.ZodMiniType> => ({
  [option]: z.optional(oneOf(["auto", ...namesOf(list)])),
  ...checksOf(ownedOptions(list)),
});

export const EXPLORE_METHOD_CHECK = { method: z.optional(oneOf(EXPLORE_METHODS)) };
