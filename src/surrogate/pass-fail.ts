// Margins for a limit of which only the side is known: each point's distance from the boundary, as far as it is bracketed.
import type { Points } from "../base/points.js";
import { distance } from "../numeric/vectors.js";

/**
 * Positive where a point failed. The boundary is taken to lie halfway between the nearest point of the other side and
 * that point's own nearest. Unlike the labels, these distances have no step, so a smooth model can follow them.
 * There must be points of both sides.
 */
export function signedDistances(points: Points, failed: readonly boolean[]): Float64Array {
  const gaps = new Float64Array(points.count).fill(Infinity);
  const opposites = new Int32Array(points.count);
  for (let i = 0; i < points.count; i++) {
    for (let j = 0; j < points.count; j++) {
      const gap = failed[i] === failed[j] ? Infinity : distance(points.row(i), points.row(j));
      if (gap < gaps[i]) [gaps[i], opposites[i]] = [gap, j];
    }
  }
  return gaps.map((gap, i) => (failed[i] ? 1 : -1) * (gap - gaps[opposites[i]] / 2));
}

const isFlat = (values: Float64Array): boolean => values.every((value) => value === values[0]);

/**
 * The margins, with distances in their place on a side where they are all the same: both sides for a function that
 * gives only ±1, and one for max(0, g). Two kinds of value alone are taken for labels only if one kind repeats.
 */
export function withSlopes(points: Points, margins: Float64Array): Float64Array {
  const [passes, fails] = [margins.filter((g) => g <= 0), margins.filter((g) => g > 0)];
  if (passes.length === 0 || fails.length === 0) return margins;
  const isBlind = (side: Float64Array) => isFlat(side) && (side.length > 1 || side[0] === 0);
  if (!isBlind(passes) && !isBlind(fails)) return margins;
  const failed = Array.from(margins, (g) => g > 0);
  const distances = signedDistances(points, failed);
  if (isFlat(passes) && isFlat(fails)) return distances;
  const isTelling = (g: number) => g > 0 === isBlind(passes);
  const slopes = margins
    .map((g, i) => g / distances[i])
    .filter((_, i) => isTelling(margins[i]))
    .sort();
  return margins.map((g, i) => (isTelling(g) ? g : slopes[slopes.length >> 1] * distances[i]));
}
