// Batches of steps that the region is to judge: aiming them, learning from where they landed, and aiming again.
import { copy, f64At, Floats, i32At, Ints, setF64, setI32, skip } from "../base/memory";
import { dot } from "../base/pairs";
import { isAbsent } from "./axes";
import { axisOf, freeAxes, loadLinearisation, project, Projection } from "./project";

/** Points on trial, each with the linearisation that it was aimed by. */
@unmanaged export class Trials {
  /** These four are a region's batch. */
  points: Floats;
  margins: Floats;
  logDensities: Floats;
  verdicts: Floats;
  /** The last point evaluated on the way to each trial, and what the region said of it. */
  bases: Floats;
  baseMargins: Floats;
  baseLogDensities: Floats;
  /** For each trial, a row of `dimension` for each rule. One spare number follows the last. */
  slopes: Floats;
  /** For each trial, a row for the log density. */
  densitySlopes: Floats;
  /** Whose trial each one is. */
  owners: Ints;
  /** The rise in energy that each may cause and still be accepted. */
  limits: Floats;
}

/** Projects each trial's step from its base. */
export function aimTrials(projection: Projection, trials: Trials, count: i32): void {
  const dimension = projection.dimension, rules = projection.rules;
  for (let t = 0; t < count; t++) {
    const point = skip(trials.points, t * dimension), base = skip(trials.bases, t * dimension);
    const slopes = skip(trials.slopes, t * rules * dimension);
    loadLinearisation(projection, base, skip(trials.baseMargins, t * rules), slopes, 0);
    copy(projection.point, base, dimension);
    freeAxes(projection);
    copy(projection.point, point, dimension);
    project(projection, slopes);
    copy(point, projection.point, dimension);
  }
}

/** Changes a row's slopes that are not 0 so that it gives `change` over `delta`, which is spread as `weighted`. */
@inline function updateRow(row: usize, change: f64, delta: usize, weighted: usize, dimension: i32): void {
  let length = 0.0;
  for (let j = 0; j < dimension; j++) if (f64At(row, j) != 0) length += f64At(weighted, j) * f64At(delta, j);
  const miss = change - dot(row, delta, dimension);
  // Over a tiny step the miss is mostly rounding.
  if (length < 1e-20 || !(abs(miss) < Infinity)) return;
  for (let j = 0; j < dimension; j++) if (f64At(row, j) != 0) setF64(row, j, f64At(row, j) + (miss / length) * f64At(weighted, j));
}

/**
 * Makes a trial's slopes agree with the values that it turned out to have: Broyden's update, kept to the
 * slopes that are not 0 (Schubert 1970). A change of level or of presence is no step to learn a slope from.
 */
export function learn(projection: Projection, trials: Trials, t: i32): void {
  const dimension = projection.dimension, rules = projection.rules, delta = projection.delta, weighted = projection.freeExtent;
  const point = skip(trials.points, t * dimension), base = skip(trials.bases, t * dimension);
  for (let j = 0; j < dimension; j++) {
    const axis = axisOf(projection, j), extent = f64At(projection.extent, j), step = f64At(point, j) - f64At(base, j);
    if (step != 0 && (extent == 0 || isAbsent(axis, f64At(point, j)) || isAbsent(axis, f64At(base, j)))) return;
    setF64(delta, j, step);
    setF64(weighted, j, step == 0 ? 0 : step / (extent * extent));
  }
  for (let k = 0, at = t * rules; k < rules; k++, at++) {
    if (i32At(projection.exact, k)) continue;
    updateRow(skip(trials.slopes, at * dimension), f64At(trials.margins, at) - f64At(trials.baseMargins, at), delta, weighted, dimension);
  }
  if (!projection.hasDensity) return;
  const change = f64At(trials.logDensities, t) - f64At(trials.baseLogDensities, t);
  updateRow(skip(trials.densitySlopes, t * dimension), change, delta, weighted, dimension);
}

/**
 * Aims the infeasible trials anew from where they landed, and moves them to the front; returns their number.
 * One that its linearisation sees no way back for is dropped, unless `persist` is set and it still moves.
 */
export function correctTrials(projection: Projection, trials: Trials, count: i32, overshoot: f64, persist: i32): i32 {
  const dimension = projection.dimension, rules = projection.rules;
  let kept = 0;
  for (let t = 0; t < count; t++) {
    if (f64At(trials.verdicts, t) == 1) continue;
    const point = skip(trials.points, t * dimension), base = skip(trials.bases, t * dimension);
    const margins = skip(trials.margins, t * rules), slopes = skip(trials.slopes, t * rules * dimension);
    learn(projection, trials, t);
    copy(base, point, dimension);
    // A thin region may be too narrow for the overshoot, so it is tried smaller too.
    let met = false;
    for (let tries = 0, past = overshoot; tries < 3 && !met; tries++, past /= 16) {
      loadLinearisation(projection, base, margins, slopes, past);
      copy(projection.point, base, dimension);
      freeAxes(projection);
      met = project(projection, slopes);
    }
    copy(point, projection.point, dimension);
    if (!met && !persist) continue;
    if (!(dot(projection.delta, projection.delta, dimension) > 0)) continue;
    copy(skip(trials.baseMargins, kept * rules), margins, rules);
    setF64(trials.baseLogDensities, kept, f64At(trials.logDensities, t));
    if (kept < t) {
      copy(skip(trials.points, kept * dimension), point, dimension);
      copy(skip(trials.bases, kept * dimension), base, dimension);
      copy(skip(trials.slopes, kept * rules * dimension), slopes, rules * dimension);
      copy(skip(trials.densitySlopes, kept * dimension), skip(trials.densitySlopes, t * dimension), dimension);
      setI32(trials.owners, kept, i32At(trials.owners, t));
      setF64(trials.limits, kept, f64At(trials.limits, t));
    }
    kept++;
  }
  return kept;
}
