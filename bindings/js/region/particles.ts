import { uniform } from "../base/random.js";
import { copy } from "../base/rows.js";

export function startProposals(
  particles: Float64Array,
  stride: number,
  dimension: number,
  count: number,
  points: Float64Array,
): void {
  for (let i = 0; i < count; i++) copy(points, i * dimension, particles, i * stride, dimension);
}

export function siftProposals(
  particles: Float64Array,
  stride: number,
  dimension: number,
  count: number,
  points: Float64Array,
  owners: Int32Array,
): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    let inside = true;
    let moved = false;
    for (let j = 0; j < dimension; j++) {
      const u = points[i * dimension + j];
      points[kept * dimension + j] = u;
      if (!(u >= 0 && u <= 1)) inside = false;
      if (u !== particles[i * stride + j]) moved = true;
    }
    if (inside && moved) owners[kept++] = i;
  }
  return kept;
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
