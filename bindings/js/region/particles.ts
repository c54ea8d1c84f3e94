import type { Particles } from "../../records.js";
import { uniform } from "../base/random.js";
import { copy } from "../base/rows.js";

export function siftProposals(
  { count, dimension, points: current }: Particles,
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
      if (u !== current[i * dimension + j]) moved = true;
    }
    if (inside && moved) owners[kept++] = i;
  }
  return kept;
}

export function acceptMoves(
  particles: Particles,
  proposals: Particles,
  owners: Int32Array,
  count: number,
  strict: number,
  random: Int32Array,
): number {
  const { dimension, rules } = particles;
  let accepted = 0;
  for (let t = 0; t < count; t++) {
    const i = owners[t];
    const gain = proposals.likelihoods[t] - particles.likelihoods[i];
    if (strict && proposals.verdicts[t] !== 1) continue;
    if (!(gain >= 0 || (gain > -23 && gain > Math.log(uniform(random))))) continue;
    copy(particles.points, i * dimension, proposals.points, t * dimension, dimension);
    copy(particles.margins, i * rules, proposals.margins, t * rules, rules);
    particles.logDensities[i] = proposals.logDensities[t];
    particles.verdicts[i] = proposals.verdicts[t];
    particles.likelihoods[i] = proposals.likelihoods[t];
    accepted++;
  }
  return accepted;
}
