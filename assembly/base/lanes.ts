// Elementary functions on both lanes of an f64x2, good to about two units in the last place.
// Constants are read from tables because V8 rebuilds a literal vector at every use.
import { splatAt } from "./memory";

const LOG_SERIES = memory.data<f64>([
  2.0 / 21, 2.0 / 19, 2.0 / 17, 2.0 / 15, 2.0 / 13, 2.0 / 11, 2.0 / 9, 2.0 / 7, 2.0 / 5, 2.0 / 3, 2.0,
]);
const EXP_SERIES = memory.data<f64>([
  1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040,
  1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1.0, 1.0,
]);
const ROOT_HALF: u64 = 0x3fe6a09e667f3bcd;
const BITS = memory.data<u64>([0x3ff0000000000000 - ROOT_HALF, 0x000fffffffffffff, ROOT_HALF]);
const NUMBERS = memory.data<f64>([
  1, 4503599627370496, 4503599627371519, Math.LN2, -Infinity,
  Math.LOG2E, 0.6931471803691238, 1.9082149292705877e-10, -708, 709,
]);
const ONE = 0, TWO_52 = 1, TWO_52_PLUS_BIAS = 2, LN2 = 3, MINUS_INFINITY = 4;
const LOG2E = 5, LN2_HIGH = 6, LN2_LOW = 7, EXP_FLOOR = 8, EXP_CEILING = 9;

/** Two steps of Horner's rule over every other coefficient. */
@inline function twoTerms(sum: v128, square: v128, series: usize, at: i32): v128 {
  const first = f64x2.add(f64x2.mul(sum, square), splatAt(series, at));
  return f64x2.add(f64x2.mul(first, square), splatAt(series, at + 2));
}

/** So many coefficients from `at` on, taking every other: 5, 6 or 10. */
@inline function everyOther(square: v128, series: usize, at: i32, count: i32): v128 {
  let sum = twoTerms(twoTerms(splatAt(series, at), square, series, at + 2), square, series, at + 6);
  if (count > 6) sum = twoTerms(twoTerms(sum, square, series, at + 10), square, series, at + 14);
  return count > 5 ? f64x2.add(f64x2.mul(sum, square), splatAt(series, at + 2 * count - 2)) : sum;
}

/** For 11, 13 or 21 coefficients, highest power first. Odd and even powers are summed apart, so that their steps overlap. */
@inline export function polynomial(x: v128, series: usize, length: i32): v128 {
  const square = f64x2.mul(x, x), half = length >> 1;
  const even = f64x2.mul(everyOther(square, series, 0, half), x);
  return f64x2.add(f64x2.mul(f64x2.add(even, everyOther(square, series, 1, half)), x), splatAt(series, length - 1));
}

/** For finite x ≥ 0: with x = 2^e·m and s = (m − 1)/(m + 1), log x = e·log 2 + 2·atanh s. */
@inline export function logLanes(x: v128): v128 {
  const shifted = i64x2.add(x, splatAt(BITS, 0));
  const biased = v128.or(i64x2.shr_u(shifted, 52), splatAt(NUMBERS, TWO_52));
  const exponent = f64x2.sub(biased, splatAt(NUMBERS, TWO_52_PLUS_BIAS));
  const mantissa = i64x2.add(v128.and(shifted, splatAt(BITS, 1)), splatAt(BITS, 2));
  const one = splatAt(NUMBERS, ONE);
  const s = f64x2.div(f64x2.sub(mantissa, one), f64x2.add(mantissa, one));
  const fraction = f64x2.mul(s, polynomial(f64x2.mul(s, s), LOG_SERIES, 11));
  const result = f64x2.add(f64x2.mul(exponent, splatAt(NUMBERS, LN2)), fraction);
  return v128.bitselect(splatAt(NUMBERS, MINUS_INFINITY), result, f64x2.eq(x, f64x2.splat(0)));
}

/** Gives 0 below −708 and stays finite above 709. */
@inline export function expLanes(x: v128): v128 {
  const floor = splatAt(NUMBERS, EXP_FLOOR);
  const held = f64x2.pmin(f64x2.pmax(x, floor), splatAt(NUMBERS, EXP_CEILING));
  const k = f64x2.nearest(f64x2.mul(held, splatAt(NUMBERS, LOG2E)));
  const coarse = f64x2.sub(held, f64x2.mul(k, splatAt(NUMBERS, LN2_HIGH)));
  const rest = f64x2.sub(coarse, f64x2.mul(k, splatAt(NUMBERS, LN2_LOW)));
  const scale = i64x2.shl(f64x2.add(k, splatAt(NUMBERS, TWO_52_PLUS_BIAS)), 52);
  return v128.and(f64x2.mul(polynomial(rest, EXP_SERIES, 13), scale), f64x2.ge(x, floor));
}

/** x^y for x ≥ 0 and y > 0. */
export function powLanes(x: v128, y: f64): v128 {
  return expLanes(f64x2.mul(logLanes(x), f64x2.splat(y)));
}

@inline export function sumOfLanes(x: v128): f64 {
  return f64x2.extract_lane(x, 0) + f64x2.extract_lane(x, 1);
}
