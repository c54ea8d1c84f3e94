import type { Walk } from "../../records.js";
import { below, uniform } from "../base/random.js";
import { copy, dot } from "../base/rows.js";

export function hitAndRun(walk: Walk, points: Float64Array, count: number, steps: number, window: number): void {
  const { dimension, width, matrix, lower, upper, rates, inverseRates, state, random } = walk;
  for (let point = 0; point < count * dimension; point += dimension) {
    copy(state, 0, points, point, dimension);
    for (let row = dimension; row < width; row++)
      state[row] = dot(matrix, (row - dimension) * dimension, points, point, dimension);
    for (let step = 0; step < steps; step++) {
      const direction = below(random, walk.directions) * width;
      let least = -window * uniform(random);
      let most = window + least;
      for (let j = 0; j < width; j++) {
        const a = (lower[j] - state[j]) * inverseRates[direction + j];
        const b = (upper[j] - state[j]) * inverseRates[direction + j];
        const near = a < b ? a : b;
        const far = a < b ? b : a;
        if (near > least) least = near;
        if (far < most) most = far;
      }
      if (!(least < most)) continue;
      const length = least + (most - least) * uniform(random);
      for (let j = 0; j < width; j++) state[j] += length * rates[direction + j];
    }
    copy(points, point, state, 0, dimension);
  }
}
