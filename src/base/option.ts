import type { ZodMiniType } from "zod/mini";

/** An option that a criterion or a method owns. Its check, its flag and its line of help all come from here. */
export interface OptionSpec {
  check: ZodMiniType;
  /** As help shows it, such as `--alpha <share>`. */
  flag: string;
  help: string;
  /** How the flag's text is read. The default is as a number. */
  reads?: "numbers" | "names" | "row";
}

export type OptionSpecs<Options = Record<string, unknown>> = { readonly [Name in keyof Options]-?: OptionSpec };

/** What the entries of every list have. */
export interface Listed<Name extends string = string> {
  /** In the command and the library. */
  name: Name;
  /** In the page's menu. */
  label: string;
  options?: OptionSpecs;
}

export const namesOf = (list: readonly Listed[]): string[] => list.map(({ name }) => name);

export const ownedOptions = (list: readonly Listed[]): OptionSpecs =>
  Object.assign({}, ...list.map(({ options }) => options));

export const ownersOf = (list: readonly Listed[], option: string): string[] =>
  namesOf(list.filter(({ options }) => options?.[option]));

/** The entry's own options alone, out of those of a call. */
export const settingsOf = ({ options }: Listed, given: object): object =>
  Object.fromEntries(Object.keys(options ?? {}).map((name) => [name, Reflect.get(given, name)]));
