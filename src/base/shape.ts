import * as z from "zod/mini";
import { grouped, quoted, shown, suggestion } from "./words.js";

export interface Fault {
  path: (string | number)[];
  /** The key at the end of the path is at fault, not its value. */
  unknownKey: boolean;
  /** "must be ..., got ...", or the whole cause for an unknown key. */
  message: string;
}

export const expecting = (what: string) => ({ error: `must be ${what}` });

export const text = () => z.string(expecting("text"));
export const flag = () => z.boolean(expecting("true or false"));
export const number = () => z.number(expecting("a finite number"));
export const atLeast = (least: number) =>
  z.number(expecting(`a number from ${least} up`)).check(z.gte(least, expecting(`at least ${least}`)));
export const positive = () => z.number(expecting("a number above 0")).check(z.gt(0, expecting("above 0")));
export const share = () =>
  z
    .number(expecting("a number from 0 to 1"))
    .check(z.refine((value) => value >= 0 && value <= 1, expecting("a number from 0 to 1")));

/** A value that passes a test of its own. */
export const suiting = <Value = unknown>(what: string, test: (value: unknown) => boolean): z.ZodMiniType<Value> =>
  z.custom<Value>(test, expecting(what));
export const callback = <Value = unknown>(what = "a function") =>
  suiting<Value>(what, (value) => typeof value === "function");

export function whole(least: number, most = Number.MAX_SAFE_INTEGER) {
  const upTo = most === Number.MAX_SAFE_INTEGER ? "up" : `to ${grouped(most)}`;
  const error = expecting(`a whole number from ${least} ${upTo}`);
  return z.int(error).check(z.gte(least, error), z.lte(most, error));
}

export const oneOf = <const Choice extends string>(choices: readonly Choice[]) =>
  z.enum(choices, expecting(`one of ${choices.join(", ")}`)) as z.ZodMiniType<Choice>;

export const choicesOf = (check: z.ZodMiniType): string[] | undefined =>
  check instanceof z.ZodMiniEnum ? check.options.map(String) : undefined;

/** The sort of value that a check takes. A `name` is any that is written as one piece of text. */
export function kindOf(check: z.core.$ZodType): "flag" | "count" | "number" | "name" | "names" | "numbers" {
  if (check instanceof z.ZodMiniArray) return kindOf(check.def.element) === "name" ? "names" : "numbers";
  if (check instanceof z.ZodMiniNumber) return check instanceof z.ZodMiniNumberFormat ? "count" : "number";
  return check instanceof z.ZodMiniBoolean ? "flag" : "name";
}

/** A mapping that refuses unknown keys, and suggests the key that was meant. */
export function mapping<Shape extends z.core.$ZodLooseShape>(shape: Shape, what: string, noun = "key") {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `unknown ${noun} ${quoted(issue.keys[0])}; ${suggestion(issue.keys[0], Object.keys(shape))}`
        : `must be ${what}`,
  });
}

function explain(issues: readonly z.core.$ZodIssue[], prefix: Fault["path"]): Fault {
  // A misspelt key also makes the right one missing, and is the better thing to report.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const path = [...prefix, ...(issue.path as Fault["path"])];
  if (issue.code === "unrecognized_keys")
    return { path: [...path, issue.keys[0]], unknownKey: true, message: issue.message };
  if (issue.code === "invalid_union") {
    const ofOtherType = (branch: z.core.$ZodIssue) =>
      branch.path.length === 0 && /invalid_(type|value)|custom/.test(branch.code);
    const meant = issue.errors.find((branch) => !branch.some(ofOtherType));
    if (meant) return explain(meant, path);
  }
  return { path, unknownKey: false, message: `${issue.message}, got ${shown(issue.input)}` };
}

/** The first way in which a value departs from a schema. */
export function findFault(schema: z.ZodMiniType, value: unknown): Fault | undefined {
  const result = schema.safeParse(value, { reportInput: true });
  return result.success ? undefined : explain(result.error.issues, []);
}

export const listOf = <Item>(item: z.ZodMiniType<Item>, what: string): z.ZodMiniType<readonly Item[]> =>
  z.array(item, expecting(`a list of ${what}`)).check(z.minLength(1, expecting(`a list of ${what}`)));
