// A variable's place in the unit cube. Each value of a discrete variable owns a cell of its axis, and an
// optional variable is absent on the lowest stretch. Lower still, a variable with `when` is inactive.
import { f64At, Floats, setF64, skip } from "../base/memory";
import { probabilityOf, quantileOf } from "./quantiles";

/** Where an inactive variable stands in distances: so far off that a gap's cap always applies. */
export const INACTIVE_POSITION = -1e6;
/** A value below this share of its range's lower end is 0, missed by rounding. */
const MISSED_ZERO = 4e-16;

/** The numbers that describe one axis of the cube, in this order. */
export const enum Field {
  /** How many values a discrete variable has; 0 if it is continuous. */
  Cells,
  /** Coordinates below this mean "absent" or "inactive"; 0 if the variable can be neither. */
  Absent,
  /** Coordinates below this mean "inactive", whose value is NaN. */
  Inactive,
  /** Where "absent" stands in distances. */
  AbsentPosition,
  /** log(max/min) on a logarithmic range or grid, otherwise 0. */
  LogSpan,
  Min,
  Max,
  /** Cell i of a grid has the value (base + i·step)/divisor, which is exact for decimal steps. */
  Base,
  Step,
  Divisor,
  /** Where `tables` lists the values and then their positions; −1 for a range or a grid. */
  Table,
  /** 1 if the values are unordered levels. */
  Levels,
  /** The least and greatest coordinate of a value that is present. */
  Lower,
  Upper,
  /** The coordinate at which the value would be 0 if the axis went on: what "absent" is to a linearisation. */
  Zero,
  /** How far past the axis's own fields its distribution's table starts, in the same array; 0 if it has none. */
  Quantiles,
  /** The stretch of that table's probability that the axis covers. */
  ProbabilityStart,
  ProbabilitySpan,
  Count,
}

@unmanaged export class Cube {
  dimension: i32;
  axes: Floats;
  tables: Floats;
}

@inline export function axisAt(cube: Cube, index: i32): usize {
  return skip(cube.axes, index * Field.Count);
}

@inline export function isAbsent(axis: usize, u: f64): bool {
  return u < f64At(axis, Field.Absent);
}

/** How far u lies along the stretch where the variable is present. */
@inline function along(axis: usize, u: f64): f64 {
  const absent = f64At(axis, Field.Absent);
  return absent > 0 ? (u - absent) / (1 - absent) : u;
}

@inline function fromShare(axis: usize, share: f64): f64 {
  const absent = f64At(axis, Field.Absent);
  return absent + share * (1 - absent);
}

@inline function quantilesOf(axis: usize): usize {
  return skip(axis, <i32>f64At(axis, Field.Quantiles));
}

/** Whether a grid's values own cells of unequal width. */
@inline function isWarped(axis: usize): bool {
  return f64At(axis, Field.LogSpan) > 0 || f64At(axis, Field.Quantiles) > 0;
}

function distributedValue(axis: usize, share: f64): f64 {
  const value = quantileOf(quantilesOf(axis), f64At(axis, Field.ProbabilityStart) + share * f64At(axis, Field.ProbabilitySpan));
  return max(f64At(axis, Field.Min), min(value, f64At(axis, Field.Max)));
}

function warpedShare(axis: usize, value: f64): f64 {
  if (f64At(axis, Field.Quantiles) == 0) return Math.log(value / f64At(axis, Field.Min)) / f64At(axis, Field.LogSpan);
  return (probabilityOf(quantilesOf(axis), value) - f64At(axis, Field.ProbabilityStart)) / f64At(axis, Field.ProbabilitySpan);
}

function continuousValue(axis: usize, share: f64): f64 {
  if (f64At(axis, Field.Quantiles) > 0) return distributedValue(axis, share);
  const low = f64At(axis, Field.Min), high = f64At(axis, Field.Max), logSpan = f64At(axis, Field.LogSpan);
  const value = logSpan > 0 ? low * Math.exp(share * logSpan) : low + share * (high - low);
  return share >= 1 || value > high ? high : abs(value) < -MISSED_ZERO * low ? 0 : value;
}

@inline function gridValue(axis: usize, cell: f64): f64 {
  return (f64At(axis, Field.Base) + cell * f64At(axis, Field.Step)) / f64At(axis, Field.Divisor);
}

function cellOf(axis: usize, u: f64): f64 {
  const cells = f64At(axis, Field.Cells);
  let cell = floor(along(axis, u) * cells);
  if (isWarped(axis)) {
    const scaled = continuousValue(axis, along(axis, u)) * f64At(axis, Field.Divisor);
    cell = floor((scaled - f64At(axis, Field.Base)) / f64At(axis, Field.Step) + 0.5);
  }
  return max(0, min(cell, cells - 1));
}

/** The one coordinate that stands for u's value: the middle of its cell. */
export function snap(axis: usize, u: f64): f64 {
  if (isAbsent(axis, u)) {
    const inactive = f64At(axis, Field.Inactive);
    return (inactive > max(u, 0) ? inactive : inactive + f64At(axis, Field.Absent)) / 2;
  }
  const cells = f64At(axis, Field.Cells);
  if (cells == 0) return u;
  const cell = cellOf(axis, u);
  if (!isWarped(axis)) return fromShare(axis, (cell + 0.5) / cells);
  return fromShare(axis, min(1, warpedShare(axis, gridValue(axis, cell))));
}

/** Where u's value stands in distances: within [0, 1], except that a level stands at its index. */
export function positionOf(cube: Cube, axis: usize, u: f64): f64 {
  if (isAbsent(axis, u)) return max(u, 0) < f64At(axis, Field.Inactive) ? INACTIVE_POSITION : f64At(axis, Field.AbsentPosition);
  const cells = f64At(axis, Field.Cells), table = f64At(axis, Field.Table);
  if (cells == 0 || isWarped(axis)) return snap(axis, u);
  const cell = cellOf(axis, u);
  if (f64At(axis, Field.Levels) != 0) return cell;
  if (table >= 0) return fromShare(axis, f64At(cube.tables, <i32>(table + cells + cell)));
  return fromShare(axis, cells > 1 ? cell / (cells - 1) : 1);
}

/** Turns points of the cube into the variables' values. Coordinates outside [0, 1] count as on its faces. */
export function decode(cube: Cube, points: usize, count: i32, values: usize): void {
  const dimension = cube.dimension, end = count * dimension;
  for (let index = 0; index < dimension; index++) {
    const axis = axisAt(cube, index);
    const continuous = f64At(axis, Field.Cells) == 0, table = f64At(axis, Field.Table);
    if (continuous && f64At(axis, Field.Absent) == 0 && !isWarped(axis)) {
      const low = f64At(axis, Field.Min), high = f64At(axis, Field.Max), least = -MISSED_ZERO * low;
      for (let at = index; at < end; at += dimension) {
        const u = f64At(points, at), value = low + (u < 0 ? 0 : u) * (high - low);
        setF64(values, at, u >= 1 || value > high ? high : abs(value) < least ? 0 : value);
      }
      continue;
    }
    for (let at = index; at < end; at += dimension) {
      let u = f64At(points, at);
      if (u < 0) u = 0;
      let value = 0.0;
      if (u < f64At(axis, Field.Inactive)) value = NaN;
      else if (isAbsent(axis, u)) value = 0;
      else if (continuous) value = continuousValue(axis, along(axis, u));
      else if (table >= 0) value = f64At(cube.tables, <i32>(table + cellOf(axis, u)));
      else value = gridValue(axis, cellOf(axis, u));
      setF64(values, at, value);
    }
  }
}

export function snapPoints(cube: Cube, points: usize, count: i32): void {
  for (let at = 0; at < count * cube.dimension; at++) {
    setF64(points, at, snap(axisAt(cube, at % cube.dimension), f64At(points, at)));
  }
}

export function placePoints(cube: Cube, points: usize, count: i32, positions: usize): void {
  for (let at = 0; at < count * cube.dimension; at++) {
    setF64(positions, at, positionOf(cube, axisAt(cube, at % cube.dimension), f64At(points, at)));
  }
}
