// The coordinates that the covariance works in: those of the points, centred and scaled by the runs, and for each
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

/** A variable that the runs have hardly moved is not magnified beyond this share of its range. */
const LEAST_SPAN = 0.4;
/** The squared distance between two levels, where a number's span is 1. */
const LEVELS_APART = 0.4;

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

/** The points, one in each column. `places` has, at the coordinate of each level, its place on its category's own axis. */
export function featuresOf(core: Core, inputs: Inputs, places: ArrayLike<number>, points: Points): Matrix {
  const { variables, centres, scales } = inputs;
  const { count, dimension, data } = points;
  const categories = variables.filter(isCategory);
  const features = new Matrix(core, dimension + categories.length, count);
  const { entries, stride } = features;
  for (let c = 0; c < dimension; c++) {
    const [centre, scale] = [centres[c], scales[c]];
    for (let to = c * stride, from = c; from < data.length; from += dimension)
      entries[to++] = (data[from] - centre) * scale;
  }
  for (const [k, columns] of categories.entries()) {
    for (const c of columns)
      for (let i = 0; i < count; i++) entries[(dimension + k) * stride + i] += places[c] * entries[c * stride + i];
  }
  return features;
}
