import { Field, type Restorer, RuleKind, type Trials } from "../records.js";
import { isAbsent, snap } from "./axes.js";
import { copy, dot } from "./rows.js";

const INSIDE = 1e-11;
const NOISE = 1e-12;

const linearised = (axes: Float64Array, axis: number, u: number): number =>
  isAbsent(axes, axis, u) ? axes[axis + Field.Zero] : u;

export function loosen({ dimension, axes, give, reach }: Restorer, points: Float64Array, at: number): void {
  for (let j = 0; j < dimension; j++) give[j] = isAbsent(axes, j * Field.Count, points[at + j]) ? 0 : reach[j];
}

function clampToBounds({ dimension, axes, give }: Restorer, points: Float64Array, at: number): boolean {
  let clamped = false;
  for (let j = 0; j < dimension; j++) {
    const u = points[at + j];
    const lower = axes[j * Field.Count + Field.Lower];
    const upper = axes[j * Field.Count + Field.Upper];
    if ((u >= lower && u <= upper) || give[j] === 0) continue;
    points[at + j] = u < lower ? lower : upper;
    give[j] = 0;
    clamped = true;
  }
  return clamped;
}

function snapNext({ dimension, axes, give }: Restorer, points: Float64Array, at: number): boolean {
  let moved = false;
  for (let j = 0; j < dimension; j++) {
    const cells = axes[j * Field.Count + Field.Cells];
    if (cells === 0 || give[j] === 0) continue;
    const u = points[at + j];
    const middle = snap(axes, j * Field.Count, u);
    if (middle === u) continue;
    points[at + j] = middle;
    give[j] = 0;
    moved = true;
    if (Math.abs(middle - u) * cells > 1e-6) break;
  }
  return moved;
}

function project(
  restorer: Restorer,
  points: Float64Array,
  at: number,
  slopes: Float64Array,
  row: number,
  change: number,
  rank: number,
): boolean {
  const { dimension, give, basis, delta } = restorer;
  const normal = rank * dimension;
  for (let j = 0; j < dimension; j++) basis[normal + j] = slopes[row + j] * give[j];
  const whole = dot(basis, normal, basis, normal, dimension);
  for (let other = 0; other < normal; other += dimension) {
    const overlap = dot(basis, normal, basis, other, dimension);
    for (let j = 0; j < dimension; j++) basis[normal + j] -= overlap * basis[other + j];
  }
  const left = dot(basis, normal, basis, normal, dimension);
  if (rank === dimension || !(left > 1e-14 * whole)) return false;
  const inverse = 1 / Math.sqrt(left);
  for (let j = 0; j < dimension; j++) {
    basis[normal + j] *= inverse;
    const move = basis[normal + j] * (change * inverse) * give[j];
    points[at + j] += move;
    delta[j] += move;
  }
  return true;
}

/** The point starts at `at`. Its base, margins and slopes are the rows `model` of their arrays. */
export function restore(
  restorer: Restorer,
  points: Float64Array,
  at: number,
  bases: Float64Array,
  margins: Float64Array,
  slopes: Float64Array,
  model: number,
  overshoot: number,
): boolean {
  const { dimension, axes, rules, kinds, held, delta } = restorer;
  const lastRound = 2 * dimension + 6;
  let rank = 0;
  let epoch = 1;
  for (let k = 0; k < rules; k++) held[k] = 0;
  for (let round = 0; ; round++) {
    if (clampToBounds(restorer, points, at)) {
      rank = 0;
      epoch++;
    }
    for (let j = 0, axis = 0; j < dimension; j++, axis += Field.Count) {
      delta[j] = linearised(axes, axis, points[at + j]) - linearised(axes, axis, bases[model * dimension + j]);
    }
    let moved = false;
    let met = true;
    for (let k = 0; k < rules; k++) {
      const kind = kinds[k];
      if (kind === RuleKind.Ignored || held[k] === epoch) continue;
      const row = (model * (rules + 1) + k) * dimension;
      const start = margins[model * (rules + 1) + k];
      const margin = start + dot(slopes, row, delta, 0, dimension);
      const squaredSize = dot(slopes, row, slopes, row, dimension);
      if (kind !== RuleKind.Equality && margin < 0 && margin * margin > 1e-20 * squaredSize) continue;
      const size = Math.sqrt(squaredSize);
      const aim = kind === RuleKind.Inequality ? -INSIDE * size - (start > 0 ? overshoot * start : 0) : 0;
      if (kind === RuleKind.Equality ? margin === 0 : margin <= aim / 2) continue;
      if (
        round < lastRound &&
        Number.isFinite(margin) &&
        project(restorer, points, at, slopes, row, aim - margin, rank)
      ) {
        held[k] = epoch;
        rank++;
        moved = true;
      } else if (!((kind === RuleKind.Equality ? Math.abs(margin) : margin) <= NOISE * size)) met = false;
    }
    if (moved) continue;
    if (!snapNext(restorer, points, at)) return met;
    rank = 0;
    epoch++;
  }
}

export function aimTrials(restorer: Restorer, { points, bases, baseMargins, slopes }: Trials, count: number): void {
  for (let t = 0; t < count; t++) {
    loosen(restorer, bases, t * restorer.dimension);
    restore(restorer, points, t * restorer.dimension, bases, baseMargins, slopes, t, 0);
  }
}

export function learn(restorer: Restorer, { points, bases, margins, baseMargins, slopes }: Trials, t: number): void {
  const { dimension, axes, reach, exact, delta, give: weighted } = restorer;
  const width = restorer.rules + 1;
  for (let j = 0, at = t * dimension; j < dimension; j++, at++) {
    const step = points[at] - bases[at];
    const axis = j * Field.Count;
    if (step !== 0 && (reach[j] === 0 || isAbsent(axes, axis, points[at]) || isAbsent(axes, axis, bases[at]))) return;
    delta[j] = step;
    weighted[j] = step === 0 ? 0 : step / (reach[j] * reach[j]);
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
  const { dimension, delta } = restorer;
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
      copy(points, at, bases, at, dimension);
      loosen(restorer, points, at);
      met = restore(restorer, points, at, bases, margins, slopes, t, past);
    }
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
