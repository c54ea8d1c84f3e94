import type { Problem, VariableSpec } from "../problem/types.js";

/** About what a balance or a pipette can set. */
const USUAL_DIGITS = 4;
/** A range keeps at least so many values for each run, however narrow it is beside its size. */
const VALUES_PER_RUN = 10;
/** Rounding must balance every equality at once, which among more than these takes long and seldom succeeds. */
const MOST_EQUALITIES = 4;

/** Levels and choices are compared with == too, but leave nothing to balance. */
const isEquality = (rule: unknown): boolean =>
  /(?<![<>!])=/.test(String(rule)) && !/["']|\b(or|count)\b/i.test(String(rule));
const digitsOf = (value: number): number => value.toExponential().replace(/e.*|\D/g, "").length;
const leadingPlace = (value: number): number => Number(value.toExponential().split("e")[1]);
const lastPlace = (value: number): number => (value === 0 ? Infinity : leadingPlace(value) - digitsOf(value) + 1);

/** The fewest significant digits that thin no step and no narrow range. Undefined if rounding is needless or hopeless. */
export function sensibleDigits({ variables, constraints }: Problem, runs: number): number | undefined {
  if ((constraints ?? []).filter(isEquality).length > MOST_EQUALITIES) return undefined;
  const specs = Object.values(variables).map(
    (spec): VariableSpec =>
      typeof spec === "number"
        ? { values: [spec] }
        : Array.isArray(spec)
          ? { min: spec[0], max: spec[1] }
          : (spec as VariableSpec),
  );
  if (specs.every(({ levels, values, step, integer }) => levels || values || step || integer)) return undefined;
  const needs = specs.map(({ min = 0, max, step, integer, values, log, mean, sd }) => {
    if (mean && sd && !step && !integer)
      return leadingPlace(mean) - leadingPlace((4 * sd) / (VALUES_PER_RUN * runs)) + 1;
    if (values) return Math.max(...values.map(digitsOf));
    if (max === undefined || (log && !step && !integer && max > 2 * min)) return 0;
    if (min === max) return digitsOf(max);
    const finest = step
      ? Math.min(lastPlace(step), lastPlace(min))
      : leadingPlace((max - min) / (VALUES_PER_RUN * runs));
    return leadingPlace(Math.max(Math.abs(min), Math.abs(max)) * (1 - 1e-12)) - (integer && !step ? 0 : finest) + 1;
  });
  return Math.min(15, Math.max(USUAL_DIGITS, ...needs));
}
