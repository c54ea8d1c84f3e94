// What one run gave for one output.
import { InputError } from "../base/errors.js";
import { shown } from "../base/words.js";

export interface Outcome {
  state: "measured" | "failed" | "pending";
  /** NaN unless it was measured. */
  value: number;
  /** −1 if the result is only known to be at most the value, 1 if at least, and 0 if it is the value. */
  side: number;
}

export const PENDING = "pending";

export const isPending = (cell: string): boolean => cell.trim().toLowerCase() === PENDING;

/** The sign and the rest of a cell such as "<0.1" or "≥ 100". */
export function splitBound(cell: string): { sign: "<" | ">"; rest: string } | undefined {
  const [, below, rest] = /^(?:([<＜≤≦])|[>＞≥≧])=?\s*(\S.*)$/.exec(cell.trim()) ?? [];
  return rest === undefined ? undefined : { sign: below ? "<" : ">", rest };
}

export function outcomeOf(value: number): Outcome {
  return Number.isFinite(value) ? { state: "measured", value, side: 0 } : { state: "failed", value: NaN, side: 0 };
}

/** The value, or for a bound one that is just beyond it, so that "<30" breaks a limit of at least 30. */
export const justBeyond = ({ value, side }: Outcome): number =>
  value + side * (1e-12 * Math.abs(value) || Number.MIN_VALUE);

/** From the row of a user's table that has this index. NaN and null stand for a run that failed. */
export function outcomeIn(row: object, name: string, source: string, index: number): Outcome {
  const cell: unknown = Reflect.get(row, name);
  if (typeof cell === "number" || cell === null) return outcomeOf(cell ?? NaN);
  if (typeof cell === "string" && isPending(cell)) return { state: PENDING, value: NaN, side: 0 };
  const bound = typeof cell === "string" ? splitBound(cell) : undefined;
  if (bound && Number.isFinite(Number(bound.rest)))
    return { state: "measured", value: Number(bound.rest), side: bound.sign === "<" ? -1 : 1 };
  const cause = `${name} must be a number, a bound such as "<0.1", "${PENDING}", or NaN for a run with no result, got ${shown(cell)}`;
  throw new InputError(`${source}, row ${index + 1}: ${cause}`, { path: [source, index, name] });
}
