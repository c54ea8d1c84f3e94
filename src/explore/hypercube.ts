import { Points } from "../base/points.js";
import type { Random } from "../base/random.js";

/** The number of coordinate differences that the search may take. */
const WORK = 3e7;

/**
 * A maximin Latin hypercube (Morris and Mitchell 1995): two points exchange a coordinate whenever that
 * lowers Σ 1/d¹⁶. Each point stands in the middle of its cell.
 */
export function maximinHypercube(random: Random, dimension: number, count: number): Points {
  const points = new Points(dimension, count);
  const { data } = points;
  for (let axis = 0; axis < dimension; axis++)
    for (const [i, cell] of random.permutation(count).entries()) data[i * dimension + axis] = (cell + 0.5) / count;

  const crowding = (i: number): number => {
    let total = 0;
    for (let j = 0; j < count; j++) {
      let power = 0;
      for (let axis = 0; axis < dimension; axis++) {
        const gap = data[i * dimension + axis] - data[j * dimension + axis];
        power += gap * gap;
      }
      for (let doubling = 0; doubling < 3; doubling++) power *= power;
      if (j !== i) total += 1 / power;
    }
    return total;
  };
  const exchange = (a: number, b: number) => {
    [data[a], data[b]] = [data[b], data[a]];
  };
  for (let tries = Math.min(10 * count * dimension, WORK / (4 * count * dimension)); tries > 0; tries--) {
    const [i, j, axis] = [random.below(count), random.below(count), random.below(dimension)];
    const before = crowding(i) + crowding(j);
    exchange(i * dimension + axis, j * dimension + axis);
    if (crowding(i) + crowding(j) >= before) exchange(i * dimension + axis, j * dimension + axis);
  }
  return points;
}
