import { copy, f64At, Floats, i32At, setF64, skip } from "../base/memory";
import { Assignment } from "../distances/owners";

/** Points of the cube, shared out among centres. */
@unmanaged export class Partition {
  dimension: i32;
  points: Floats;
  /** The same points in the metric's coordinates, with their centres. */
  assignment: Assignment;
  centres: i32;
  /** Each cell's largest squared distance. */
  radii: Floats;
}

/**
 * For each centre, the mean of the points that are nearest to it, weighted by (d²/the cell's largest d²)^(2^squarings).
 * A step towards that mean lowers Σ d^q (Mak and Joseph 2018). `weights` gets each cell's
 * total weight, which is 0 for an empty cell.
 */
export function pullToCells(cells: Partition, squarings: i32, means: usize, weights: usize): void {
  const points = cells.points, dimension = cells.dimension, centres = cells.centres, radii = cells.radii;
  const count = cells.assignment.count, owners = cells.assignment.owners, distances = cells.assignment.distances;
  memory.fill(means, 0, <usize>(centres * dimension) << 3);
  memory.fill(weights, 0, <usize>centres << 3);
  for (let i = 0; i < count; i++) {
    const owner = i32At(owners, i), mean = skip(means, owner * dimension), point = skip(points, i * dimension);
    let weight = f64At(distances, i) / f64At(radii, owner);
    for (let k = 0; k < squarings && weight > 1e-9; k++) weight *= weight;
    if (!(weight > 1e-9)) continue;
    setF64(weights, owner, f64At(weights, owner) + weight);
    for (let j = 0; j < dimension; j++) setF64(mean, j, f64At(mean, j) + weight * f64At(point, j));
  }
  for (let at = 0; at < centres * dimension; at++) {
    const weight = f64At(weights, at / dimension);
    if (weight > 0) setF64(means, at, f64At(means, at) / weight);
  }
}

/**
 * Copies the points whose d² is at least `cutoff` times their cell's largest to `kept`, and their embedded form
 * to `keptEmbedded`. Returns their number.
 */
export function keepFarPoints(cells: Partition, cutoff: f64, kept: usize, keptEmbedded: usize): i32 {
  const points = cells.points, dimension = cells.dimension, radii = cells.radii, assignment = cells.assignment;
  const embedded = assignment.points, width = assignment.dimension;
  const count = assignment.count, owners = assignment.owners, distances = assignment.distances;
  let listed = 0;
  for (let i = 0; i < count; i++) {
    copy(skip(kept, listed * dimension), skip(points, i * dimension), dimension);
    copy(skip(keptEmbedded, listed * width), skip(embedded, i * width), width);
    listed += i32(f64At(distances, i) >= cutoff * f64At(radii, i32At(owners, i)));
  }
  return listed;
}
