import { dot } from "../../../base/points.js";
import type { Random } from "../../../base/random.js";
import type { PointStore } from "../../../measure/point-store.js";
import { plus, single } from "../../../numeric/vectors.js";

/** The vertices only suggest steps, so a rough search for the farthest few will do. */
const [RAYS, MOST_CORNERS] = [48, 4];
/** Rays whose cosine is above this are taken to have met the same corner. */
const ALIKE = 0.8;

/**
 * From a point of the store to about the farthest corners of its Voronoi cell, found by casting some of these
 * unit rays. A ray that meets no wall within `reach` leads out of the points, and is left out.
 */
export function voronoiVertices(
  store: PointStore,
  point: Float64Array,
  reach: number,
  rays: readonly Float64Array[],
  random: Random,
): Float64Array[] {
  const { indices } = store.nearest(single(point), Math.min(store.count, 4 * store.dimension + 5));
  const { dimension } = store;
  const [edges, walls] = [store.take(indices).data, new Float64Array(indices.length)];
  for (let j = 0, at = 0; j < walls.length; j++) {
    for (let k = 0; k < dimension; k++, at++) {
      edges[at] -= point[k];
      walls[j] += (edges[at] * edges[at]) / 2;
    }
  }
  const hits: { ray: Float64Array; length: number }[] = [];
  for (let i = 0; i < RAYS; i++) {
    const ray = random.pick(rays);
    let length = reach;
    for (let j = 0, at = 0; j < walls.length; j++) {
      let along = 0;
      for (let k = 0; k < dimension; k++) along += edges[at++] * ray[k];
      if (along * length > walls[j]) length = walls[j] / along;
    }
    if (length < reach) hits.push({ ray, length });
  }
  const corners: Float64Array[] = [];
  for (let left = hits; left.length > 0 && corners.length < MOST_CORNERS; ) {
    const { ray, length } = left.reduce((longest, hit) => (hit.length > longest.length ? hit : longest));
    corners.push(plus(new Float64Array(dimension), ray, length));
    left = left.filter((hit) => dot(ray, hit.ray) < ALIKE);
  }
  return corners;
}
