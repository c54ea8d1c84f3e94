import * as z from "zod/mini";
import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { atLeast, callback, expecting, findFault, flag, mapping, oneOf, positive, text, whole } from "../base/shape.js";
import { listed } from "../base/words.js";
import { CRITERIA, EFFORTS, METHODS, OUTPUT_SCALES, SCALES } from "./choices.js";

const list = (item: z.ZodMiniType, what: string) =>
  z.array(item, expecting(`a list of ${what}`)).check(z.minLength(1, expecting(`a list of ${what}`)));
const rowList = () => z.custom(Array.isArray, expecting("a list of rows"));
const share = expecting("a number from 0 to 1");
const rising = expecting('a list of rising numbers above 0, or "ess"');

const OPTIONS = {
  method: oneOf(METHODS),
  criterion: oneOf(CRITERIA),
  effort: oneOf(EFFORTS),
  scale: oneOf(SCALES),
  existing: rowList(),
  candidates: rowList(),
  columns: list(text(), "column names"),
  restarts: whole(1, 1e6),
  details: flag(),
  maxEvaluations: whole(1),
  timeLimit: positive(),
  seed: whole(0),
  backend: oneOf(["wasm", "js"]),
  threads: whole(1, 1024),
  onProgress: callback(),
  signal: z.custom((value) => typeof Object(value).aborted === "boolean", expecting("an AbortSignal")),
  neighbours: whole(1, 10_000),
  distancePower: atLeast(0),
  generator: list(whole(1, 2 ** 31), "whole numbers"),
  stages: whole(1, 100),
  rigidity: z.custom(
    (value) =>
      value === "ess" ||
      (Array.isArray(value) &&
        value.length > 0 &&
        value.every((tau, i) => Number.isFinite(tau) && tau > (value[i - 1] ?? 0))),
    rising,
  ),
  normalise: flag(),
  adaptive: flag(),
  sampleSize: whole(1, LIMITS.sampleRows),
  projections: list(whole(1, LIMITS.variables), "sizes"),
  ardOrder: atLeast(1),
  ardPower: atLeast(1),
  alpha: z.number(share).check(z.gte(0, share), z.lte(1, share)),
  gridSize: whole(2, 10_000),
  carried: whole(1, 10 * LIMITS.designRows),
  columnOrder: list(text(), "variable names"),
  start: z.custom(
    (value) => value === "centre" || (typeof value === "object" && value !== null),
    expecting('a row, or "centre"'),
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

/** The methods that each of these options belongs to. */
export const METHOD_OPTIONS = {
  neighbours: ["auto", "comined"],
  generator: ["comined"],
  stages: ["auto", "comined", "scmc"],
  rigidity: ["auto", "comined", "scmc"],
  normalise: ["auto", "comined", "scmc"],
  adaptive: ["scmc"],
  sampleSize: ["scmc", "fff", "lhs"],
  alpha: ["concad"],
  gridSize: ["concad"],
  carried: ["concad"],
  columnOrder: ["concad"],
  start: ["concad"],
} satisfies Partial<Record<OptionName, (typeof METHODS)[number][]>>;

/** A warning for each option that the chosen method has no use for. */
export function unusedOptions(options: object, method: string): string[] {
  return Object.entries<string[]>(METHOD_OPTIONS)
    .filter(([name, methods]) => Reflect.get(options, name) !== undefined && !methods.includes(method))
    .map(
      ([name, methods]) =>
        `\`${name}\` has no effect here: it is for the method ${listed(
          methods.filter((other) => other !== "auto"),
          "or",
        )}`,
    );
}
