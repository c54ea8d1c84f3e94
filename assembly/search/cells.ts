import { copy, f64At, i32At, setF64, skip } from "../base/memory";

function findRadii(count: i32, owners: usize, distances: usize, centres: i32, radii: usize): void {
  memory.fill(radii, 0, <usize>centres << 3);
  for (let i = 0; i < count; i++) {
    const owner = i32At(owners, i);
    if (f64At(distances, i) > f64At(radii, owner)) setF64(radii, owner, f64At(distances, i));
  }
}

/**
 * For each centre, the mean of the points that are nearest to it, weighted by (d²/the cell's largest d²)^(2^squarings).
 * A step towards that mean lowers Σ d^q (Mak and Joseph 2018). `radii` gets each cell's largest d², and `weights`
 * its total weight, which is 0 for an empty cell.
 */
export function pullToCells(
  points: usize, count: i32, dimension: i32, owners: usize, distances: usize,
  centres: i32, squarings: i32, means: usize, weights: usize, radii: usize,
): void {
  memory.fill(means, 0, <usize>(centres * dimension) << 3);
  memory.fill(weights, 0, <usize>centres << 3);
  findRadii(count, owners, distances, centres, radii);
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
 * Copies the points whose d² is at least `cutoff` times their cell's largest to `kept`, and their embedded form, which
 * is `width` wide, to `keptEmbedded`. Returns their number. `radii` gets each cell's largest d².
 */
export function keepFarPoints(
  points: usize, embedded: usize, count: i32, dimension: i32, width: i32, owners: usize, distances: usize,
  centres: i32, cutoff: f64, radii: usize, kept: usize, keptEmbedded: usize,
): i32 {
  findRadii(count, owners, distances, centres, radii);
  let listed = 0;
  for (let i = 0; i < count; i++) {
    copy(skip(kept, listed * dimension), skip(points, i * dimension), dimension);
    copy(skip(keptEmbedded, listed * width), skip(embedded, i * width), width);
    listed += i32(f64At(distances, i) >= cutoff * f64At(radii, i32At(owners, i)));
  }
  return listed;
}
