import { type Cube, Field, INACTIVE_POSITION } from "../../records.js";
import { probabilityOf, quantileOf } from "./quantiles.js";

const MISSED_ZERO = 4e-16;

// `axis` is the offset of an axis's fields in `axes`.

export const isAbsent = (axes: Float64Array, axis: number, u: number): boolean => u < axes[axis + Field.Absent];

function along(axes: Float64Array, axis: number, u: number): number {
  const absent = axes[axis + Field.Absent];
  return absent > 0 ? (u - absent) / (1 - absent) : u;
}

function fromShare(axes: Float64Array, axis: number, share: number): number {
  const absent = axes[axis + Field.Absent];
  return absent + share * (1 - absent);
}

const isWarped = (axes: Float64Array, axis: number): boolean =>
  axes[axis + Field.LogSpan] > 0 || axes[axis + Field.Quantiles] > 0;

function distributedValue(axes: Float64Array, axis: number, share: number): number {
  const probability = axes[axis + Field.ProbabilityStart] + share * axes[axis + Field.ProbabilitySpan];
  const value = quantileOf(axes, axis + axes[axis + Field.Quantiles], probability);
  return Math.max(axes[axis + Field.Min], Math.min(value, axes[axis + Field.Max]));
}

function warpedShare(axes: Float64Array, axis: number, value: number): number {
  if (axes[axis + Field.Quantiles] === 0) return Math.log(value / axes[axis + Field.Min]) / axes[axis + Field.LogSpan];
  const probability = probabilityOf(axes, axis + axes[axis + Field.Quantiles], value);
  return (probability - axes[axis + Field.ProbabilityStart]) / axes[axis + Field.ProbabilitySpan];
}

function continuousValue(axes: Float64Array, axis: number, share: number): number {
  if (axes[axis + Field.Quantiles] > 0) return distributedValue(axes, axis, share);
  const low = axes[axis + Field.Min];
  const high = axes[axis + Field.Max];
  const logSpan = axes[axis + Field.LogSpan];
  const value = logSpan > 0 ? low * Math.exp(share * logSpan) : low + share * (high - low);
  return share >= 1 || value > high ? high : Math.abs(value) < -MISSED_ZERO * low ? 0 : value;
}

const gridValue = (axes: Float64Array, axis: number, cell: number): number =>
  (axes[axis + Field.Base] + cell * axes[axis + Field.Step]) / axes[axis + Field.Divisor];

function cellOf(axes: Float64Array, axis: number, u: number): number {
  const cells = axes[axis + Field.Cells];
  let cell = Math.floor(along(axes, axis, u) * cells);
  if (isWarped(axes, axis)) {
    const scaled = continuousValue(axes, axis, along(axes, axis, u)) * axes[axis + Field.Divisor];
    cell = Math.floor((scaled - axes[axis + Field.Base]) / axes[axis + Field.Step] + 0.5);
  }
  return Math.max(0, Math.min(cell, cells - 1));
}

export function snap(axes: Float64Array, axis: number, u: number): number {
  if (isAbsent(axes, axis, u)) {
    const inactive = axes[axis + Field.Inactive];
    return (inactive > Math.max(u, 0) ? inactive : inactive + axes[axis + Field.Absent]) / 2;
  }
  const cells = axes[axis + Field.Cells];
  if (cells === 0) return u;
  const cell = cellOf(axes, axis, u);
  if (!isWarped(axes, axis)) return fromShare(axes, axis, (cell + 0.5) / cells);
  return fromShare(axes, axis, Math.min(1, warpedShare(axes, axis, gridValue(axes, axis, cell))));
}

export function positionOf({ axes, tables }: Cube, axis: number, u: number): number {
  if (isAbsent(axes, axis, u))
    return Math.max(u, 0) < axes[axis + Field.Inactive] ? INACTIVE_POSITION : axes[axis + Field.AbsentPosition];
  const cells = axes[axis + Field.Cells];
  const table = axes[axis + Field.Table];
  if (cells === 0 || isWarped(axes, axis)) return snap(axes, axis, u);
  const cell = cellOf(axes, axis, u);
  if (axes[axis + Field.Levels] !== 0) return cell;
  if (table >= 0) return fromShare(axes, axis, tables[table + cells + cell]);
  return fromShare(axes, axis, cells > 1 ? cell / (cells - 1) : 1);
}

export function decode(cube: Cube, points: Float64Array, count: number, values: Float64Array): void {
  const { dimension, axes, tables } = cube;
  for (let index = 0; index < dimension; index++) {
    const axis = index * Field.Count;
    const continuous = axes[axis + Field.Cells] === 0;
    const table = axes[axis + Field.Table];
    if (continuous && axes[axis + Field.Absent] === 0 && !isWarped(axes, axis)) {
      const low = axes[axis + Field.Min];
      const high = axes[axis + Field.Max];
      for (let at = index; at < count * dimension; at += dimension) {
        const u = points[at];
        const value = low + (u < 0 ? 0 : u) * (high - low);
        values[at] = u >= 1 || value > high ? high : Math.abs(value) < -MISSED_ZERO * low ? 0 : value;
      }
      continue;
    }
    for (let at = index; at < count * dimension; at += dimension) {
      const u = points[at] < 0 ? 0 : points[at];
      if (u < axes[axis + Field.Inactive]) values[at] = NaN;
      else if (isAbsent(axes, axis, u)) values[at] = 0;
      else if (continuous) values[at] = continuousValue(axes, axis, along(axes, axis, u));
      else if (table >= 0) values[at] = tables[table + cellOf(axes, axis, u)];
      else values[at] = gridValue(axes, axis, cellOf(axes, axis, u));
    }
  }
}

export function snapPoints({ dimension, axes }: Cube, points: Float64Array, count: number): void {
  for (let at = 0; at < count * dimension; at++) points[at] = snap(axes, (at % dimension) * Field.Count, points[at]);
}

export function placePoints(cube: Cube, points: Float64Array, count: number, positions: Float64Array): void {
  for (let at = 0; at < count * cube.dimension; at++) {
    positions[at] = positionOf(cube, (at % cube.dimension) * Field.Count, points[at]);
  }
}
