// Projects a step onto the bounds, the grids and a linearisation of the rules. This is what lets
// points slide along active constraints and stay on equalities, at no cost in evaluations.
import { sumOfLanes } from "../base/lanes";
import { f64At, Floats, i32At, Ints, setF64, setI32, skip } from "../base/memory";
import { bytesOfPairs, dot, setInPair } from "../base/pairs";
import { Field, snap } from "./axes";
import { RuleKind } from "./rules";

/** Steps that keep to the rules, going by a linearisation of their margins. */
@unmanaged export class Projection {
  dimension: i32;
  axes: Floats;
  rules: i32;
  kinds: Ints;
  /** For each rule: 1 if its slopes are the same everywhere, so that they are never updated. */
  exact: Ints;
  hasDensity: i32;
  /** The axes that have cells. */
  gridded: Ints;
  griddedCount: i32;
  /**
   * The region's length along each axis, which is the unit of a step; 0, in both, for an axis that steps leave alone.
   * These and the other arrays of one number an axis are padded with 0 to an even length.
   */
  extent: Floats;
  inverseExtent: Floats;
  /** The axes' fields of these names. */
  lower: Floats;
  upper: Floats;
  absent: Floats;
  zero: Floats;
  /** The point that is being moved, the extent of the axes that may still move, and its step from `base`. */
  point: Floats;
  freeExtent: Floats;
  delta: Floats;
  /** The loaded linearisation. For each rule, in whole fours: its margin at `base`, its slopes' length, and the most that passes. */
  base: Floats;
  starts: Floats;
  sizes: Floats;
  ceilings: Floats;
  /** Its slopes in blocks of four rules, axis by axis. */
  columns: Floats;
  /** Scratch: dimension + 1 orthogonal rows with their reciprocal squared lengths, and marks on the rules among them. */
  basis: Floats;
  inverseSquares: Floats;
  held: Ints;
  epoch: i32;
}

/** A step ends this far inside an inequality, so that it is feasible however the formula is rounded. */
const INSIDE = 1e-11;
const NOISE = 1e-12;
const MARGINS = memory.data(32, 16);

@inline export function axisOf(projection: Projection, index: i32): usize {
  return skip(projection.axes, index * Field.Count);
}

/**
 * Takes up the linearisation at `base`, for any number of steps from there. A broken inequality is overshot by
 * a share of its margin, or a convex boundary would only be neared from outside.
 */
export function loadLinearisation(projection: Projection, base: usize, margins: usize, slopes: usize, overshoot: f64): void {
  const dimension = projection.dimension;
  for (let j = 0; j < dimension; j++) {
    const u = f64At(base, j);
    setF64(projection.base, j, u < f64At(projection.absent, j) ? f64At(projection.zero, j) : u);
  }
  for (let k = 0; k < projection.rules; k++, slopes = skip(slopes, dimension)) {
    const kind = i32At(projection.kinds, k), start = f64At(margins, k);
    if (kind == RuleKind.Ignored) continue;
    const column = skip(projection.columns, (k & ~3) * dimension + (k & 3));
    let squares = 0.0;
    for (let j = 0; j < dimension; j++) {
      const slope = f64At(slopes, j);
      setF64(column, j << 2, slope);
      squares += slope * slope;
    }
    const size = sqrt(squares), aim = kind == RuleKind.Inequality ? -INSIDE * size - (start > 0 ? overshoot * start : 0) : 0;
    setF64(projection.starts, k, start);
    setF64(projection.sizes, k, size);
    // No margin is at most NaN, so an equality is always looked at.
    setF64(projection.ceilings, k, kind == RuleKind.Equality ? NaN : aim / 2);
    setI32(projection.held, k, 0);
  }
  projection.epoch = 0;
}

/** Frees every axis, except those on which the point is absent. */
@inline export function freeAxes(projection: Projection): void {
  const point = projection.point, freeExtent = projection.freeExtent, extent = projection.extent, absent = projection.absent;
  for (let at: usize = 0, bytes = bytesOfPairs(projection.dimension); at < bytes; at += 16) {
    v128.store(freeExtent + at, v128.andnot(v128.load(extent + at), f64x2.lt(v128.load(point + at), v128.load(absent + at))));
  }
}

/** Holds the coordinates that left their range at its ends, and tells whether there were any. Sets `delta`. */
@inline function clampAndMeasure(projection: Projection, bytes: usize): i32 {
  const point = projection.point, freeExtent = projection.freeExtent, none = f64x2.splat(0);
  let clamped = none, at: usize = 0;
  do {
    const u = v128.load(point + at), free = v128.load(freeExtent + at);
    const within = f64x2.pmax(v128.load(projection.lower + at), f64x2.pmin(v128.load(projection.upper + at), u));
    const outside = v128.and(f64x2.ne(within, u), f64x2.ne(free, none)), x = v128.bitselect(within, u, outside);
    const seen = v128.bitselect(v128.load(projection.zero + at), x, f64x2.lt(x, v128.load(projection.absent + at)));
    v128.store(point + at, x);
    v128.store(freeExtent + at, v128.andnot(free, outside));
    v128.store(projection.delta + at, f64x2.sub(seen, v128.load(projection.base + at)));
    clamped = v128.or(clamped, outside);
  } while ((at += 16) < bytes);
  return i32(v128.any_true(clamped));
}

/** Leaves the margins of four rules in MARGINS, and gives a bit for each that is not at most its ceiling. */
@inline function screen(projection: Projection, first: i32): i32 {
  const starts = skip(projection.starts, first), ceilings = skip(projection.ceilings, first);
  let a = f64x2.splat(0), b = a, column = skip(projection.columns, first * projection.dimension), delta = projection.delta;
  const end = skip(delta, projection.dimension);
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
function snapNext(projection: Projection): bool {
  let moved = false;
  for (let i = 0; i < projection.griddedCount; i++) {
    const j = i32At(projection.gridded, i), axis = axisOf(projection, j), u = f64At(projection.point, j);
    if (f64At(projection.freeExtent, j) == 0) continue;
    const middle = snap(axis, u);
    if (middle == u) continue;
    setInPair(projection.point, j, middle);
    setInPair(projection.freeExtent, j, 0);
    moved = true;
    if (abs(middle - u) * f64At(axis, Field.Cells) > 1e-6) break;
  }
  return moved;
}

/** The shortest move that changes one margin by `change` and leaves the `rank` margins before it as they are. */
@inline function projectOntoRule(projection: Projection, bytes: usize, slopes: usize, change: f64, rank: i32): bool {
  const freeExtent = projection.freeExtent, normal = projection.basis + <usize>rank * bytes;
  let squares = f64x2.splat(0);
  // An odd row of slopes is read one past its end, where no axis is free.
  for (let at: usize = 0; at < bytes; at += 16) {
    const part = f64x2.mul(v128.load(slopes + at), v128.load(freeExtent + at));
    v128.store(normal + at, part);
    squares = f64x2.add(squares, f64x2.mul(part, part));
  }
  const whole = sumOfLanes(squares);
  for (let i = 0, other = projection.basis; i < rank; i++, other += bytes) {
    const overlap = f64x2.splat(dot(normal, other, <i32>(bytes >> 3)) * f64At(projection.inverseSquares, i));
    squares = f64x2.splat(0);
    for (let at: usize = 0; at < bytes; at += 16) {
      const part = f64x2.sub(v128.load(normal + at), f64x2.mul(overlap, v128.load(other + at)));
      v128.store(normal + at, part);
      squares = f64x2.add(squares, f64x2.mul(part, part));
    }
  }
  const left = sumOfLanes(squares);
  if (rank == projection.dimension || !(left > 1e-14 * whole + 1e-300)) return false;
  const inverse = 1 / left, length = f64x2.splat(change * inverse), point = projection.point, delta = projection.delta;
  setF64(projection.inverseSquares, rank, inverse);
  for (let at: usize = 0; at < bytes; at += 16) {
    const move = f64x2.mul(f64x2.mul(v128.load(normal + at), v128.load(freeExtent + at)), length);
    v128.store(point + at, f64x2.add(v128.load(point + at), move));
    v128.store(delta + at, f64x2.add(v128.load(delta + at), move));
  }
  return true;
}

/**
 * Moves the projection's point along the free axes, until the loaded linearisation, whose `slopes` these are, meets the
 * rules; tells whether it does. Either way the point ends within the bounds and on the grids, and `delta` is its step.
 */
export function project(projection: Projection, slopes: usize): bool {
  const dimension = projection.dimension, bytes = bytesOfPairs(dimension);
  // held[k] == epoch marks the rules in the basis, which starts afresh whenever an axis is fixed.
  let rank = 0, epoch = projection.epoch + 1, met = false;
  for (let roundsLeft = 2 * dimension + 6; ; roundsLeft--) {
    const clamped = clampAndMeasure(projection, bytes);
    rank &= clamped - 1, epoch += clamped;
    let moved = false;
    met = true;
    for (let next = 0; next < projection.rules; ) {
      const suspects = screen(projection, next & ~3) >> (next & 3);
      if (suspects == 0) {
        next = (next | 3) + 1;
        continue;
      }
      const k = next + ctz(suspects), margin = f64At(MARGINS, k & 3), isEquality = i32At(projection.kinds, k) == RuleKind.Equality;
      next = k + 1;
      if (i32At(projection.held, k) == epoch || (isEquality && margin == 0)) continue;
      const change = (isEquality ? 0 : 2 * f64At(projection.ceilings, k)) - margin;
      if (roundsLeft > 0 && abs(margin) < Infinity && projectOntoRule(projection, bytes, skip(slopes, k * dimension), change, rank)) {
        setI32(projection.held, k, epoch);
        rank++;
        moved = true;
      } else if (!((isEquality ? abs(margin) : margin) <= NOISE * f64At(projection.sizes, k))) met = false;
    }
    if (moved) continue;
    if (projection.griddedCount == 0 || !snapNext(projection)) break;
    rank = 0, epoch++;
  }
  projection.epoch = epoch;
  return met;
}
