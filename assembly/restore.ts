// Bends a step so that it keeps to the bounds, the grids and a linear model of the rules. This is what lets
// points slide along active constraints and stay on equalities, at no cost in evaluations.
import { Field, isAbsent, snap } from "./axes";
import { sumOfLanes } from "./lanes";
import { copy, f64At, i32At, setF64, setI32, skip } from "./memory";
import { Restorer, RuleKind, Trials } from "./records";

/** A step ends this far inside an inequality, so that it is feasible however the formula is rounded. */
const INSIDE = 1e-11;
const NOISE = 1e-12;

@inline export function axisOf(restorer: Restorer, index: i32): usize {
  return skip(restorer.axes, index * Field.Count);
}

@inline export function dot(a: usize, b: usize, length: i32): f64 {
  let sum = f64x2.splat(0), i = 0;
  for (; i + 1 < length; i += 2) sum = f64x2.add(sum, f64x2.mul(v128.load(skip(a, i)), v128.load(skip(b, i))));
  return i < length ? sumOfLanes(sum) + f64At(a, i) * f64At(b, i) : sumOfLanes(sum);
}

@inline function linearised(axis: usize, u: f64): f64 {
  return isAbsent(axis, u) ? f64At(axis, Field.Zero) : u;
}

/** Sets `delta` to the step from base to point, as the linear model sees it. */
export function measureStep(restorer: Restorer, point: usize, base: usize): void {
  for (let j = 0; j < restorer.dimension; j++) {
    const axis = axisOf(restorer, j);
    setF64(restorer.delta, j, linearised(axis, f64At(point, j)) - linearised(axis, f64At(base, j)));
  }
}

/** Lets every axis give way, except those on which the point is absent. */
export function loosen(restorer: Restorer, point: usize): void {
  for (let j = 0; j < restorer.dimension; j++) {
    setF64(restorer.give, j, isAbsent(axisOf(restorer, j), f64At(point, j)) ? 0 : f64At(restorer.reach, j));
  }
}

/** Holds the coordinates that left their range at its ends. Tells whether there were any. */
@inline function clampToBounds(restorer: Restorer, point: usize): bool {
  let clamped = false;
  for (let j = 0; j < restorer.dimension; j++) {
    const axis = axisOf(restorer, j), u = f64At(point, j), lower = f64At(axis, Field.Lower), upper = f64At(axis, Field.Upper);
    if ((u >= lower && u <= upper) || f64At(restorer.give, j) == 0) continue;
    setF64(point, j, u < lower ? lower : upper);
    setF64(restorer.give, j, 0);
    clamped = true;
  }
  return clamped;
}

/** Holds discrete coordinates in their cells, up to the first that has a way to go. Tells whether any moved. */
function snapNext(restorer: Restorer, point: usize): bool {
  let moved = false;
  for (let j = 0; j < restorer.dimension; j++) {
    const axis = axisOf(restorer, j), u = f64At(point, j);
    if (f64At(axis, Field.Cells) == 0 || f64At(restorer.give, j) == 0) continue;
    const middle = snap(axis, u);
    if (middle == u) continue;
    setF64(point, j, middle);
    setF64(restorer.give, j, 0);
    moved = true;
    if (abs(middle - u) * f64At(axis, Field.Cells) > 1e-6) break;
  }
  return moved;
}

/** The shortest move that changes one margin by `change` and leaves the `rank` margins before it as they are. */
function project(restorer: Restorer, point: usize, slopes: usize, change: f64, rank: i32): bool {
  const dimension = restorer.dimension, give = restorer.give, normal = skip(restorer.basis, rank * dimension);
  for (let j = 0; j < dimension; j++) setF64(normal, j, f64At(slopes, j) * f64At(give, j));
  const whole = dot(normal, normal, dimension);
  for (let i = 0; i < rank; i++) {
    const other = skip(restorer.basis, i * dimension), overlap = dot(normal, other, dimension);
    for (let j = 0; j < dimension; j++) setF64(normal, j, f64At(normal, j) - overlap * f64At(other, j));
  }
  const left = dot(normal, normal, dimension);
  if (rank == dimension || !(left > 1e-14 * whole)) return false;
  const inverse = 1 / sqrt(left);
  for (let j = 0; j < dimension; j++) {
    const unit = f64At(normal, j) * inverse, move = unit * (change * inverse) * f64At(give, j);
    setF64(normal, j, unit);
    setF64(point, j, f64At(point, j) + move);
    setF64(restorer.delta, j, f64At(restorer.delta, j) + move);
  }
  return true;
}

/**
 * Moves `point` along the axes that give, until margins + slopes·(point − base) meets the rules; tells whether
 * it does. Either way the point ends within the bounds and on the grids, and `delta` is its step. A broken
 * inequality is overshot by a share of its margin, or a convex boundary would only be neared from outside.
 */
export function restore(restorer: Restorer, point: usize, base: usize, margins: usize, slopes: usize, overshoot: f64): bool {
  const dimension = restorer.dimension, lastRound = 2 * dimension + 6;
  // held[k] == epoch marks the rules in the basis, which starts afresh whenever an axis stops giving.
  let rank = 0, epoch = 1, met = false;
  for (let k = 0; k < restorer.rules; k++) setI32(restorer.held, k, 0);
  for (let round = 0; ; round++) {
    if (clampToBounds(restorer, point)) rank = 0, epoch++;
    measureStep(restorer, point, base);
    let moved = false;
    met = true;
    for (let k = 0; k < restorer.rules; k++) {
      const kind = i32At(restorer.kinds, k), row = skip(slopes, k * dimension), start = f64At(margins, k);
      if (kind == RuleKind.Ignored || i32At(restorer.held, k) == epoch) continue;
      const margin = start + dot(row, restorer.delta, dimension);
      // Far from its limit, a rule needs no closer look.
      if (kind != RuleKind.Equality && margin < 0 && margin * margin > 1e-20 * dot(row, row, dimension)) continue;
      const size = sqrt(dot(row, row, dimension));
      const aim = kind == RuleKind.Inequality ? -INSIDE * size - (start > 0 ? overshoot * start : 0) : 0;
      if (kind == RuleKind.Equality ? margin == 0 : margin <= aim / 2) continue;
      if (round < lastRound && abs(margin) < Infinity && project(restorer, point, row, aim - margin, rank)) {
        setI32(restorer.held, k, epoch);
        rank++;
        moved = true;
      } else if (!((kind == RuleKind.Equality ? abs(margin) : margin) <= NOISE * size)) met = false;
    }
    if (moved) continue;
    if (!snapNext(restorer, point)) break;
    rank = 0, epoch++;
  }
  return met;
}

/** Bends each trial's step from its base. */
export function aimTrials(restorer: Restorer, trials: Trials, count: i32): void {
  const dimension = restorer.dimension, width = restorer.rules + 1;
  for (let t = 0; t < count; t++) {
    const point = skip(trials.points, t * dimension), base = skip(trials.bases, t * dimension);
    loosen(restorer, base);
    restore(restorer, point, base, skip(trials.baseMargins, t * width), skip(trials.slopes, t * width * dimension), 0);
  }
}

/**
 * Makes a trial's slopes agree with the margins that it turned out to have: Broyden's update, kept to the
 * slopes that are not 0 (Schubert 1970). A change of level or of presence is no step to learn a slope from.
 */
export function learn(restorer: Restorer, trials: Trials, t: i32): void {
  const dimension = restorer.dimension, width = restorer.rules + 1, delta = restorer.delta, weighted = restorer.give;
  const point = skip(trials.points, t * dimension), base = skip(trials.bases, t * dimension);
  for (let j = 0; j < dimension; j++) {
    const axis = axisOf(restorer, j), reach = f64At(restorer.reach, j), step = f64At(point, j) - f64At(base, j);
    if (step != 0 && (reach == 0 || isAbsent(axis, f64At(point, j)) || isAbsent(axis, f64At(base, j)))) return;
    setF64(delta, j, step);
    setF64(weighted, j, step == 0 ? 0 : step / (reach * reach));
  }
  for (let k = 0; k < width; k++) {
    if (i32At(restorer.exact, k)) continue;
    const row = skip(trials.slopes, (t * width + k) * dimension);
    let length = 0.0;
    for (let j = 0; j < dimension; j++) if (f64At(row, j) != 0) length += f64At(weighted, j) * f64At(delta, j);
    const miss = f64At(trials.margins, t * width + k) - f64At(trials.baseMargins, t * width + k) - dot(row, delta, dimension);
    // Over a tiny step the miss is mostly rounding.
    if (length < 1e-20 || !(abs(miss) < Infinity)) continue;
    for (let j = 0; j < dimension; j++) if (f64At(row, j) != 0) setF64(row, j, f64At(row, j) + (miss / length) * f64At(weighted, j));
  }
}

/**
 * Aims the infeasible trials anew from where they landed, and moves them to the front; returns their number.
 * One that the model sees no way back for is dropped, unless `persist` is set and it still moves.
 */
export function correctTrials(restorer: Restorer, trials: Trials, count: i32, overshoot: f64, persist: i32): i32 {
  const dimension = restorer.dimension, width = restorer.rules + 1;
  let kept = 0;
  for (let t = 0; t < count; t++) {
    if (f64At(trials.verdicts, t) == 1) continue;
    const point = skip(trials.points, t * dimension), base = skip(trials.bases, t * dimension);
    const margins = skip(trials.margins, t * width), slopes = skip(trials.slopes, t * width * dimension);
    learn(restorer, trials, t);
    copy(base, point, dimension);
    // A thin region may have no room for the overshoot, so it is tried smaller too.
    let met = false;
    for (let tries = 0, past = overshoot; tries < 3 && !met; tries++, past /= 16) {
      copy(point, base, dimension);
      loosen(restorer, point);
      met = restore(restorer, point, base, margins, slopes, past);
    }
    if (!met && !persist) continue;
    if (!(dot(restorer.delta, restorer.delta, dimension) > 0)) continue;
    copy(skip(trials.baseMargins, kept * width), margins, width);
    if (kept < t) {
      copy(skip(trials.points, kept * dimension), point, dimension);
      copy(skip(trials.bases, kept * dimension), base, dimension);
      copy(skip(trials.slopes, kept * width * dimension), slopes, width * dimension);
      setI32(trials.owners, kept, i32At(trials.owners, t));
      setF64(trials.limits, kept, f64At(trials.limits, t));
    }
    kept++;
  }
  return kept;
}
