// How much each variable does to an output, over a region in which the variables need not be independent.
import { Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import { type Space, type Surface, setVariable } from "./surface.js";

/** A path is walked in so many stairs, each of which moves every variable once. More keep closer to the straight line. */
const STAIRS = 3;
/** Among all the models: the paths, which give a share to about a fifteenth of itself, and the most steps, which cut them from 5 variables on. */
const [PATHS, MOST_STEPS] = [720, 10_000];
const LEAST_PATHS = 12;
/** The rectangles that an interaction is measured on, among all the models. */
const RECTANGLES = 120;

/** Adds `change` to a variable. An ingredient is added to its mixture, which is then scaled back to its total. */
function nudge({ mixtures }: Space, setting: Float64Array, axis: number, change: number): void {
  const parts = mixtures.get(axis);
  const total = parts ? sum(parts.map((part) => setting[part] || 0)) : 0;
  setting[axis] += change;
  if (parts && total + change > 0) for (const part of parts) setting[part] *= total / (total + change);
}

/**
 * For each surface, the variance that each of these variables causes. The change between two feasible points is split among
 * the variables along the line between them (Aumann and Shapley 1974), and the parts are squared. Where independent
 * variables add up, these are Sobol's. A variable that only goes with one that matters gets nothing.
 */
export function variancesBy(space: Space, surfaces: Surface[], axes: number[], random: Random): Float64Array[] {
  const { sample, variables } = space;
  const steps = STAIRS * axes.length;
  const paths = Math.max(Math.ceil(Math.min(PATHS, MOST_STEPS / steps) / surfaces.length), LEAST_PATHS);
  return surfaces.map((surface, m) => {
    const stops = new Points(sample.dimension, paths * (steps + 1));
    const movers = new Int32Array(stops.count);
    for (let path = 0, at = 0; path < paths; path++) {
      const [start, end] = [sample.row((m * paths + path) % sample.count), sample.row(random.below(sample.count))];
      const [here, order, turn] = [start.slice(), random.permutation(axes.length), random.below(STAIRS)];
      stops.data.set(here, sample.dimension * at++);
      for (let stair = 0; stair < STAIRS; stair++, order.reverse()) {
        for (const v of order) {
          const axis = axes[v];
          const change = variables[axis].levels ? NaN : end[axis] - start[axis];
          // Nothing lies between two levels, or between a value and none, so they change at once.
          if (!Number.isNaN(change)) nudge(space, here, axis, change / STAIRS);
          else if (stair === turn) here[axis] = end[axis];
          movers[at] = v;
          stops.data.set(here, sample.dimension * at++);
        }
      }
    }
    const heights = surface.heights(stops);
    const variances = new Float64Array(axes.length);
    for (let first = 0; first < stops.count; first += steps + 1) {
      const parts = new Float64Array(axes.length);
      for (let at = first + 1; at <= first + steps; at++) parts[movers[at]] += heights[at] - heights[at - 1];
      for (let v = 0; v < parts.length; v++) variances[v] += (parts[v] * parts[v]) / (2 * paths);
    }
    return variances;
  });
}

/** For each surface, the variance that two variables cause together and neither alone (Liu and Owen 2006). */
export function jointVariances(space: Space, surfaces: Surface[], pair: number[], random: Random): number[] {
  const { sample } = space;
  const count = Math.ceil(RECTANGLES / surfaces.length);
  return surfaces.map((surface) => {
    const corners = sample.take(random.draws(sample.count, count).flatMap((row) => [row, row, row, row]));
    for (let at = 0; at < corners.count; at += 4) {
      const end = sample.row(random.below(sample.count));
      for (const [k, axis] of pair.entries())
        for (const corner of [k + 1, 3]) setVariable(space, corners.row(at + corner), axis, end[axis]);
    }
    const heights = surface.heights(corners);
    let squares = 0;
    for (let at = 0; at < heights.length; at += 4) {
      const twist = heights[at] - heights[at + 1] - heights[at + 2] + heights[at + 3];
      squares += twist * twist;
    }
    return squares / (4 * count);
  });
}
