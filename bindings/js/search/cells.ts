import type { Partition } from "../../records.js";
import { copy } from "../base/rows.js";

export function pullToCells(cells: Partition, squarings: number, means: Float64Array, weights: Float64Array): void {
  const { points, dimension, centres, radii } = cells;
  const { count, owners, distances } = cells.assignment;
  for (const array of [means, weights]) array.fill(0);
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
  cells: Partition,
  cutoff: number,
  kept: Float64Array,
  keptEmbedded: Float64Array,
): number {
  const { points, dimension, radii } = cells;
  const { points: embedded, dimension: width, count, owners, distances } = cells.assignment;
  let listed = 0;
  for (let i = 0; i < count; i++) {
    if (!(distances[i] >= cutoff * radii[owners[i]])) continue;
    copy(kept, listed * dimension, points, i * dimension, dimension);
    copy(keptEmbedded, listed++ * width, embedded, i * width, width);
  }
  return listed;
}
