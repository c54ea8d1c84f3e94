import { Field, type Projection, type Trials } from "../../records.js";
import { copy, dot } from "../base/rows.js";
import { isAbsent } from "./axes.js";
import { freeAxes, loadLinearisation, project } from "./project.js";

export function aimTrials(projection: Projection, { points, bases, baseMargins, slopes }: Trials, count: number): void {
  const { dimension, point } = projection;
  for (let t = 0; t < count; t++) {
    loadLinearisation(projection, bases, baseMargins, slopes, t, 0);
    copy(point, 0, bases, t * dimension, dimension);
    freeAxes(projection);
    copy(point, 0, points, t * dimension, dimension);
    project(projection, slopes, t);
    copy(points, t * dimension, point, 0, dimension);
  }
}

function updateRow(
  { dimension, delta, freeExtent: weighted }: Projection,
  slopes: Float64Array,
  row: number,
  change: number,
): void {
  let length = 0;
  for (let j = 0; j < dimension; j++) if (slopes[row + j] !== 0) length += weighted[j] * delta[j];
  const miss = change - dot(slopes, row, delta, 0, dimension);
  if (length < 1e-20 || !Number.isFinite(miss)) return;
  for (let j = 0; j < dimension; j++) if (slopes[row + j] !== 0) slopes[row + j] += (miss / length) * weighted[j];
}

export function learn(projection: Projection, trials: Trials, t: number): void {
  const { dimension, rules, axes, extent, exact, delta, freeExtent: weighted } = projection;
  const { points, bases, margins, baseMargins, slopes } = trials;
  for (let j = 0, at = t * dimension; j < dimension; j++, at++) {
    const step = points[at] - bases[at];
    const axis = j * Field.Count;
    if (step !== 0 && (extent[j] === 0 || isAbsent(axes, axis, points[at]) || isAbsent(axes, axis, bases[at]))) return;
    delta[j] = step;
    weighted[j] = step === 0 ? 0 : step / (extent[j] * extent[j]);
  }
  for (let k = 0, at = t * rules; k < rules; k++, at++) {
    if (!exact[k]) updateRow(projection, slopes, at * dimension, margins[at] - baseMargins[at]);
  }
  if (projection.hasDensity)
    updateRow(projection, trials.densitySlopes, t * dimension, trials.logDensities[t] - trials.baseLogDensities[t]);
}

export function correctTrials(
  projection: Projection,
  trials: Trials,
  count: number,
  overshoot: number,
  persist: number,
): number {
  const { dimension, rules, point, delta } = projection;
  const { points, bases, margins, baseMargins, slopes, owners, limits } = trials;
  let kept = 0;
  for (let t = 0; t < count; t++) {
    if (trials.verdicts[t] === 1) continue;
    const at = t * dimension;
    learn(projection, trials, t);
    copy(bases, at, points, at, dimension);
    let met = false;
    for (let tries = 0, past = overshoot; tries < 3 && !met; tries++, past /= 16) {
      loadLinearisation(projection, bases, margins, slopes, t, past);
      copy(point, 0, bases, at, dimension);
      freeAxes(projection);
      met = project(projection, slopes, t);
    }
    copy(points, at, point, 0, dimension);
    if (!met && !persist) continue;
    if (!(dot(delta, 0, delta, 0, dimension) > 0)) continue;
    copy(baseMargins, kept * rules, margins, t * rules, rules);
    trials.baseLogDensities[kept] = trials.logDensities[t];
    if (kept < t) {
      copy(points, kept * dimension, points, at, dimension);
      copy(bases, kept * dimension, bases, at, dimension);
      copy(slopes, kept * rules * dimension, slopes, t * rules * dimension, rules * dimension);
      copy(trials.densitySlopes, kept * dimension, trials.densitySlopes, at, dimension);
      owners[kept] = owners[t];
      limits[kept] = limits[t];
    }
    kept++;
  }
  return kept;
}
