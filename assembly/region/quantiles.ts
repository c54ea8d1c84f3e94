// A distribution's table: the number of knots, and then for each knot its probability, its value, and the slope of
// value by probability. Between two knots the value is a cubic.
import { f64At, skip } from "../base/memory";

const PROBABILITY = 0, VALUE = 1, SLOPE = 2, NEXT = 3;
/** From a linear guess this reaches the last digit. */
const CORRECTIONS = 7;

/** The last knot, other than the very last, whose probability or value is at most x. */
function knotBelow(table: usize, field: i32, x: f64): usize {
  let low = 0, high = <i32>f64At(table, 0) - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (f64At(table, 1 + NEXT * middle + field) <= x) low = middle;
    else high = middle;
  }
  return skip(table, 1 + NEXT * low);
}

/** Slopes of at most three times the chord's keep it rising (Fritsch and Carlson 1980). */
function cubicBetween(knot: usize, probability: f64): f64 {
  const start = f64At(knot, PROBABILITY), span = f64At(knot, NEXT + PROBABILITY) - start;
  if (probability <= start) return f64At(knot, VALUE);
  if (probability >= start + span) return f64At(knot, NEXT + VALUE);
  const t = (probability - start) / span, rise = f64At(knot, NEXT + VALUE) - f64At(knot, VALUE);
  const first = min(f64At(knot, SLOPE) * span, 3 * rise), last = min(f64At(knot, NEXT + SLOPE) * span, 3 * rise);
  return f64At(knot, VALUE) + t * (first + t * (3 * rise - 2 * first - last + t * (first + last - 2 * rise)));
}

export function quantileOf(table: usize, probability: f64): f64 {
  return cubicBetween(knotBelow(table, PROBABILITY, probability), probability);
}

export function probabilityOf(table: usize, value: f64): f64 {
  const knot = knotBelow(table, VALUE, value);
  const start = f64At(knot, PROBABILITY), end = f64At(knot, NEXT + PROBABILITY);
  const rate = (end - start) / (f64At(knot, NEXT + VALUE) - f64At(knot, VALUE));
  let probability = start;
  for (let i = 0; i <= CORRECTIONS; i++) probability = max(start, min(end, probability + rate * (value - cubicBetween(knot, probability))));
  return probability;
}
