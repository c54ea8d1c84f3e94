import type { Walk } from "../records.js";
import { below, uniform } from "./random.js";
import { copy, dot } from "./rows.js";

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

export function acceptMoves(
  particles: Float64Array,
  dimension: number,
  width: number,
  owners: Int32Array,
  count: number,
  points: Float64Array,
  margins: Float64Array,
  verdicts: Float64Array,
  likelihoods: Float64Array,
  strict: number,
  random: Int32Array,
): number {
  let accepted = 0;
  for (let t = 0; t < count; t++) {
    const particle = owners[t] * (dimension + width + 2);
    const gain = likelihoods[t] - particles[particle + dimension + width + 1];
    if (strict && verdicts[t] !== 1) continue;
    if (!(gain >= 0 || (gain > -23 && gain > Math.log(uniform(random))))) continue;
    copy(particles, particle, points, t * dimension, dimension);
    copy(particles, particle + dimension, margins, t * width, width);
    particles[particle + dimension + width] = verdicts[t];
    particles[particle + dimension + width + 1] = likelihoods[t];
    accepted++;
  }
  return accepted;
}
