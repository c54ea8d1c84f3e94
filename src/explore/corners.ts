import { dot } from "../base/points.js";
import type { Random } from "../base/random.js";
import { minus, single } from "../numeric/vectors.js";
import type { PointStore } from "./point-store.js";

const RAYS = 48;
const MOST_CORNERS = 4;
/** Rays whose cosine is above this are taken to have met the same corner. */
const ALIKE = 0.8;

/**
 * From a point of the store to about the farthest corners of its Voronoi cell, found by casting some of these
 * unit rays. A ray that meets no wall within `reach` leads out of the points, and is left out.
 */
export function cornersAround(
  store: PointStore,
  point: Float64Array,
  reach: number,
  rays: readonly Float64Array[],
  random: Random,
): Float64Array[] {
  const { indices } = store.nearest(single(point), Math.min(store.count, 4 * store.dimension + 5));
  const edges = Array.from(indices, (index) => minus(store.at(index), point));
  const walls = edges.map((edge) => dot(edge, edge) / 2);
  const hits: { ray: Float64Array; length: number }[] = [];
  for (let i = 0; i < RAYS; i++) {
    const ray = rays[random.below(rays.length)];
    let length = reach;
    for (let j = 0; j < edges.length; j++) {
      const along = dot(edges[j], ray);
      if (along * length > walls[j]) length = walls[j] / along;
    }
    if (length < reach) hits.push({ ray, length });
  }
  const corners: typeof hits = [];
  for (const hit of hits.sort((a, b) => b.length - a.length))
    if (corners.length < MOST_CORNERS && corners.every(({ ray }) => dot(ray, hit.ray) < ALIKE)) corners.push(hit);
  return corners.map(({ ray, length }) => ray.map((entry) => entry * length));
}
