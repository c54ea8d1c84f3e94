import { copy } from "../base/rows.js";

function findRadii(
  count: number,
  owners: Int32Array,
  distances: Float64Array,
  centres: number,
  radii: Float64Array,
): void {
  radii.fill(0, 0, centres);
  for (let i = 0; i < count; i++) if (distances[i] > radii[owners[i]]) radii[owners[i]] = distances[i];
}

export function pullToCells(
  points: Float64Array,
  count: number,
  dimension: number,
  owners: Int32Array,
  distances: Float64Array,
  centres: number,
  squarings: number,
  means: Float64Array,
  weights: Float64Array,
  radii: Float64Array,
): void {
  for (const array of [means, weights]) array.fill(0);
  findRadii(count, owners, distances, centres, radii);
  for (let i = 0; i < count; i++) {
    const owner = owners[i];
    let weight = distances[i] / radii[owner];
    for (let k = 0; k < squarings && weight > 1e-9; k++) weight *= weight;
    if (!(weight > 1e-9)) continue;
    weights[owner] += weight;
    for (let j = 0; j < dimension; j++) means[owner * dimension + j] += weight * points[i * dimension + j];
  }
  for (let centre = 0; centre < centres; centre++) {
    for (let j = 0; weights[centre] > 0 && j < dimension; j++) means[centre * dimension + j] /= weights[centre];
  }
}

export function keepFarPoints(
  points: Float64Array,
  embedded: Float64Array,
  count: number,
  dimension: number,
  width: number,
  owners: Int32Array,
  distances: Float64Array,
  centres: number,
  cutoff: number,
  radii: Float64Array,
  kept: Float64Array,
  keptEmbedded: Float64Array,
): number {
  findRadii(count, owners, distances, centres, radii);
  let listed = 0;
  for (let i = 0; i < count; i++) {
    if (!(distances[i] >= cutoff * radii[owners[i]])) continue;
    copy(kept, listed * dimension, points, i * dimension, dimension);
    copy(keptEmbedded, listed++ * width, embedded, i * width, width);
  }
  return listed;
}
