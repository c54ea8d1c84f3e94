// What each variable does to a model's predictions, over a region in which the variables need not be independent.
import { dot, groupedBy, indicesWhere, Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";

/** A uniform sample of the region, and a model. */
export interface ResponseSurface {
  /** In the coordinates of `Metric.embed`. */
  sample: Points;
  /** The variable of each coordinate. */
  axes: readonly number[];
  predict(points: Points): Float64Array;
}

/** A path is walked in so many stairs, each of which moves every variable once. More keep closer to the straight line. */
const STAIRS = 3;
/** The paths that give a share to about a twentieth of itself, and the most steps in all. */
const [PATHS, MOST_STEPS] = [800, 40_000];
const EFFECT_BINS = 16;

/**
 * Each variable's share of the output's variation, by its axis. The change between two feasible points is split among the
 * variables along the line between them (Aumann and Shapley 1974), and the squares of the parts are summed. Where
 * independent variables add up, these are Sobol's indices. A variable that only goes with one that matters gets nothing.
 */
export function importances({ sample, axes, predict }: ResponseSurface, random: Random): Map<number, number> {
  const groups = groupedBy(axes.length, (column) => axes[column]);
  const [variables, columns] = [[...groups.keys()], [...groups.values()]];
  const squares = new Float64Array(variables.length);
  const steps = STAIRS * variables.length;
  const paths = Math.min(PATHS, Math.ceil(MOST_STEPS / steps));
  const perGroup = Math.ceil(1024 / steps);
  for (let first = 0; first < paths; first += perGroup) {
    const count = Math.min(perGroup, paths - first);
    const stops = new Points(sample.dimension, count * (steps + 1));
    const movers = new Int32Array(stops.count).fill(-1);
    for (let path = first, at = 0; path < first + count; path++) {
      const here = sample.row(path % sample.count).slice();
      const end = sample.row(random.below(sample.count));
      const order = random.permutation(variables.length);
      const turn = random.below(STAIRS);
      stops.data.set(here, sample.dimension * at++);
      for (let stair = 0; stair < STAIRS; stair++, order.reverse()) {
        for (const v of order) {
          // Nothing lies between two levels, so they change at once.
          const share = columns[v].length > 1 ? Number(stair === turn) : 1 / (STAIRS - stair);
          for (const column of columns[v]) here[column] += share * (end[column] - here[column]);
          movers[at] = v;
          stops.data.set(here, sample.dimension * at++);
        }
      }
    }
    const heights = predict(stops);
    for (let start = 0; start < stops.count; start += steps + 1) {
      const parts = new Float64Array(variables.length);
      for (let at = start + 1; at <= start + steps; at++) parts[movers[at]] += heights[at] - heights[at - 1];
      for (const [v, part] of parts.entries()) squares[v] += part * part;
    }
  }
  const total = sum(squares) || 1;
  return new Map(variables.map((axis, v) => [axis, squares[v] / total]));
}

/**
 * The accumulated local effect of one variable (Apley and Zhu 2020), about the mean where it is active: each point of the sample is moved only to
 * the ends of its own narrow bin. `values` has the variable's value at each point. Returns the points that stand at the
 * bins' ends, in rising order, and the effect at each.
 */
export function effectOf({ sample, axes, predict }: ResponseSurface, axis: number, values: Float64Array) {
  const columns = indicesWhere(axes.length, (j) => axes[j] === axis);
  const order = indicesWhere(sample.count, (i) => Number.isFinite(values[i])).sort((a, b) => values[a] - values[b]);
  const distinct = order.filter((i, k) => k === 0 || values[i] > values[order[k - 1]]);
  // Only levels take more than two coordinates, and each needs its own effect.
  const bins = columns.length > 2 ? Infinity : EFFECT_BINS;
  const ends =
    distinct.length <= bins + 1
      ? distinct
      : Array.from({ length: bins + 1 }, (_, k) => distinct[Math.round((k * (distinct.length - 1)) / bins)]);
  const [effects, weights] = [new Float64Array(ends.length), new Float64Array(ends.length)];
  for (let k = 1; k < ends.length; k++) {
    const [low, high] = [values[ends[k - 1]], values[ends[k]]];
    const inside = order.filter((i) => values[i] >= low && values[i] <= high);
    const [before, after] = [ends[k - 1], ends[k]].map((end) => {
      const moved = sample.take(inside);
      for (let i = 0; i < moved.count; i++)
        for (const column of columns) moved.data[i * moved.dimension + column] = sample.row(end)[column];
      return sum(predict(moved)) / moved.count;
    });
    effects[k] = effects[k - 1] + after - before;
    const between = inside.filter((i) => values[i] > low && values[i] < high).length;
    weights[k - 1] += between / 2;
    weights[k] += between / 2;
  }
  for (const [k, end] of ends.entries()) weights[k] += order.filter((i) => values[i] === values[end]).length;
  const centre = dot(effects, weights) / sum(weights) - sum(predict(sample.take(order))) / order.length;
  return { ends, effects: effects.map((effect) => effect - centre) };
}
