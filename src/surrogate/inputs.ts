// The coordinates that the covariance works in: those of the points, warped, centred and scaled, and for each
// category one more, along which its levels are more or less alike (Zhang, Tao, Chen and Apley 2020).
import type { Core } from "../../bindings/core.js";
import { groupsOf, indicesUpTo, type Points, spansOf, sum } from "../base/points.js";
import { Matrix } from "../numeric/matrix.js";

export interface Inputs {
  /** For each variable, its coordinates among the points'. */
  variables: number[][];
  centres: number[];
  /** 0 for a variable that is the same in all runs. */
  scales: number[];
}

/** What a model learns of the coordinates, with an entry for each. */
export interface Placement {
  /** Of a level, on its category's own axis. */
  places: number[];
  /** See `warped`. */
  inputGains: number[];
}

/** A variable that the runs have hardly moved is not magnified beyond this share of its range. */
const LEAST_SPAN = 0.4;
/** The squared distance between two levels, where a number's span is 1. */
const LEVELS_APART = 0.4;
/** About the farthest of a few levels, by their prior. */
const FARTHEST_PLACE = 1.5;

/** Fewer coordinates are a number, or two levels, which have only one distance. */
export const isCategory = (columns: readonly number[]): boolean => columns.length > 2;

/** `axes` has the variable of each coordinate, as `Metric.embeddedAxes`. */
export function inputsOf(points: Points, axes: readonly number[] = indicesUpTo(points.dimension)): Inputs {
  const variables = groupsOf(axes);
  const [spans, scales] = [spansOf(points), axes.map(() => 0)];
  for (const columns of variables) {
    const span = Math.max(...columns.map((column) => spans[column]));
    for (const column of span > 1e-12 ? columns : []) {
      const isLevel = columns.length > 1 && new Set(points.column(column)).size <= 2;
      scales[column] = (isLevel ? Math.sqrt(LEVELS_APART / 2) : 1) / Math.max(span, LEAST_SPAN);
    }
  }
  return { variables, scales, centres: axes.map((_, column) => sum(points.column(column)) / points.count) };
}

/** A first guess at the levels' places: by their mean results. */
export function placesByResults({ variables }: Inputs, points: Points, values: Float64Array): number[] {
  const [mean, places] = [sum(values) / values.length, indicesUpTo(points.dimension).map(() => 0)];
  for (const columns of variables.filter(isCategory)) {
    const offsets = columns.map((c) => {
      const own = values.filter((_, run) => points.row(run)[c] === 1);
      return sum(own) / own.length - mean || 0;
    });
    const largest = Math.max(...offsets.map(Math.abs));
    for (const [k, c] of columns.entries()) places[c] = (FARTHEST_PLACE * offsets[k]) / largest || 0;
  }
  return places;
}

/**
 * Spreads the low end of a coordinate from 0 to 1 and draws in the high end, much as a logarithm would, at the price of a
 * division. Outside those ends it goes on along its tangents.
 */
function warped(value: number, gain: number): number {
  if (gain === 0) return value;
  return value > 1 ? 1 + (value - 1) / (1 + gain) : (value * (1 + gain)) / (1 + gain * Math.max(value, 0));
}

/** The points, one in each column. */
export function featuresOf(core: Core, inputs: Inputs, { places, inputGains }: Placement, points: Points): Matrix {
  const { variables, centres, scales } = inputs;
  const { count, dimension, data } = points;
  const categories = variables.filter(isCategory);
  const features = new Matrix(core, dimension + categories.length, count);
  const { entries, stride } = features;
  for (let c = 0; c < dimension; c++) {
    const gain = inputGains[c];
    const scale = scales[c];
    const centre = warped(centres[c], gain);
    for (let to = c * stride, end = to + count, from = c; to < end; from += dimension)
      entries[to++] = (warped(data[from], gain) - centre) * scale;
  }
  for (const [k, columns] of categories.entries()) {
    for (const c of columns)
      for (let i = 0; i < count; i++) entries[(dimension + k) * stride + i] += places[c] * entries[c * stride + i];
  }
  return features;
}
