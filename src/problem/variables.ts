import type { Core } from "../../bindings/core.js";
import { LIMITS } from "../base/limits.js";
import { digitsOf, quoted } from "../base/words.js";
import type { Quantiles } from "./distributions/quantiles.js";
import { readDistribution } from "./distributions/read.js";
import type { Origin } from "./origin.js";
import type { VariableSpec, Variables } from "./types.js";

/** The values (anchor + i·step)/divisor for whole i. Decimal steps are held as integers, so 0.3 prints as 0.3. */
export interface Grid {
  anchor: number;
  step: number;
  divisor: number;
}

/** A range, unless it has a grid, values or levels. A level's value is its index. */
export interface Variable {
  name: string;
  /** The least and greatest value other than "absent"; infinite until a missing bound is derived. */
  min: number;
  max: number;
  log: boolean;
  optional: boolean;
  /** It has `when`. Where it is inactive, its value is NaN. */
  conditional?: boolean;
  /** The switches settle whether it is absent, so in distances "absent" counts as inactive. */
  dormant?: boolean;
  /** It is fixed, as inactive. Only a branch's own problem has such variables. */
  neverActive?: boolean;
  weight: number;
  /** Its axis is then in probability. */
  distribution?: Quantiles;
  grid?: Grid;
  /** In rising order. */
  values?: readonly number[];
  levels?: readonly string[];
}

/** Where an optional range reaches 0, this share of it is left out, so that "present" is never 0. */
const LEAST_PRESENT_SHARE = 1e-3;

/** A smaller stretch of a distribution's table is mostly rounding. */
const LEAST_PROBABILITY = 1e-11;

function gridFrom(anchor: number, step: number, max: number): Grid {
  const divisor = Number(`1e${Math.max(digitsOf(anchor).decimals, digitsOf(step).decimals)}`);
  const largest = Math.max(Math.abs(anchor), step, Number.isFinite(max) ? Math.abs(max) : 0);
  if (divisor > 1e22 || largest * divisor > 1e15) return { anchor, step, divisor: 1 };
  return { anchor: Math.round(anchor * divisor), step: Math.round(step * divisor), divisor };
}

export const gridIndex = ({ anchor, step, divisor }: Grid, value: number): number => (value * divisor - anchor) / step;

export const gridValue = ({ anchor, step, divisor }: Grid, index: number): number => (anchor + index * step) / divisor;

export const nearestOnGrid = (grid: Grid, value: number): number => gridValue(grid, Math.round(gridIndex(grid, value)));

/** 0 for a variable with no grid. */
export const stepOf = ({ grid }: Variable): number => (grid ? grid.step / grid.divisor : 0);

/** How many values a variable has besides "absent"; 0 for a range that is wider than a point. */
export function cellCount({ min, max, grid, values, levels }: Variable): number {
  if (min === max) return 1;
  if (grid) return Math.round(gridIndex(grid, max) - gridIndex(grid, min)) + 1;
  return (values ?? levels)?.length ?? 0;
}

/** For a variable with a distribution: the probability below its range, and that within it. */
export const probabilitiesOf = (variable: Variable): [start: number, span: number] =>
  variable.distribution?.stretch(variable.min, variable.max, stepOf(variable)) ?? [0, 0];

/** Whether it may be absent or inactive. */
export const canVanish = ({ optional, conditional = false }: Variable): boolean => optional || conditional;

/** The values of a discrete variable besides "absent", in rising order. */
export const listValues = (variable: Variable): number[] =>
  Array.from({ length: cellCount(variable) }, (_, cell) => {
    const { min, grid, values } = variable;
    return grid ? gridValue(grid, Math.round(gridIndex(grid, min)) + cell) : (values?.[cell] ?? min + cell);
  });

export const isFixed = (variable: Variable): boolean => variable.min === variable.max && !canVanish(variable);

/** The variable with this one value, or as inactive if it is NaN. */
export function fixedAt({ name, weight, levels }: Variable, value: number): Variable {
  const [min, neverActive] = [value || 0, Number.isNaN(value)];
  return { name, weight, levels, min, max: min, log: false, optional: false, neverActive };
}

/** Free to take any value of an interval. */
export const isContinuous = (variable: Variable): boolean => cellCount(variable) === 0 && !canVanish(variable);

/** What formulas read an inactive variable as. −1 is no level's index. */
export const blankOf = ({ levels }: Variable): number => (levels ? -1 : 0);

/** The least and greatest value that formulas may read. */
export function hull(variable: Variable): [number, number] {
  const { min, max } = variable;
  return canVanish(variable) ? [Math.min(min, blankOf(variable)), Math.max(max, 0)] : [min, max];
}

/** The variable without its values outside [low, high]; undefined if none is left. */
export function restricted(variable: Variable, low: number, high: number): Variable | undefined {
  if (variable.levels) return variable;
  const { grid } = variable;
  const optional = variable.optional && low <= 0 && high >= 0;
  let min = Math.max(variable.min, low);
  let max = Math.min(variable.max, high);
  // Derived bounds carry rounding errors, which must not cost a value.
  const values = variable.values?.filter((x) => x >= low - 1e-9 * Math.abs(x) && x <= high + 1e-9 * Math.abs(x));
  if (values) [min, max] = [values[0] ?? Infinity, values.at(-1) ?? -Infinity];
  if (grid) {
    const slack = (index: number) => (Number.isFinite(index) ? 1e-7 + 1e-14 * Math.abs(index) : 0);
    const [first, last] = [gridIndex(grid, min), gridIndex(grid, max)];
    [min, max] = [gridValue(grid, Math.ceil(first - slack(first))), gridValue(grid, Math.floor(last + slack(last)))];
  }
  if (min <= max) return { ...variable, min, max, values, optional };
  // It may still be inactive, and the rules themselves refuse its values.
  if (variable.conditional && low <= 0 && high >= 0) return variable;
  return optional ? fixedAt(variable, 0) : undefined;
}

/** An optional variable whose other values do not include 0, so that each value has one place in the cube. */
export function withZeroApart(variable: Variable): Variable {
  const { min, max, grid, values, optional } = variable;
  if (!optional || min > 0 || max < 0) return variable;
  if (min === max) return { ...variable, optional: false };
  if (values) {
    const others = values.filter((value) => value !== 0);
    return { ...variable, values: others, min: others[0], max: others[others.length - 1] };
  }
  // A distribution's far end may be orders of magnitude beyond its bulk.
  const size = variable.distribution ? LEAST_PRESENT_SHARE * Math.abs(variable.distribution.valueAt(0.5)) : max - min;
  const least = grid ? stepOf(variable) : LEAST_PRESENT_SHARE * Math.min(size, max - min);
  if (min === 0) return { ...variable, min: least };
  if (max === 0) return { ...variable, max: -least };
  // A grid that passes through 0 can reach it already.
  return grid && Number.isInteger(gridIndex(grid, 0)) ? { ...variable, optional: false } : variable;
}

function readVariable(core: Core, name: string, spec: VariableSpec, origin: Origin): Variable {
  const fail = (cause: string, key?: string) => origin.error(["variables", name, ...(key ? [key] : [])], cause);
  const { log = false, optional = false, weight = 1 } = spec;
  const distributed = readDistribution(core, name, spec, fail);
  const common = { name, log, optional, weight, ...(spec.when !== undefined && { conditional: true }) };

  const listKey = spec.levels ? "levels" : spec.values ? "values" : undefined;
  const clashing = ["min", "max", "step", ...(spec.levels ? ["values", "log", "optional", "integer"] : [])];
  const clash = clashing.find((key) => (spec[key as keyof VariableSpec] ?? false) !== false);
  if (listKey && clash) throw fail(`${name} cannot have both ${listKey} and ${clash}`, clash);
  const levels = spec.levels?.map((level) => String(level).trim());
  const choices: readonly (string | number)[] = levels ?? spec.values ?? [];
  const repeated = choices.find((choice, i) => choices.indexOf(choice) < i);
  if (repeated !== undefined) throw fail(`${name} lists ${quoted(String(repeated))} twice`, listKey);
  if (levels?.includes("")) throw fail(`${name} has an empty level`, "levels");
  if (levels) return { ...common, levels, min: 0, max: levels.length - 1 };

  const values = spec.values && [...spec.values].sort((a, b) => a - b);
  const bounds = distributed ?? spec;
  const [min, max] = values
    ? [values[0], values[values.length - 1]]
    : [bounds.min ?? -Infinity, bounds.max ?? Infinity];
  if (min > max) throw fail(`min of ${name} (${min}) is above its max (${max})`);
  if (Number.isFinite(min) && Number.isFinite(max) && !Number.isFinite(max - min))
    throw fail(`the range of ${name} is too wide`);
  if (log && ((Number.isFinite(min) && min <= 0) || max <= 0)) {
    throw fail(`${name} is on a log scale, so its values must be above 0; add "optional: true" to allow exactly 0`);
  }
  if (spec.step !== undefined && spec.min === undefined && !distributed)
    throw fail(`${name} has a step, so it needs a min to count from`, "step");
  if (spec.integer && !(values ?? (spec.step ? [spec.min ?? 0, spec.step] : [])).every(Number.isInteger)) {
    throw fail(`${name} is an integer, so its ${values ? "values" : "min and step"} must be whole numbers`, "integer");
  }
  const stepped = spec.step ? gridFrom(spec.min ?? 0, spec.step, Math.max(max, distributed ? -min : max)) : undefined;
  const grid = stepped ?? (spec.integer && !values ? gridFrom(0, 1, max) : undefined);
  const variable = restricted({ ...common, ...distributed, min, max, values, grid }, -Infinity, Infinity);
  if (!variable) throw fail(`no whole number lies between ${min} and ${max}, the bounds of ${name}`);
  return variable;
}

function specOf(written: Variables[string]): VariableSpec {
  if (typeof written === "number") return { min: written, max: written };
  return Array.isArray(written) ? { min: written[0], max: written[1] } : (written as VariableSpec);
}

export const readVariables = (core: Core, variables: Variables, origin: Origin): Variable[] =>
  Object.entries(variables).map(([name, written]) => readVariable(core, name, specOf(written), origin));

/** Checks what can be known only once missing bounds are derived. */
export function checkBounded(variable: Variable, origin: Origin): void {
  const { name, min, max, log } = variable;
  const fail = (cause: string) => origin.error(["variables", name], cause, "key");
  const missing = [Number.isFinite(min) ? [] : ["min"], Number.isFinite(max) ? [] : ["max"]].flat();
  if (missing.length > 0)
    throw fail(`${name} is unbounded: no linear constraint limits it, so give it a ${missing.join(" and a ")}`);
  if (log && min <= 0) throw fail(`${name} is on a log scale, so give it a min above 0`);
  if (variable.distribution && min < max && !(probabilitiesOf(variable)[1] > LEAST_PROBABILITY))
    throw fail(`the constraints leave ${name} almost none of its distribution; truncate it with min and max instead`);
  if (cellCount(variable) > LIMITS.gridCells) {
    throw fail(`${name} has more than ${LIMITS.gridCells.toExponential()} steps; use a larger step or none`);
  }
}
