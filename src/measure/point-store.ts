// Nearest neighbours in a growing set: a k-d tree of the older points, and a scan of the newer (Bentley and Saxe 1980).
import { type Core, padded } from "../../bindings/core.js";
import { pointIn, readPoint, writePoint } from "../../bindings/js/distances/blocks.js";
import type { Floats, Ints } from "../../bindings/kernels.js";
import { indicesUpTo, Points } from "../base/points.js";
import { type Neighbours, neighboursAmong, treeArrays } from "./distances.js";

/** A tree is searched faster than a list, and by enough to pay for two calls, from so many points for each axis on. */
const INDEXED_FROM = 200;
/** Building a tree costs as much for each point as so many distances in a scan. */
const REBUILDING = 400;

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

/** A growing set of points that stays in the core's memory. It must not grow inside a scope. */
export class PointStore {
  count = 0;
  /** For each point, the squared distance within which `closerTo` reports it. */
  bounds: Floats;
  /** For each point, a number of the caller's. */
  labels: Ints;
  private blocks: Floats;
  private readonly query: Floats;
  /** Room for the tree and for a copy of the points after it, and how many each has. */
  private index?: { arrays: ReturnType<typeof treeArrays>; rest: Floats; older: number; newer: number };
  /** The distances that were taken in scans since the tree was built. */
  private scanned = 0;
  private capacity = 0;
  private found: { indices: Ints; distances: Floats };

  constructor(
    private readonly core: Core,
    readonly dimension: number,
    /** Whether `nearest` will be asked often. */
    private readonly isSearched = true,
  ) {
    [this.blocks, this.bounds, this.labels] = [core.floats(0), core.floats(0), core.ints(0)];
    this.query = core.floats(dimension);
    this.found = { indices: this.labels, distances: this.bounds };
  }

  resize(count: number): void {
    this.count = count;
    this.forgetFrom(count);
    if (count <= this.capacity) return;
    const { core, dimension, blocks, bounds, labels } = this;
    const capacity = padded(Math.max(count, 2 * this.capacity, 64));
    [this.blocks, this.bounds, this.labels] = [
      core.floats(capacity * dimension),
      core.floats(capacity),
      core.ints(capacity),
    ];
    this.found = { indices: core.ints(capacity), distances: core.floats(capacity) };
    this.blocks.data.set(blocks.data);
    this.bounds.data.set(bounds.data);
    this.labels.data.set(labels.data);
    this.capacity = capacity;
    if (this.isSearched && count >= INDEXED_FROM * dimension)
      this.index = {
        arrays: treeArrays(core, capacity, dimension),
        rest: core.floats(capacity * dimension),
        older: 0,
        newer: 0,
      };
  }

  private forgetFrom(first: number): void {
    const { index } = this;
    if (!index || first >= index.older + index.newer) return;
    [index.older, index.newer, this.scanned] = [0, 0, 0];
  }

  /** Overwrites the points from `first` on. */
  write(first: number, { count, data }: Points): void {
    const { dimension } = this;
    const blocks = this.blocks.data;
    this.forgetFrom(first);
    for (let i = 0; i < count; i++) writePoint(blocks, dimension, first + i, data, i * dimension);
  }

  append(points: Points): void {
    this.resize(this.count + points.count);
    this.write(this.count - points.count, points);
  }

  at(index: number): Float64Array {
    const point = new Float64Array(this.dimension);
    readPoint(this.blocks.data, this.dimension, index, point);
    return point;
  }

  take(indices: ArrayLike<number>): Points {
    const { dimension } = this;
    const [points, blocks] = [new Points(dimension, indices.length), this.blocks.data];
    for (let i = 0, to = 0; i < indices.length; i++) {
      for (let axis = 0, from = pointIn(dimension, indices[i]); axis < dimension; axis++, from += 8)
        points.data[to++] = blocks[from];
    }
    return points;
  }

  all(): Points {
    return this.take(indicesUpTo(this.count));
  }

  /** The k ≤ count nearest points to each query. */
  nearest(queries: Points, k = 1): Neighbours {
    const { core, dimension, count, index } = this;
    if (!index) return this.scan(this.blocks, count, queries, k);
    const tree = () => core.record("Tree", { count: index.older, dimension, ...index.arrays });
    this.scanned += queries.count * (count - index.older);
    if (this.scanned > REBUILDING * count) {
      [index.older, index.newer, this.scanned] = [count, 0, 0];
      core.scope(() => core.kernels.buildTree(tree(), core.floats(this.all().data), core.floats(count)));
    }
    const { older, rest } = index;
    if (older < k) return this.scan(this.blocks, count, queries, k);
    for (; older + index.newer < count; index.newer++)
      writePoint(rest.data, dimension, index.newer, this.at(older + index.newer));
    const inTree = core.scope(() => neighboursAmong(core, { tree: tree() }, queries, k));
    if (index.newer === 0) return inTree;
    return merged(inTree, this.scan(rest, index.newer, queries, Math.min(k, index.newer)), older, queries.count, k);
  }

  private scan(blocks: Floats, count: number, queries: Points, k: number): Neighbours {
    const { core, dimension } = this;
    return core.scope(() =>
      neighboursAmong(core, { set: core.record("PointSet", { count, dimension, blocks }) }, queries, k),
    );
  }

  private findCloser(point: Float64Array): number {
    const { core, blocks, count, dimension, bounds, query, found } = this;
    query.data.set(point);
    return core.kernels.findCloser(blocks, count, dimension, query, bounds, found.indices, found.distances);
  }

  /** The points that have this one within their bound. */
  closerTo(point: Float64Array): Int32Array {
    return this.found.indices.data.slice(0, this.findCloser(point));
  }

  /** Gives those points their squared distance from it as their bound, and this label. */
  claim(point: Float64Array, label: number): void {
    const count = this.findCloser(point);
    const [indices, distances] = [this.found.indices.data, this.found.distances.data];
    const [bounds, labels] = [this.bounds.data, this.labels.data];
    for (let i = 0; i < count; i++) {
      bounds[indices[i]] = distances[i];
      labels[indices[i]] = label;
    }
  }
}
