import type { Core } from "../../bindings/core.js";
import type { Points } from "../base/points.js";

/** The largest distance from a reference point to the design. Both are in Euclidean coordinates. */
export function fillDistance(core: Core, design: Points, reference: Points): number {
  const { dimension, count, data } = reference;
  return core.scope(() =>
    core.kernels.fillDistance(
      core.blocks(data, count, dimension),
      count,
      dimension,
      core.floats(design.data),
      design.count,
    ),
  );
}

export interface Neighbours {
  /** k for each query, nearest first. */
  indices: Int32Array;
  squaredDistances: Float64Array;
}

/** The k nearest of `points` to each query. A query that is one of the points finds itself first. */
export function nearestNeighbours(core: Core, points: Points, queries: Points, k: number): Neighbours {
  const { dimension, count, data } = points;
  return core.scope(() => {
    const [indices, distances] = [core.ints(queries.count * k), core.floats(queries.count * k)];
    core.kernels.nearestNeighbours(
      core.blocks(data, count, dimension),
      count,
      dimension,
      core.floats(queries.data),
      queries.count,
      k,
      indices,
      distances,
    );
    return { indices: indices.data.slice(), squaredDistances: distances.data.slice() };
  });
}
