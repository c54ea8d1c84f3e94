// Metropolis's rule for a population.
import { copy, f64At, Floats, i32At, setF64, setI32, skip } from "../base/memory";
import { uniform } from "../base/random";

/** Points, row by row, with what the region said of them and their log-likelihoods. */
@unmanaged export class Particles {
  count: i32;
  dimension: i32;
  rules: i32;
  points: Floats;
  margins: Floats;
  logDensities: Floats;
  verdicts: Floats;
  likelihoods: Floats;
}

/** Drops the proposals that left the cube or went nowhere, and lists whose the others are. Returns their number. */
export function siftProposals(particles: Particles, points: usize, owners: usize): i32 {
  const count = particles.count, dimension = particles.dimension;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const from = skip(points, i * dimension), to = skip(points, kept * dimension), particle = skip(particles.points, i * dimension);
    let inside = 1, moved = 0;
    for (let j = 0; j < dimension; j++) {
      const u = f64At(from, j);
      setF64(to, j, u);
      inside &= i32(u >= 0) & i32(u <= 1);
      moved |= i32(u != f64At(particle, j));
    }
    setI32(owners, kept, i);
    kept += inside & moved;
  }
  return kept;
}

/** Proposal t is for particle owners[t]. With `strict`, infeasible proposals are refused. Returns how many moved. */
export function acceptMoves(particles: Particles, proposals: Particles, owners: usize, count: i32, strict: i32, random: usize): i32 {
  const dimension = particles.dimension, rules = particles.rules;
  let accepted = 0;
  for (let t = 0; t < count; t++) {
    const i = i32At(owners, t), gain = f64At(proposals.likelihoods, t) - f64At(particles.likelihoods, i);
    if (strict && f64At(proposals.verdicts, t) != 1) continue;
    if (!(gain >= 0 || (gain > -23 && gain > Math.log(uniform(random))))) continue;
    copy(skip(particles.points, i * dimension), skip(proposals.points, t * dimension), dimension);
    copy(skip(particles.margins, i * rules), skip(proposals.margins, t * rules), rules);
    setF64(particles.logDensities, i, f64At(proposals.logDensities, t));
    setF64(particles.verdicts, i, f64At(proposals.verdicts, t));
    setF64(particles.likelihoods, i, f64At(proposals.likelihoods, t));
    accepted++;
  }
  return accepted;
}
