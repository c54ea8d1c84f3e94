import type { Core } from "../../../bindings/core.js";
import type { Floats, Ints, Shared } from "../../../bindings/kernels.js";
import type { Partition } from "../../../bindings/records.js";
import { extremes, type Points } from "../../base/points.js";
import { findOwningRuns } from "../../measure/distances.js";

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
  private readonly owners: Ints;
  private readonly distances: Floats;
  private readonly dimension: number;

  constructor(
    private readonly core: Core,
    { count, dimension, data }: Points,
    embedded: Points,
  ) {
    this.dimension = dimension;
    this.all = { count, points: core.floats(data), embedded: core.floats(embedded.data) };
    this.far = { count: 0, points: core.floats(data.length), embedded: core.floats(embedded.data.length) };
    this.owners = core.ints(count);
    this.distances = core.floats(count);
  }

  get farCount(): number {
    return this.far.count;
  }

  /** Shares a sample out among the runs. The result lasts as long as the current scope. */
  private partition({ count, points, embedded }: Sample, runs: Points): Shared<Partition> {
    const { core, dimension, owners, distances } = this;
    const assignment = { count, dimension: runs.dimension, points: embedded, owners, distances };
    findOwningRuns(core, runs, assignment);
    const radii = core.floats(runs.count);
    core.kernels.farthestOfEach(distances, owners, count, runs.count, radii, core.ints(runs.count));
    return core.record("Partition", {
      dimension,
      points,
      assignment: core.record("Assignment", assignment),
      centres: runs.count,
      radii,
    });
  }

  /** The squared fill distance. The points with at least `cutoff` times their cell's squared radius become the far ones. */
  survey(runs: Points, cutoff: number): number {
    const { core, all, far } = this;
    return core.scope(() => {
      const cells = this.partition(all, runs);
      far.count = core.kernels.keepFarPoints(cells, cutoff, far.points, far.embedded);
      return extremes(cells.data.radii)[1];
    });
  }

  /** The weighted mean of each run's far points, in the cube. Its weight is 0 if it has none. */
  means(runs: Points, squarings: number): Record<"means" | "weights", Float64Array> {
    const { core, far, dimension } = this;
    return core.scope(() => {
      const [means, weights] = [core.floats(runs.count * dimension), core.floats(runs.count)];
      core.kernels.pullToCells(this.partition(far, runs), squarings, means, weights);
      return { means: means.data.slice(), weights: weights.data.slice() };
    });
  }
}
