import { type Core, padded } from "../../bindings/core.js";
import { pointIn, readPoint, writePoint } from "../../bindings/js/distances/blocks.js";
import type { Floats, Ints } from "../../bindings/kernels.js";
import { indicesWhere, Points } from "../base/points.js";
import type { Neighbours } from "../measure/distances.js";
import { PointIndex, searched } from "./point-index.js";

/** A tree is searched faster than a list, and by enough to pay for two calls, from so many points for each axis on. */
const INDEXED_FROM = 200;
/** Building a tree costs as much for each point as so many distances in a scan. */
const REBUILDING = 400;

/** A growing set of points that stays in the core's memory. It must not grow inside a scope. */
export class PointStore {
  count = 0;
  /** For each point, the squared distance within which `closerTo` reports it. */
  bounds: Floats;
  /** For each point, a number of the caller's. */
  labels: Ints;
  private blocks: Floats;
  private readonly query: Floats;
  private index?: PointIndex;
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
    const { core, blocks, bounds, labels } = this;
    const capacity = padded(Math.max(count, 2 * this.capacity, 64));
    [this.blocks, this.bounds, this.labels] = [
      core.floats(capacity * this.dimension),
      core.floats(capacity),
      core.ints(capacity),
    ];
    this.found = { indices: core.ints(capacity), distances: core.floats(capacity) };
    this.blocks.data.set(blocks.data);
    this.bounds.data.set(bounds.data);
    this.labels.data.set(labels.data);
    this.capacity = capacity;
    if (this.isSearched && count >= INDEXED_FROM * this.dimension)
      this.index = new PointIndex(core, this.dimension, capacity);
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
    return this.take(indicesWhere(this.count, () => true));
  }

  /** The k ≤ count nearest points to each query. */
  nearest(queries: Points, k = 1): Neighbours {
    const { core, blocks, count, index } = this;
    if (index) this.scanned += queries.count * (count - index.older);
    if (index && this.scanned > REBUILDING * count) {
      index.rebuild(this.all());
      this.scanned = 0;
    }
    if (!index || index.older < k) return searched(core, { count, blocks }, queries, k);
    while (index.older + index.newer < count) index.add(this.at(index.older + index.newer));
    return index.nearest(queries, k);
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
