// Runs of which some variables are settled beforehand: given by the user, or held within a block.
import { indicesWhere, type Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { Projector } from "../../problem/projector.js";
import type { Evaluated } from "../../problem/region.js";
import type { Task } from "../task.js";

/** Of so many points of the pool, the one whose pinned values are nearest lends the others. */
const DONORS = 4;
/** A point may start far from its slice of the region. */
const CORRECTIONS = 8;

/** What a search within a slice needs of a task. */
export type SliceTask = Pick<Task, "job" | "compiled" | "extent"> & {
  domain: Pick<Task["domain"], "pool">;
  existing: Pick<Task["existing"], "points" | "values">;
};

/** The extent by which steps leave these axes alone. */
export const withPinned = (extent: readonly number[], axes: readonly number[]): number[] =>
  extent.map((length, axis) => (axes.includes(axis) ? 0 : length));

/** The task in which steps leave these axes alone. */
export const pinning = (task: Task, axes: readonly number[]): Task => ({
  ...task,
  extent: withPinned(task.extent, axes),
  evenAxes: task.evenAxes.filter((axis) => !axes.includes(axis)),
});

/** Makes feasible points that agree with others on the pinned axes. */
export class Slices {
  readonly projector: Projector;

  constructor(
    private readonly task: SliceTask,
    readonly axes: readonly number[],
    private readonly random: Random,
  ) {
    this.projector = new Projector(task.job, task.compiled, {
      extent: withPinned(task.extent, axes),
      rounds: CORRECTIONS,
    });
  }

  /** A point of the pool, with the pinned values of `run`. */
  borrowed(run: Float64Array): Float64Array {
    const { axes, random } = this;
    const { points } = this.task.domain.pool;
    let [best, least] = [run, Infinity];
    for (let left = random.next() < 0.5 ? 1 : DONORS; left > 0; left--) {
      const donor = points.row(random.below(points.count));
      const gap = axes.reduce((total, axis) => total + Math.abs(donor[axis] - run[axis]), 0);
      if (gap < least) [best, least] = [donor, gap];
    }
    const point = best.slice();
    for (const axis of axes) point[axis] = run[axis];
    return point;
  }

  /** Each target, or where it comes to when it is pushed towards the region. That may be infeasible still. */
  async land(targets: Points): Promise<Evaluated> {
    const tried = await this.task.compiled.evaluate(targets);
    const outside = indicesWhere(tried.count, (i) => !tried.isFeasible(i) && tried.isDefined(i));
    if (outside.length === 0) return tried;
    const from = await this.projector.linearise(tried.take(outside));
    const { at } = await this.projector.land(from, from.at.points);
    for (const [k, i] of outside.entries())
      if (this.axes.every((axis) => at.points.row(k)[axis] === targets.row(i)[axis])) tried.setRow(i, at, k);
    return tried;
  }
}
