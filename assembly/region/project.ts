// Bends a step so that it keeps to the bounds, the grids and a linear model of the rules. This is what lets
// points slide along active constraints and stay on equalities, at no cost in evaluations.
import { Field, snap } from "./axes";
import { sumOfLanes } from "../base/lanes";
import { f64At, i32At, setF64, setI32, skip } from "../base/memory";
import { bytesOfPairs, dot, setInPair } from "../base/pairs";
import { Restorer, RuleKind } from "../records";

/** A step ends this far inside an inequality, so that it is feasible however the formula is rounded. */
const INSIDE = 1e-11;
const NOISE = 1e-12;
const MARGINS = memory.data(32, 16);

@inline export function axisOf(restorer: Restorer, index: i32): usize {
  return skip(restorer.axes, index * Field.Count);
}

/**
 * Takes up the linear model at `base`, for any number of steps from there. A broken inequality is overshot by
 * a share of its margin, or a convex boundary would only be neared from outside.
 */
export function loadLinearisation(restorer: Restorer, base: usize, margins: usize, slopes: usize, overshoot: f64): void {
  const dimension = restorer.dimension;
  for (let j = 0; j < dimension; j++) {
    const u = f64At(base, j);
    setF64(restorer.base, j, u < f64At(restorer.absent, j) ? f64At(restorer.zero, j) : u);
  }
  for (let k = 0; k < restorer.rules; k++, slopes = skip(slopes, dimension)) {
    const kind = i32At(restorer.kinds, k), start = f64At(margins, k);
    if (kind == RuleKind.Ignored) continue;
    const column = skip(restorer.columns, (k & ~3) * dimension + (k & 3));
    let squares = 0.0;
    for (let j = 0; j < dimension; j++) {
      const slope = f64At(slopes, j);
      setF64(column, j << 2, slope);
      squares += slope * slope;
    }
    const size = sqrt(squares), aim = kind == RuleKind.Inequality ? -INSIDE * size - (start > 0 ? overshoot * start : 0) : 0;
    setF64(restorer.starts, k, start);
    setF64(restorer.sizes, k, size);
    // No margin is at most NaN, so an equality is always looked at.
    setF64(restorer.ceilings, k, kind == RuleKind.Equality ? NaN : aim / 2);
    setI32(restorer.held, k, 0);
  }
  restorer.epoch = 0;
}

/** Lets every axis give way, except those on which the point is absent. */
@inline export function loosen(restorer: Restorer): void {
  const point = restorer.point, give = restorer.give, extent = restorer.extent, absent = restorer.absent;
  for (let at: usize = 0, bytes = bytesOfPairs(restorer.dimension); at < bytes; at += 16) {
    v128.store(give + at, v128.andnot(v128.load(extent + at), f64x2.lt(v128.load(point + at), v128.load(absent + at))));
  }
}

/** Holds the coordinates that left their range at its ends, and tells whether there were any. Sets `delta`. */
@inline function clampAndMeasure(restorer: Restorer, bytes: usize): i32 {
  const point = restorer.point, give = restorer.give, none = f64x2.splat(0);
  let clamped = none, at: usize = 0;
  do {
    const u = v128.load(point + at), room = v128.load(give + at);
    const within = f64x2.pmax(v128.load(restorer.lower + at), f64x2.pmin(v128.load(restorer.upper + at), u));
    const outside = v128.and(f64x2.ne(within, u), f64x2.ne(room, none)), x = v128.bitselect(within, u, outside);
    const seen = v128.bitselect(v128.load(restorer.zero + at), x, f64x2.lt(x, v128.load(restorer.absent + at)));
    v128.store(point + at, x);
    v128.store(give + at, v128.andnot(room, outside));
    v128.store(restorer.delta + at, f64x2.sub(seen, v128.load(restorer.base + at)));
    clamped = v128.or(clamped, outside);
  } while ((at += 16) < bytes);
  return i32(v128.any_true(clamped));
}

/** Leaves the margins of four rules in MARGINS, and gives a bit for each that is not at most its ceiling. */
@inline function screen(restorer: Restorer, first: i32): i32 {
  const starts = skip(restorer.starts, first), ceilings = skip(restorer.ceilings, first);
  let a = f64x2.splat(0), b = a, column = skip(restorer.columns, first * restorer.dimension), delta = restorer.delta;
  const end = skip(delta, restorer.dimension);
  do {
    const x = v128.load64_splat(delta);
    a = f64x2.add(a, f64x2.mul(v128.load(column), x));
    b = f64x2.add(b, f64x2.mul(v128.load(column, 16), x));
    column += 32;
  } while ((delta += 8) < end);
  a = f64x2.add(a, v128.load(starts)), b = f64x2.add(b, v128.load(starts, 16));
  v128.store(MARGINS, a);
  v128.store(MARGINS, b, 16);
  return 15 ^ i32x4.bitmask(v128.shuffle<i32>(f64x2.le(a, v128.load(ceilings)), f64x2.le(b, v128.load(ceilings, 16)), 0, 2, 4, 6));
}

/** Holds discrete coordinates in their cells, up to the first that has a way to go. Tells whether any moved. */
function snapNext(restorer: Restorer): bool {
  let moved = false;
  for (let i = 0; i < restorer.griddedCount; i++) {
    const j = i32At(restorer.gridded, i), axis = axisOf(restorer, j), u = f64At(restorer.point, j);
    if (f64At(restorer.give, j) == 0) continue;
    const middle = snap(axis, u);
    if (middle == u) continue;
    setInPair(restorer.point, j, middle);
    setInPair(restorer.give, j, 0);
    moved = true;
    if (abs(middle - u) * f64At(axis, Field.Cells) > 1e-6) break;
  }
  return moved;
}

/** The shortest move that changes one margin by `change` and leaves the `rank` margins before it as they are. */
@inline function project(restorer: Restorer, bytes: usize, slopes: usize, change: f64, rank: i32): bool {
  const give = restorer.give, normal = restorer.basis + <usize>rank * bytes;
  let squares = f64x2.splat(0);
  // An odd row of slopes is read one past its end, where nothing gives.
  for (let at: usize = 0; at < bytes; at += 16) {
    const part = f64x2.mul(v128.load(slopes + at), v128.load(give + at));
    v128.store(normal + at, part);
    squares = f64x2.add(squares, f64x2.mul(part, part));
  }
  const whole = sumOfLanes(squares);
  for (let i = 0, other = restorer.basis; i < rank; i++, other += bytes) {
    const overlap = f64x2.splat(dot(normal, other, <i32>(bytes >> 3)) * f64At(restorer.inverseSquares, i));
    squares = f64x2.splat(0);
    for (let at: usize = 0; at < bytes; at += 16) {
      const part = f64x2.sub(v128.load(normal + at), f64x2.mul(overlap, v128.load(other + at)));
      v128.store(normal + at, part);
      squares = f64x2.add(squares, f64x2.mul(part, part));
    }
  }
  const left = sumOfLanes(squares);
  if (rank == restorer.dimension || !(left > 1e-14 * whole + 1e-300)) return false;
  const inverse = 1 / left, length = f64x2.splat(change * inverse), point = restorer.point, delta = restorer.delta;
  setF64(restorer.inverseSquares, rank, inverse);
  for (let at: usize = 0; at < bytes; at += 16) {
    const move = f64x2.mul(f64x2.mul(v128.load(normal + at), v128.load(give + at)), length);
    v128.store(point + at, f64x2.add(v128.load(point + at), move));
    v128.store(delta + at, f64x2.add(v128.load(delta + at), move));
  }
  return true;
}

/**
 * Moves the restorer's point along the axes that give, until the loaded model, whose `slopes` these are, meets the
 * rules; tells whether it does. Either way the point ends within the bounds and on the grids, and `delta` is its step.
 */
export function restore(restorer: Restorer, slopes: usize): bool {
  const dimension = restorer.dimension, bytes = bytesOfPairs(dimension);
  // held[k] == epoch marks the rules in the basis, which starts afresh whenever an axis stops giving.
  let rank = 0, epoch = restorer.epoch + 1, met = false;
  for (let roundsLeft = 2 * dimension + 6; ; roundsLeft--) {
    const clamped = clampAndMeasure(restorer, bytes);
    rank &= clamped - 1, epoch += clamped;
    let moved = false;
    met = true;
    for (let next = 0; next < restorer.rules; ) {
      const suspects = screen(restorer, next & ~3) >> (next & 3);
      if (suspects == 0) {
        next = (next | 3) + 1;
        continue;
      }
      const k = next + ctz(suspects), margin = f64At(MARGINS, k & 3), isEquality = i32At(restorer.kinds, k) == RuleKind.Equality;
      next = k + 1;
      if (i32At(restorer.held, k) == epoch || (isEquality && margin == 0)) continue;
      const change = (isEquality ? 0 : 2 * f64At(restorer.ceilings, k)) - margin;
      if (roundsLeft > 0 && abs(margin) < Infinity && project(restorer, bytes, skip(slopes, k * dimension), change, rank)) {
        setI32(restorer.held, k, epoch);
        rank++;
        moved = true;
      } else if (!((isEquality ? abs(margin) : margin) <= NOISE * f64At(restorer.sizes, k))) met = false;
    }
    if (moved) continue;
    if (restorer.griddedCount == 0 || !snapNext(restorer)) break;
    rank = 0, epoch++;
  }
  restorer.epoch = epoch;
  return met;
}
