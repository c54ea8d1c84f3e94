// A variable's values that can be written with few significant digits.

import { clamp } from "../base/points.js";
import { digitsOf } from "../base/words.js";
import { cellCount, nearestOnGrid, stepOf, type Variable } from "./variables.js";

/** A stepped variable's value is sought within so many units of the last digit. */
const UNITS_SEARCHED = 25;
/** Below this share of its range, a value is the rounding error of a 0. */
const NEGLIGIBLE = 1e-12;

export const fitsIn = (digits: number, value: number): boolean =>
  Number.isNaN(value) || Number(value.toPrecision(digits)) === value;

/** The power of ten of a number's last digit. */
export const lastPlace = (digits: number, value: number): number => digitsOf(value).exponent - digits + 1;

/** Whether it is a range, or has steps that are finer than the digits can show. */
export function needsRounding(digits: number, variable: Variable): boolean {
  const { min, max, grid } = variable;
  if (!grid || min === max) return cellCount(variable) === 0;
  const step = stepOf(variable);
  return ![min, min + step, max - step, max].every((end) => fitsIn(digits, nearestOnGrid(grid, end)));
}

/** The variable's value of so many digits that is nearest the target; undefined if there is none near. */
export function nearestWith(digits: number, variable: Variable, target: number): number | undefined {
  const { min, max, grid, log, distribution } = variable;
  const within = clamp(!log && !distribution && Math.abs(target) < NEGLIGIBLE * (max - min) ? 0 : target, min, max);
  const isAllowed = (value: number) => value >= min && value <= max && (!grid || nearestOnGrid(grid, value) === value);
  const start = grid ? nearestOnGrid(grid, within) : within;
  const plain = Number(start.toPrecision(digits));
  if (isAllowed(plain)) return plain;
  const place = lastPlace(digits, start);
  const units = start / Number(`1e${place}`);
  const side = units < Math.round(units) ? -1 : 1;
  for (let k = 0; k <= 2 * (grid ? UNITS_SEARCHED : 1); k++) {
    const value = Number(`${Math.round(units) + (k % 2 ? side : -side) * Math.ceil(k / 2)}e${place}`);
    if (isAllowed(value) && fitsIn(digits, value)) return value;
  }
  return undefined;
}
