import type { Walk } from "../../records.js";
import { below, uniform } from "../base/random.js";
import { copy } from "../base/rows.js";
import { completeState } from "./polytope.js";

export function hitAndRun(walk: Walk, points: Float64Array, count: number, steps: number, window: number): void {
  const { polytope, inverseRates } = walk;
  const { dimension, width, lower, upper, rates, state, random } = polytope;
  const walls = Float64Array.from({ length: 2 * width }, (_, at) => (at & 1 ? upper : lower)[at >> 1]);
  for (let point = 0; point < count * dimension; point += dimension) {
    copy(state, 0, points, point, dimension);
    completeState(polytope, state, 0);
    for (let step = 0; step < steps; step++) {
      const direction = below(random, walk.directions) * width;
      let least = -window * uniform(random);
      let most = window + least;
      for (let j = 0; j < width; j++) {
        // The sign of a rate is a coin's toss, so it picks the wall by arithmetic and not by a branch.
        const inverse = inverseRates[direction + j];
        const far = (walls[2 * j + +(inverse > 0)] - state[j]) * inverse;
        const near = (walls[2 * j + +(inverse <= 0)] - state[j]) * inverse;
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
