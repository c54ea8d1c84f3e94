import * as z from "zod/mini";
import { LIMITS } from "../base/limits.js";
import {
  atLeast,
  callback,
  expecting,
  findFault,
  flag,
  mapping,
  number,
  oneOf,
  positive,
  text,
} from "../base/shape.js";
import { quoted } from "../base/words.js";
import { measuredNames, outputSpec, outputsOf } from "./declared.js";
import { FAMILIES, PARAMETERS } from "./distributions/families.js";
import type { Origin } from "./origin.js";
import type { Problem } from "./types.js";

const FORMAT_VERSION = 1;

const described = <Schema extends z.ZodMiniType>(schema: Schema, description: string) =>
  z.optional(schema).check(z.meta({ description }));

function list(item: z.ZodMiniType, what: string) {
  const error = expecting(`a list of 1 to ${LIMITS.listLength} ${what}`);
  return z.array(item, error).check(z.minLength(1, error), z.maxLength(LIMITS.listLength, error));
}

const comparison = expecting('a comparison such as "x + y <= 1"');

const variable = z.union(
  [
    z.array(number()).check(z.length(2, expecting("[min, max]; for a list of choices write { values: [...] }"))),
    number(),
    mapping(
      {
        min: described(number(), "The least value. If missing, it is derived from the linear constraints."),
        max: described(number(), "The greatest value. If missing, it is derived from the linear constraints."),
        log: described(flag(), "Spread the values over decades."),
        distribution: described(
          oneOf(Object.keys(FAMILIES)),
          "Spread the values in probability; min and max truncate.",
        ),
        ...Object.fromEntries(Object.entries(PARAMETERS).map(([key, meaning]) => [key, described(number(), meaning)])),
        integer: described(flag(), "Allow only whole numbers."),
        step: described(positive(), "Allow only min, min + step, and so on."),
        values: described(list(number(), "numbers"), "Allow only these numbers."),
        levels: described(list(z.union([text(), number(), flag()], expecting("text")), "names"), "Unordered choices."),
        optional: described(flag(), "Allow exactly 0 as well."),
        when: described(
          z.string(comparison),
          "The variable exists only where this holds; elsewhere its cell is empty.",
        ),
        weight: described(atLeast(0), "Scales the variable's part in distances; 0 leaves it out."),
        unit: described(z.nullable(text()), "For readers only: formulas are not converted."),
        description: described(z.nullable(text()), "For readers only."),
      },
      "a mapping",
    ),
  ],
  expecting("[min, max], a number, or a mapping such as { min: 0, max: 1 }"),
);

const formula = z.union([text(), number()], expecting("a formula or a number"));
const ends = expecting("[least, greatest], with null for an open end");

const outputMapping = mapping(
  {
    formula: described(formula, "Without one, the output is measured."),
    range: described(z.array(z.nullable(number()), ends).check(z.length(2, ends)), "The values that are possible."),
    noise: described(
      z.union([atLeast(0), text()], expecting("a number of at least 0, or the name of a column")),
      "The standard deviation of a measurement, or the column that has it.",
    ),
    goal: described(oneOf(["maximize", "minimize"]), "Which way is better."),
    target: described(number(), "The value to come as near to as possible."),
    weight: described(positive(), "How much the goal or target counts."),
    unit: described(z.nullable(text()), 'With "%", a table\'s 81% is read as 81.'),
    description: described(z.nullable(text()), "For readers only."),
  },
  "a mapping",
);

/** With `functions`, the shape that the library takes; without, that of a file. */
export function problemSchema(functions: boolean) {
  const orFunction = functions ? [callback()] : [];
  const quantity = z.union([text(), number(), ...orFunction], expecting("a formula or a number"));
  const output = z.union(
    [text(), number(), ...orFunction, outputMapping],
    expecting("a formula, a number, or a mapping such as { unit: kg }"),
  );
  const constraint = functions
    ? z.union([text(), callback(), z.custom((value) => typeof Object(value).zero === "function")], comparison)
    : z.string(comparison);
  const tooMany = expecting(`a list of at most ${LIMITS.constraints}`);
  const names = expecting("a mapping from names to formulas");
  return mapping(
    {
      $schema: described(text(), "Where an editor finds this schema."),
      version: described(
        z.literal(FORMAT_VERSION, expecting(`${FORMAT_VERSION}; a later format needs a later spacefill`)),
        "The format's version.",
      ),
      name: described(z.nullable(z.union([text(), number()], expecting("text"))), "For readers only."),
      description: described(z.nullable(text()), "For readers only."),
      variables: z.record(z.string(), variable, expecting("a mapping from names to ranges, such as { x: [0, 1] }")),
      let: described(z.nullable(z.record(z.string(), formula, names)), "Named values, in order."),
      constraints: described(
        z.nullable(
          z.array(constraint, expecting("a list of comparisons")).check(z.maxLength(LIMITS.constraints, tooMany)),
        ),
        "Comparisons that every row must satisfy.",
      ),
      logDensity: described(quantity, "More points go where this is high."),
      outputs: described(
        z.nullable(z.union([z.array(text()), z.record(z.string(), output)], names)),
        "Formulas to add to each row, and the outputs that are measured.",
      ),
    },
    'a mapping with the key "variables"',
  );
}

const schema = problemSchema(true);

function checkNames(problem: Problem, origin: Origin): void {
  const sections = { variables: LIMITS.variables, let: LIMITS.namedValues, outputs: LIMITS.namedValues } as const;
  const seen = new Set<string>();
  for (const [section, most] of Object.entries(sections)) {
    const entries = problem[section as keyof typeof sections] ?? {};
    const names: string[] = Array.isArray(entries) ? entries : Object.keys(entries);
    if (names.length > most)
      throw origin.error([section], `${section} has ${names.length} entries; the limit is ${most}`, "key");
    for (const [index, name] of names.entries()) {
      const fail = (cause: string) =>
        origin.error([section, Array.isArray(entries) ? index : name], `the name ${quoted(name)} ${cause}`, "key");
      if (name === "__proto__") throw fail("is reserved by JavaScript; choose another");
      if (name.trim() !== name || !/^[^`\p{Cc}]+$/u.test(name)) {
        throw fail("must not be empty, start or end with a space, or hold a backtick or a line break");
      }
      // JavaScript puts such keys first, which would change the order of the columns.
      if (/^\d+$/.test(name)) throw fail(`must not be a whole number; write it as ${quoted(`x${name}`)}, say`);
      if (seen.has(name)) throw fail("is used twice");
      seen.add(name);
    }
  }
  if (Object.keys(problem.variables).length === 0)
    throw origin.error(["variables"], "there must be at least one variable");
}

function checkOutputs(problem: Problem, origin: Origin): void {
  const [measured] = measuredNames(problem);
  for (const [name, definition] of outputsOf(problem)) {
    const { formula, range, noise, goal, target, weight } = outputSpec(problem, name);
    const fail = (key: string, cause: string) => origin.error(["outputs", name, key], `${name} ${cause}`, "key");
    if (measured !== undefined && typeof definition === "function")
      throw origin.error(
        ["outputs", name],
        `${name} is a function, and ${measured} is measured; have the simulator report both`,
      );
    if (range && !((range[0] ?? -Infinity) < (range[1] ?? Infinity)))
      throw fail("range", `has a range whose first end, ${range[0]}, is not below its second, ${range[1]}`);
    if (measured !== undefined && formula !== undefined && (range || noise !== undefined))
      throw fail(
        range ? "range" : "noise",
        `is worked out by its formula, so it takes no ${range ? "range" : "noise"}`,
      );
    if (typeof noise === "string" && (noise === name || Object.hasOwn(problem.variables, noise)))
      throw fail(
        "noise",
        `needs a column of its own for its noise, and ${noise} is ${noise === name ? "the output" : "a variable"}`,
      );
    if (goal && target !== undefined) throw fail("target", "has both a goal and a target; keep one");
    if (weight !== undefined && !goal && target === undefined)
      throw fail("weight", "has a weight, but no goal or target");
  }
}

/** Checks keys, types and names. What the values mean is checked when the problem is compiled. */
export function checkShape(problem: unknown, origin: Origin): Problem {
  const fault = findFault(schema, problem);
  if (fault?.unknownKey) throw origin.error(fault.path, fault.message, "key");
  if (fault) {
    const keys = fault.path.map((key) => (typeof key === "number" ? `entry ${key + 1}` : key));
    const subject = (keys[0] === "variables" && keys.length > 1 ? keys.slice(1) : keys).reverse().join(" of ");
    throw origin.error(fault.path, `${subject || "a problem"} ${fault.message}`);
  }
  checkNames(problem as Problem, origin);
  checkOutputs(problem as Problem, origin);
  return problem as Problem;
}
