// Nearest neighbours in a growing set: a k-d tree of the older points, and a scan of the newer (Bentley and Saxe 1980).
import { type Core, padded } from "../../bindings/core.js";
import { writePoint } from "../../bindings/js/distances/blocks.js";
import type { Floats, Shared } from "../../bindings/kernels.js";
import type { Tree } from "../../bindings/records.js";
import type { Points } from "../base/points.js";
import { type Neighbours, treeArrays } from "../measure/distances.js";

/** The k nearest of both lists. On a tie the older point is first, as in a scan of them all. */
function merged(older: Neighbours, newer: Neighbours, offset: number, queries: number, k: number): Neighbours {
  const [indices, squaredDistances] = [new Int32Array(queries * k), new Float64Array(queries * k)];
  const each = newer.indices.length / queries;
  for (let query = 0, to = 0; query < queries; query++) {
    for (let a = query * k, b = query * each, end = b + each; to < (query + 1) * k; to++) {
      const isNewer = b < end && newer.squaredDistances[b] < older.squaredDistances[a];
      indices[to] = isNewer ? offset + newer.indices[b] : older.indices[a];
      squaredDistances[to] = isNewer ? newer.squaredDistances[b++] : older.squaredDistances[a++];
    }
  }
  return { indices, squaredDistances };
}

/** Runs a kernel that fills in the k nearest to each query. */
export function searched(
  core: Core,
  among: { tree: Shared<Tree> } | { count: number; blocks: Floats },
  queries: Points,
  k: number,
): Neighbours {
  return core.scope(() => {
    const [indices, distances] = [core.ints(queries.count * k), core.floats(queries.count * k)];
    const asked = [core.floats(queries.data), queries.count, k, indices, distances] as const;
    if ("tree" in among) core.kernels.neighboursInTree(among.tree, ...asked);
    else core.kernels.nearestNeighbours(core.record("PointSet", { ...among, dimension: queries.dimension }), ...asked);
    return { indices: indices.data.slice(), squaredDistances: distances.data.slice() };
  });
}

/** It lasts as long as the scope that it was made in. */
export class PointIndex {
  /** The number of points in the tree, and of those after them. */
  older = 0;
  newer = 0;
  private readonly arrays: ReturnType<typeof treeArrays>;
  private readonly blocks: Floats;

  constructor(
    private readonly core: Core,
    private readonly dimension: number,
    capacity: number,
  ) {
    this.arrays = treeArrays(core, capacity, dimension);
    this.blocks = core.floats(padded(capacity) * dimension);
  }

  private tree(): Shared<Tree> {
    return this.core.record("Tree", { count: this.older, dimension: this.dimension, ...this.arrays });
  }

  rebuild({ count, data }: Points): void {
    const { core } = this;
    [this.older, this.newer] = [count, 0];
    core.scope(() => core.kernels.buildTree(this.tree(), core.floats(data), core.floats(count)));
  }

  add(point: Float64Array): void {
    writePoint(this.blocks.data, this.dimension, this.newer++, point);
  }

  /** The tree must have k points. */
  nearest(queries: Points, k: number): Neighbours {
    const { core, older, newer, blocks } = this;
    const inTree = core.scope(() => searched(core, { tree: this.tree() }, queries, k));
    if (newer === 0) return inTree;
    return merged(
      inTree,
      searched(core, { count: newer, blocks }, queries, Math.min(k, newer)),
      older,
      queries.count,
      k,
    );
  }
}
