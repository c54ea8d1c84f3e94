// Batches of steps that the region is to judge: aiming them, learning from where they landed, and aiming again.
import { isAbsent } from "./axes";
import { copy, f64At, i32At, setF64, setI32, skip } from "../base/memory";
import { dot } from "../base/pairs";
import { Restorer, Trials } from "../records";
import { axisOf, loadLinearisation, loosen, restore } from "./project";

/** Bends each trial's step from its base. */
export function aimTrials(restorer: Restorer, trials: Trials, count: i32): void {
  const dimension = restorer.dimension, width = restorer.rules + 1;
  for (let t = 0; t < count; t++) {
    const point = skip(trials.points, t * dimension), base = skip(trials.bases, t * dimension);
    const slopes = skip(trials.slopes, t * width * dimension);
    loadLinearisation(restorer, base, skip(trials.baseMargins, t * width), slopes, 0);
    copy(restorer.point, base, dimension);
    loosen(restorer);
    copy(restorer.point, point, dimension);
    restore(restorer, slopes);
    copy(point, restorer.point, dimension);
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
    const axis = axisOf(restorer, j), extent = f64At(restorer.extent, j), step = f64At(point, j) - f64At(base, j);
    if (step != 0 && (extent == 0 || isAbsent(axis, f64At(point, j)) || isAbsent(axis, f64At(base, j)))) return;
    setF64(delta, j, step);
    setF64(weighted, j, step == 0 ? 0 : step / (extent * extent));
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
      loadLinearisation(restorer, base, margins, slopes, past);
      copy(restorer.point, base, dimension);
      loosen(restorer);
      met = restore(restorer, slopes);
    }
    copy(point, restorer.point, dimension);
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
