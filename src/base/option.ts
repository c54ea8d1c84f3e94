// An option is declared once, beside the code that owns it. Its type, check, default, flag and help all come from there.
import * as z from "zod/mini";
import { blaming, InputError } from "./errors.js";
import { findFault, mapping, oneOf, suiting, whole } from "./shape.js";
import { listed } from "./words.js";

export interface Option<Value = unknown> {
  check: z.ZodMiniType<Value>;
  /** The command's line of help, which gains the choices and the default. Without one, not even "", there is no flag. */
  help?: string;
  /** If it is true, the flag is `--no-NAME`, and the help must say what that does. */
  default?: Value;
  isRequired?: boolean;
  /** What the help shows after the flag, such as `seconds`. The default goes by the check's type. */
  takes?: string;
  /** How the flag's text is read, if the check's type does not tell. Each repeat of the flag adds an `item` to a list. */
  reads?: "names" | "numbers" | "row" | "item" | "words";
  /** The criteria and methods that it is for, as in "the method comined or scmc". */
  owners?: string;
}

/** By their names in the library. The flag of `timeLimit` is `--time-limit`. */
export type Options = Readonly<Record<string, Option>>;

/** What a caller may give. */
export type Given<Table extends Options> = { -readonly [Name in keyof Table]?: z.output<Table[Name]["check"]> };

/** The same, with the defaults filled in. */
export type WithDefaults<Table extends Options> = {
  [Name in keyof Table]:
    | z.output<Table[Name]["check"]>
    | (Table[Name] extends { default: unknown } ? never : undefined);
};

type Details<Value> = Omit<Option<Value>, "check" | "help">;

export function option<Value>(
  check: z.ZodMiniType<Value>,
  help: string,
  details: Details<NoInfer<Value>> & { default: unknown },
): Option<Value> & { default: Value };
export function option<Value>(check: z.ZodMiniType<Value>, help?: string, details?: Details<Value>): Option<Value>;
export function option(check: z.ZodMiniType, help?: string, details?: Details<unknown>): Option {
  return { check, help, ...details };
}

/** The option `n`. */
export const rowCount = (most: number): Option<number> =>
  option(whole(1, most), "the number of rows", { takes: "rows", isRequired: true });

/** An option that the library takes as rows, and the command as the files of tables. */
export const rowList = (help: string): Option<readonly object[]> =>
  option(suiting<readonly object[]>("a list of rows", Array.isArray), help, { takes: "file", reads: "item" });

/** The options of a table alone, out of those of a call, with their defaults. */
export const withDefaults = <Table extends Options>(
  table: Table | undefined,
  given: object = {},
): WithDefaults<Table> =>
  Object.fromEntries(
    Object.entries(table ?? {}).map(([name, own]) => [name, Reflect.get(given, name) ?? own.default]),
  ) as WithDefaults<Table>;

/** The flag that gives an option, without its value; or the one that switches it off. */
export function flagOf(name: string, switchesOff = false): string {
  const words = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  return name.length === 1 ? `-${name}` : `--${switchesOff ? "no-" : ""}${words}`;
}

export function checkOptions(table: Options, given: unknown): void {
  const checks = Object.entries(table).map(([name, { check, isRequired }]) => [
    name,
    isRequired ? check : z.optional(check),
  ]);
  const fault = findFault(mapping(Object.fromEntries(checks), "an object such as { n: 40 }", "option"), given);
  if (!fault) return;
  const [name, entry] = fault.path;
  const subject =
    name === undefined ? "the options" : `${entry === undefined ? "" : `entry ${Number(entry) + 1} of `}\`${name}\``;
  throw blaming(
    { option: name?.toString() },
    new InputError(fault.unknownKey ? fault.message : `${subject} ${fault.message}`, { path: fault.path }),
  );
}

/** What the entries of every list have. Their functions get their own `options`, with the defaults. */
export interface Listed<Name extends string = string, Table extends Options = Options> {
  /** In the command and the library. */
  name: Name;
  /** In the page's menu. */
  label: string;
  options?: Table;
}

/** What a caller may give for the entries of a list. */
export type GivenFor<List> = List extends readonly [Listed<string, infer Table>, ...infer Rest]
  ? (string extends keyof Table ? object : Given<Table>) & GivenFor<Rest>
  : object;

export const namesOf = (list: readonly Listed[]): string[] => list.map(({ name }) => name);

/** Entries may share an option, but only by sharing its declaration. */
export function ownedOptions(list: readonly Listed[]): Options {
  const owned: Record<string, Option> = {};
  for (const [name, own] of list.flatMap(({ options = {} }) => Object.entries(options))) {
    owned[name] ??= own;
    if (owned[name] !== own) throw new Error(`the option ${name} is declared twice`);
  }
  return owned;
}

/** For each list an option that names one of its entries, and then the options that the entries own. */
export function listedOptions(lists: Record<string, readonly Listed[]>): Options {
  const menus = Object.entries(lists).map(([kind, list]) => [
    kind,
    option(oneOf(["auto", ...namesOf(list)]), "", { default: "auto" }),
  ]);
  const owned = Object.entries(ownedOptions(Object.values(lists).flat())).map(([name, own]) => {
    const owners = Object.entries(lists).flatMap(([kind, list]) => {
      const names = namesOf(list.filter(({ options }) => options?.[name]));
      return names.length > 0 ? `the ${kind} ${listed(names, "or")}` : [];
    });
    return [name, { ...own, owners: owners.join(", or ") }];
  });
  return Object.fromEntries([...menus, ...owned]);
}
