import { Field, type Restorer, type Trials } from "../../records.js";
import { copy, dot } from "../base/rows.js";
import { isAbsent } from "./axes.js";
import { loadLinearisation, loosen, restore } from "./project.js";

export function aimTrials(restorer: Restorer, { points, bases, baseMargins, slopes }: Trials, count: number): void {
  const { dimension, point } = restorer;
  for (let t = 0; t < count; t++) {
    loadLinearisation(restorer, bases, baseMargins, slopes, t, 0);
    copy(point, 0, bases, t * dimension, dimension);
    loosen(restorer);
    copy(point, 0, points, t * dimension, dimension);
    restore(restorer, slopes, t);
    copy(points, t * dimension, point, 0, dimension);
  }
}

export function learn(restorer: Restorer, { points, bases, margins, baseMargins, slopes }: Trials, t: number): void {
  const { dimension, axes, extent, exact, delta, give: weighted } = restorer;
  const width = restorer.rules + 1;
  for (let j = 0, at = t * dimension; j < dimension; j++, at++) {
    const step = points[at] - bases[at];
    const axis = j * Field.Count;
    if (step !== 0 && (extent[j] === 0 || isAbsent(axes, axis, points[at]) || isAbsent(axes, axis, bases[at]))) return;
    delta[j] = step;
    weighted[j] = step === 0 ? 0 : step / (extent[j] * extent[j]);
  }
  for (let k = 0; k < width; k++) {
    if (exact[k]) continue;
    const row = (t * width + k) * dimension;
    let length = 0;
    for (let j = 0; j < dimension; j++) if (slopes[row + j] !== 0) length += weighted[j] * delta[j];
    const miss = margins[t * width + k] - baseMargins[t * width + k] - dot(slopes, row, delta, 0, dimension);
    if (length < 1e-20 || !Number.isFinite(miss)) continue;
    for (let j = 0; j < dimension; j++) if (slopes[row + j] !== 0) slopes[row + j] += (miss / length) * weighted[j];
  }
}

export function correctTrials(
  restorer: Restorer,
  trials: Trials,
  count: number,
  overshoot: number,
  persist: number,
): number {
  const { dimension, point, delta } = restorer;
  const { points, bases, margins, baseMargins, slopes, owners, limits } = trials;
  const width = restorer.rules + 1;
  let kept = 0;
  for (let t = 0; t < count; t++) {
    if (trials.verdicts[t] === 1) continue;
    const at = t * dimension;
    learn(restorer, trials, t);
    copy(bases, at, points, at, dimension);
    let met = false;
    for (let tries = 0, past = overshoot; tries < 3 && !met; tries++, past /= 16) {
      loadLinearisation(restorer, bases, margins, slopes, t, past);
      copy(point, 0, bases, at, dimension);
      loosen(restorer);
      met = restore(restorer, slopes, t);
    }
    copy(points, at, point, 0, dimension);
    if (!met && !persist) continue;
    if (!(dot(delta, 0, delta, 0, dimension) > 0)) continue;
    copy(baseMargins, kept * width, margins, t * width, width);
    if (kept < t) {
      copy(points, kept * dimension, points, at, dimension);
      copy(bases, kept * dimension, bases, at, dimension);
      copy(slopes, kept * width * dimension, slopes, t * width * dimension, width * dimension);
      owners[kept] = owners[t];
      limits[kept] = limits[t];
    }
    kept++;
  }
  return kept;
}
