import type { Core } from "../../bindings/core.js";
import type { Floats } from "../../bindings/kernels.js";
import { extremes, type Points } from "../base/points.js";
import { findOwningRuns, type Owners } from "../measure/distances.js";

interface Sample {
  count: number;
  points: Floats;
  embedded: Floats;
}

/** A reference sample in the core's memory, shared out among runs. It lasts as long as the scope that it was made in. */
export class Cells {
  private readonly all: Sample;
  /** Only the far points of each cell pull, so the others can rest between two surveys. */
  private readonly far: Sample;
  private readonly owners: Owners;
  private readonly dimension: number;

  constructor(
    private readonly core: Core,
    { count, dimension, data }: Points,
    embedded: Points,
  ) {
    this.dimension = dimension;
    this.all = { count, points: core.floats(data), embedded: core.floats(embedded.data) };
    this.far = { count: 0, points: core.floats(data.length), embedded: core.floats(embedded.data.length) };
    this.owners = { indices: core.ints(count), squaredDistances: core.floats(count) };
  }

  get farCount(): number {
    return this.far.count;
  }

  /** The squared fill distance. The points with at least `cutoff` times their cell's squared radius become the far ones. */
  survey(runs: Points, cutoff: number): number {
    const { core, all, far, owners } = this;
    findOwningRuns(core, runs, all.embedded, all.count, owners);
    return core.scope(() => {
      const radii = core.floats(runs.count);
      const sample = [all.points, all.embedded, all.count, this.dimension, runs.dimension] as const;
      const cells = [owners.indices, owners.squaredDistances, runs.count] as const;
      far.count = core.kernels.keepFarPoints(...sample, ...cells, cutoff, radii, far.points, far.embedded);
      return extremes(radii.data)[1];
    });
  }

  /** The weighted mean of each run's far points, in the cube. Its weight is 0 if it has none. */
  means(runs: Points, squarings: number): Record<"means" | "weights", Float64Array> {
    const { core, far, owners, dimension } = this;
    findOwningRuns(core, runs, far.embedded, far.count, owners);
    return core.scope(() => {
      const [means, weights, radii] = [dimension, 1, 1].map((width) => core.floats(runs.count * width));
      const cells = [owners.indices, owners.squaredDistances, runs.count] as const;
      core.kernels.pullToCells(far.points, far.count, dimension, ...cells, squarings, means, weights, radii);
      return { means: means.data.slice(), weights: weights.data.slice() };
    });
  }
}
