import type { RunRecord } from "./run-record.js";

/** Where in the input a fault lies. Lines and columns count from 1. */
export interface Place {
  file?: string;
  line?: number;
  column?: number;
  /** The keys that lead to the faulty entry of a problem, such as `["constraints", 2]`. */
  path?: readonly (string | number)[];
}

/** Every error that spacefill raises on purpose. `code` never changes between releases; messages may. */
export abstract class SpacefillError extends Error {
  abstract readonly code: "invalid-input" | "impossible" | "not-found" | "cancelled";
  /** The runs that had finished when a study stopped, unless its `journal` has them all. */
  declare runs?: RunRecord[];
}

/** The problem, an option or a table is malformed. */
export class InputError extends SpacefillError {
  override readonly name = "InputError";
  readonly code = "invalid-input";

  constructor(
    message: string,
    readonly place: Place = {},
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Linear constraints and bounds that cannot all hold. */
export interface Conflict {
  /** Indices into the problem's `constraints`. */
  constraints: number[];
  bounds: { variable: string; side: "min" | "max"; value: number }[];
}

/** It is proved that no such design exists: the rules conflict, or they allow fewer rows than were asked for. */
export class ImpossibleError extends SpacefillError {
  override readonly name = "ImpossibleError";
  readonly code = "impossible";

  constructor(
    message: string,
    /** All of the conflict, if linear constraints are the cause. The message names only its first few members. */
    readonly conflict?: Conflict,
  ) {
    super(message);
  }
}

/** The search found too few feasible points, or the time limit passed before there was a design. More may exist. */
export class NotFoundError extends SpacefillError {
  override readonly name = "NotFoundError";
  readonly code = "not-found";
}

/** The `signal` was aborted. */
export class CancelledError extends SpacefillError {
  override readonly name = "CancelledError";
  readonly code = "cancelled";
}

/** What the page marks for an error. It is kept apart from the error's own keys, which are public. */
export interface Blame {
  /** The option to change. */
  option?: string;
  /** The lines of the problem file that are at fault. */
  lines?: number[];
  /** The message without its place. */
  bareMessage?: string;
}

const blames = new WeakMap<Error, Blame>();

export function blaming<Raised extends Error>(blame: Blame, error: Raised): Raised {
  blames.set(error, blame);
  return error;
}

export const blameOf = (error: Error): Blame => blames.get(error) ?? {};
