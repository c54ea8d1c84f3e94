import { type Core, padded } from "../../bindings/core.js";
import { readPoint, writePoint } from "../../bindings/js/distances/blocks.js";
import type { Floats, Ints } from "../../bindings/kernels.js";
import type { Points } from "../base/points.js";
import type { Neighbours } from "../measure/distances.js";

/** A growing set of points that stays in the core's memory. It must not grow inside a scope. */
export class PointStore {
  count = 0;
  /** For each point, the squared distance within which `closerTo` reports it. */
  bounds: Floats;
  /** For each point, a number of the caller's. */
  labels: Ints;
  private blocks: Floats;
  private capacity = 0;
  private found: { indices: Ints; distances: Floats };

  constructor(
    private readonly core: Core,
    readonly dimension: number,
  ) {
    [this.blocks, this.bounds, this.labels] = [core.floats(0), core.floats(0), core.ints(0)];
    this.found = { indices: this.labels, distances: this.bounds };
  }

  resize(count: number): void {
    this.count = count;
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
  }

  /** Overwrites the points from `first` on. */
  write(first: number, { count, data }: Points): void {
    const { dimension } = this;
    const blocks = this.blocks.data;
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

  /** The k ≤ count nearest points to each query. */
  nearest(queries: Points, k = 1): Neighbours {
    const { core, blocks, count, dimension } = this;
    return core.scope(() => {
      const [indices, distances] = [core.ints(queries.count * k), core.floats(queries.count * k)];
      const set = core.record("PointSet", { count, dimension, blocks });
      core.kernels.nearestNeighbours(set, core.floats(queries.data), queries.count, k, indices, distances);
      return { indices: indices.data.slice(), squaredDistances: distances.data.slice() };
    });
  }

  /** The points that have this one within their bound. */
  closerTo(point: Float64Array): Neighbours {
    const { core, blocks, count, dimension, bounds } = this;
    const { indices, distances } = this.found;
    const found = core.scope(() =>
      core.kernels.findCloser(blocks, count, dimension, core.floats(point), bounds, indices, distances),
    );
    return { indices: indices.data.slice(0, found), squaredDistances: distances.data.slice(0, found) };
  }
}
