import type { DecimalMark } from "../table/numerals.js";

/** The options as they stand in their fields, right or wrong. `goal` is a criterion, or `outputs` to explore. */
export const DEFAULT_OPTIONS = { n: "30", goal: "auto", seed: "1", effort: "standard", method: "auto" };

export type Options = typeof DEFAULT_OPTIONS;

/** What the user has typed, and a link carries. */
export interface Draft extends Options {
  /** The problem file's text. */
  problem: string;
}

/** A table of runs that are already made. It is read anew as the problem changes. */
export interface RunsFile {
  name: string;
  bytes: Uint8Array;
  decimal?: DecimalMark;
  sheet?: string;
}

export const isSameDraft = (a: Draft, b: Draft): boolean =>
  Object.entries(a).every(([name, value]) => b[name as keyof Draft] === value);
