// Metropolis's rule for a population. A particle is a row of `stride` numbers: coordinates, margins, verdict and log-likelihood.
import { copy, f64At, i32At, setF64, setI32, skip } from "../base/memory";
import { uniform } from "../base/random";

export function startProposals(particles: usize, stride: i32, dimension: i32, count: i32, points: usize): void {
  for (let i = 0; i < count; i++) copy(skip(points, i * dimension), skip(particles, i * stride), dimension);
}

/** Drops the proposals that left the cube or went nowhere, and lists whose the others are. Returns their number. */
export function siftProposals(particles: usize, stride: i32, dimension: i32, count: i32, points: usize, owners: usize): i32 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const from = skip(points, i * dimension), to = skip(points, kept * dimension), particle = skip(particles, i * stride);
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
export function acceptMoves(
  particles: usize, dimension: i32, width: i32, owners: usize, count: i32,
  points: usize, margins: usize, verdicts: usize, likelihoods: usize, strict: i32, random: usize,
): i32 {
  let accepted = 0;
  for (let t = 0; t < count; t++) {
    const particle = skip(particles, i32At(owners, t) * (dimension + width + 2));
    const gain = f64At(likelihoods, t) - f64At(particle, dimension + width + 1);
    if (strict && f64At(verdicts, t) != 1) continue;
    if (!(gain >= 0 || (gain > -23 && gain > Math.log(uniform(random))))) continue;
    copy(particle, skip(points, t * dimension), dimension);
    copy(skip(particle, dimension), skip(margins, t * width), width);
    setF64(particle, dimension + width, f64At(verdicts, t));
    setF64(particle, dimension + width + 1, f64At(likelihoods, t));
    accepted++;
  }
  return accepted;
}
