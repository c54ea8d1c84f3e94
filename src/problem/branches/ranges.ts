// What is still possible for one variable, and how a comparison cuts that down.
import { blankOf, cellCount, fixedAt, gridIndex, gridValue, listValues, type Variable } from "../variables.js";

export interface Range {
  readonly inactive: boolean;
  readonly absent: boolean;
  /** The least and greatest of its other values. If it has none, `low` is above `high`. */
  readonly low: number;
  readonly high: number;
  /** Those values, if they are listed. */
  readonly values?: readonly number[];
}

/** Steps up to this many are listed, so that a single one can be ruled out. */
const MOST_LISTED = 64;
/** A derived bound may be off by this share of the variable's size through rounding, which must not cost a value. */
const ROUNDING = 1e-11;

const NOTHING = { low: Infinity, high: -Infinity };

export function wholeRange(variable: Variable): Range {
  const { min: low, max: high, optional: absent, conditional: inactive = false, grid } = variable;
  const cells = cellCount(variable);
  const isListed = cells > 0 && (!grid || cells <= MOST_LISTED);
  return { inactive, absent, low, high, values: isListed ? listValues(variable) : undefined };
}

export const canBePresent = ({ low, high }: Range): boolean => low <= high;

export const isEmpty = (range: Range): boolean => !range.inactive && !range.absent && !canBePresent(range);

/** Whether one possibility is left. */
export const isSettled = ({ inactive, absent, low, high }: Range): boolean =>
  Number(inactive) + Number(absent) + (low < high ? 2 : Number(low === high)) === 1;

/** The value of a settled range. */
export const settledValue = ({ inactive, absent, low }: Range): number => (inactive ? NaN : absent ? 0 : low);

export function readAs(variable: Variable, { inactive, absent, low, high }: Range): [number, number] {
  const blank = blankOf(variable);
  return inactive || absent ? [Math.min(low, blank), Math.max(high, blank)] : [low, high];
}

/** The same object if nothing changed. */
function rebuilt(range: Range, next: Range): Range {
  const isSame =
    next.inactive === range.inactive &&
    next.absent === range.absent &&
    next.low === range.low &&
    next.high === range.high &&
    next.values?.length === range.values?.length;
  return isSame ? range : next;
}

function keeping(variable: Variable, range: Range, keeps: (value: number) => boolean, ends = NOTHING): Range {
  const values = range.values?.filter(keeps);
  const { low, high } = values ? { low: values[0] ?? Infinity, high: values.at(-1) ?? -Infinity } : ends;
  const [inactive, absent] = [range.inactive && keeps(blankOf(variable)), range.absent && keeps(0)];
  return rebuilt(range, { inactive, absent, low, high, values });
}

/** The part from `low` to `high`. Bounds that are `derived` by arithmetic get the benefit of the doubt. */
export function between(variable: Variable, range: Range, low: number, high: number, derived = false): Range {
  const { grid, log, min, max } = variable;
  const slack = derived ? ROUNDING * (log ? Math.min(range.low, max) : Math.max(-min, max)) : 0;
  const keeps = (value: number) => value >= low - slack && value <= high + slack;
  let [from, to] = [Math.max(range.low, low), Math.min(range.high, high)];
  if (range.values || !canBePresent(range) || from > to + slack) return keeping(variable, range, keeps);
  if (grid) {
    const [first, last] = [Math.round(gridIndex(grid, from)), Math.round(gridIndex(grid, to))];
    from = gridValue(grid, keeps(gridValue(grid, first)) ? first : first + 1);
    to = gridValue(grid, keeps(gridValue(grid, last)) ? last : last - 1);
    [from, to] = [Math.max(from, range.low), Math.min(to, range.high)];
  } else if (to - from <= slack / 100) from = to = to <= range.low + slack ? range.low : Math.min(from, range.high);
  return keeping(variable, range, keeps, from <= to ? { low: from, high: to } : NOTHING);
}

/** A number so near that no bound which a user writes lies between. */
const beside = (value: number, sign: number): number => value + sign * Math.max(Math.abs(value) * 2 ** -51, 1e-300);

export type Relation = "<" | "<=" | "==" | "!=" | ">=" | ">";

/** The part where the variable stands in this relation to a number. */
export function relatedTo(variable: Variable, range: Range, relation: Relation, number: number): Range {
  // Discrete values are compared with a tolerance, so that 0.1 + 0.2 is a step of 0.1.
  const slack = cellCount(variable) > 0 && Number.isFinite(number) ? 1e-13 * Math.abs(number) : 0;
  const [below, above] = [number - slack, number + slack];
  if (relation === "<=") return between(variable, range, -Infinity, above);
  if (relation === ">=") return between(variable, range, below, Infinity);
  if (relation === "==") return between(variable, range, below, above);
  if (relation === "<") return between(variable, range, -Infinity, beside(below, -1));
  if (relation === ">") return between(variable, range, beside(above, 1), Infinity);
  const differs = (value: number) => value < below || value > above;
  const low = differs(range.low) ? range.low : beside(above, 1);
  const high = differs(range.high) ? range.high : beside(below, -1);
  const { low: from, high: to } = range.values ? range : between(variable, range, low, high);
  return keeping(variable, range, differs, { low: from, high: to });
}

export function withActivity(range: Range, isActive: boolean): Range {
  const { inactive, absent, low, high, values } = range;
  if (isActive) return inactive ? { inactive: false, absent, low, high, values } : range;
  return absent || canBePresent(range)
    ? { inactive, absent: false, low: Infinity, high: -Infinity, values: values && [] }
    : range;
}

/** The variable with just the values of this range. */
export function variableWithin(variable: Variable, range: Range): Variable {
  if (isSettled(range)) return fixedAt(variable, settledValue(range));
  if (variable.levels) return { ...variable, conditional: range.inactive };
  const { low: min, high: max, absent: optional, inactive: conditional, values } = range;
  const hasHoles = values && values.length < cellCount({ ...variable, min, max });
  const listed = variable.values || hasHoles ? { values, grid: undefined } : {};
  return { ...variable, ...listed, min, max, optional, conditional };
}
