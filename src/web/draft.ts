import manifest from "../../package.json" with { type: "json" };
import type { DecimalMark } from "../table/numerals.js";

export const RELEASE: string = manifest.version;

/** What an option is if a link or a study does not say. These never change. */
export const RELEASED_OPTIONS = {
  n: "30",
  goal: "auto",
  seed: "1",
  effort: "standard",
  method: "auto",
  digits: "all",
  order: "progressive",
  latin: "no",
  blocks: "",
  hold: "",
};

/** The options as they stand in their fields, right or wrong. `goal` is a criterion, or an aim of `explore`. */
export const DEFAULT_OPTIONS = { ...RELEASED_OPTIONS, digits: "auto" };

/** `hold` has a name a line, since a name may have commas. */
export const heldIn = ({ hold }: Options): string[] => hold.split("\n").filter(Boolean);

export const isAim = (goal: string): boolean => /^(outputs$|model$|m(in|ax)imize:)/.test(goal);

export function aimText(aim: string): string {
  if (aim === "outputs" || aim === "model") return aim === "model" ? "to learn more" : "to spread the outputs";
  return `to ${aim.startsWith("max") ? "raise" : "lower"} ${aim.slice(aim.indexOf(":") + 1)}`;
}

export type Options = typeof DEFAULT_OPTIONS;

/** What the user has typed, and a link carries. */
export interface Draft extends Options {
  /** The problem file's text. */
  problem: string;
}

/** What messages call cells that came from no file. */
export const PASTED = "the pasted cells";

/** What a sheet's column is read as. After "=" stands the name of a variable or an output; `new` makes an output. */
export type Role = "run" | "batch" | "note" | "new" | `=${string}`;

/** A table of runs that are already made. It is read anew as the problem changes. */
export interface RunsFile {
  name: string;
  bytes: Uint8Array;
  decimal?: DecimalMark;
  sheet?: string;
  /** By column, where the user has overruled the guess. */
  roles?: Record<number, Role>;
  skipsBadRows?: boolean;
}

export const isSameDraft = (a: Draft, b: Draft): boolean =>
  Object.entries(a).every(([name, value]) => b[name as keyof Draft] === value);
