import { Field, type Projection, RuleKind } from "../../records.js";
import { dot } from "../base/rows.js";
import { snap } from "./axes.js";

const INSIDE = 1e-11;
const NOISE = 1e-12;

/** The base, margins and slopes are the rows `index` of their arrays. One rule at a time needs no `columns`. */
export function loadLinearisation(
  projection: Projection,
  bases: Float64Array,
  margins: Float64Array,
  slopes: Float64Array,
  index: number,
  overshoot: number,
): void {
  const { dimension, rules, kinds, base, absent, zero, starts, sizes, ceilings, held } = projection;
  for (let j = 0; j < dimension; j++) {
    const u = bases[index * dimension + j];
    base[j] = u < absent[j] ? zero[j] : u;
  }
  for (let k = 0, at = index * rules; k < rules; k++, at++) {
    const start = margins[at];
    const size = Math.sqrt(dot(slopes, at * dimension, slopes, at * dimension, dimension));
    const aim = kinds[k] === RuleKind.Inequality ? -INSIDE * size - (start > 0 ? overshoot * start : 0) : 0;
    starts[k] = start;
    sizes[k] = size;
    ceilings[k] = kinds[k] === RuleKind.Equality ? NaN : aim / 2;
    held[k] = 0;
  }
  projection.epoch = 0;
}

export function freeAxes({ dimension, point, absent, freeExtent, extent }: Projection): void {
  for (let j = 0; j < dimension; j++) freeExtent[j] = point[j] < absent[j] ? 0 : extent[j];
}

function clampAndMeasure({
  dimension,
  point,
  freeExtent,
  lower,
  upper,
  absent,
  zero,
  base,
  delta,
}: Projection): boolean {
  let clamped = false;
  for (let j = 0; j < dimension; j++) {
    let u = point[j];
    if (!(u >= lower[j] && u <= upper[j]) && freeExtent[j] !== 0) {
      point[j] = u = u < lower[j] ? lower[j] : upper[j];
      freeExtent[j] = 0;
      clamped = true;
    }
    delta[j] = (u < absent[j] ? zero[j] : u) - base[j];
  }
  return clamped;
}

function snapNext({ axes, gridded, griddedCount, point, freeExtent }: Projection): boolean {
  let moved = false;
  for (let i = 0; i < griddedCount; i++) {
    const j = gridded[i];
    if (freeExtent[j] === 0) continue;
    const u = point[j];
    const middle = snap(axes, j * Field.Count, u);
    if (middle === u) continue;
    point[j] = middle;
    freeExtent[j] = 0;
    moved = true;
    if (Math.abs(middle - u) * axes[j * Field.Count + Field.Cells] > 1e-6) break;
  }
  return moved;
}

function projectOntoRule(
  projection: Projection,
  slopes: Float64Array,
  row: number,
  change: number,
  rank: number,
): boolean {
  const { dimension, point, freeExtent, basis, inverseSquares, delta } = projection;
  const normal = rank * dimension;
  let whole = 0;
  for (let j = 0; j < dimension; j++) {
    const part = slopes[row + j] * freeExtent[j];
    basis[normal + j] = part;
    whole += part * part;
  }
  let left = whole;
  for (let i = 0; i < rank; i++) {
    const overlap = dot(basis, normal, basis, i * dimension, dimension) * inverseSquares[i];
    left = 0;
    for (let j = 0; j < dimension; j++) {
      const part = basis[normal + j] - overlap * basis[i * dimension + j];
      basis[normal + j] = part;
      left += part * part;
    }
  }
  if (rank === dimension || !(left > 1e-14 * whole + 1e-300)) return false;
  inverseSquares[rank] = 1 / left;
  const length = change * inverseSquares[rank];
  for (let j = 0; j < dimension; j++) {
    const move = basis[normal + j] * freeExtent[j] * length;
    point[j] += move;
    delta[j] += move;
  }
  return true;
}

export function project(projection: Projection, slopes: Float64Array, index: number): boolean {
  const { dimension, rules, kinds, starts, ceilings, held, delta } = projection;
  let rank = 0;
  let epoch = projection.epoch + 1;
  let met = false;
  for (let roundsLeft = 2 * dimension + 6; ; roundsLeft--) {
    if (clampAndMeasure(projection)) {
      rank = 0;
      epoch++;
    }
    let moved = false;
    met = true;
    for (let k = 0, row = index * rules * dimension; k < rules; k++, row += dimension) {
      if (kinds[k] === RuleKind.Ignored || held[k] === epoch) continue;
      const margin = starts[k] + dot(slopes, row, delta, 0, dimension);
      if (margin <= ceilings[k]) continue;
      const isEquality = kinds[k] === RuleKind.Equality;
      if (isEquality && margin === 0) continue;
      const change = (isEquality ? 0 : 2 * ceilings[k]) - margin;
      if (roundsLeft > 0 && Number.isFinite(margin) && projectOntoRule(projection, slopes, row, change, rank)) {
        held[k] = epoch;
        rank++;
        moved = true;
      } else if (!((isEquality ? Math.abs(margin) : margin) <= NOISE * projection.sizes[k])) met = false;
    }
    if (moved) continue;
    if (!snapNext(projection)) break;
    rank = 0;
    epoch++;
  }
  projection.epoch = epoch;
  return met;
}
