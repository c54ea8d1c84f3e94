// A design whose runs are moved all at once, as far as the region lets them.
import { indicesWhere, Points } from "../../base/points.js";
import { RowSet } from "../../base/row-set.js";
import { type Linearised, Projector } from "../../problem/projector.js";
import type { Evaluated } from "../../problem/region.js";
import type { Lander } from "../domain.js";
import { embed, freeExtent, type Task } from "../task.js";
import type { Cells } from "./cells.js";

export class Coverer {
  design: Linearised;
  private readonly projector: Projector;
  private readonly keys: string[];
  private readonly pinned: number[][];
  readonly lander: Lander;

  constructor(
    private readonly task: Task,
    start: Evaluated,
  ) {
    this.projector = new Projector(task.job, task.compiled, { extent: freeExtent(task) });
    const copy = start.take(indicesWhere(start.count, () => true));
    this.design = this.projector.withKnownSlopes(copy);
    this.keys = task.branches.keysOf(start.points);
    this.pinned = this.keys.map((_, i) => task.branches.pinnedAt(start.points.row(i)));
    const { projector, keys } = this;
    this.lander = task.domain.lander({ projector, branches: task.branches, keys, embed: (at) => embed(task, at) });
  }

  /** The work of one `move`, but for searching the pool. */
  get moveCost(): number {
    return 40_000 + this.design.at.count * (1500 + this.task.domain.equalitiesCost);
  }

  embed(points: Points): Points {
    return this.task.metric.embed(this.task.compiled.cube.positions(points));
  }

  /** The new runs first, so that an index is also one into the design. */
  get runs(): Points {
    return this.embed(this.design.at.points).concat(this.task.metric.embed(this.task.existing.positions));
  }

  /** Where each run should go: `share` of the way to the weighted mean of its cell. */
  targets(cells: Cells, squarings: number, share: number): Points {
    const { cube } = this.task.compiled;
    const { points } = this.design.at;
    const { means, weights } = cells.means(this.runs, squarings);
    const targets = Points.copied(cube.dimension, points.count, points.data);
    for (let i = 0; i < points.count; i++) {
      const isFree = cube.freeAxesAt(points.row(i));
      for (const axis of this.pinned[i]) isFree[axis] = false;
      for (let axis = 0, at = i * cube.dimension; weights[i] > 0 && axis < cube.dimension; axis++, at++) {
        if (isFree[axis] && this.projector.extent[axis] > 0) targets.data[at] += share * (means[at] - points.data[at]);
      }
    }
    return targets;
  }

  /** Moves the runs as near to their targets as the region lets them. */
  async move(targets: Points): Promise<void> {
    const { task, design, projector } = this;
    const { at } = design;
    const landed = await this.lander.land(design, targets);
    const keys = task.branches.canDrift ? task.branches.keysOf(landed.points) : this.keys;
    const seen = new RowSet(targets.dimension);
    for (const rows of [task.existing.points, at.points]) for (let i = 0; i < rows.count; i++) seen.add(rows.row(i));
    const stuck: number[] = [];
    for (let i = 0; i < at.count; i++) {
      if (!landed.isFeasible(i)) stuck.push(i);
      else if (keys[i] === this.keys[i] && seen.add(landed.points.row(i))) at.setRow(i, landed, i);
    }
    // Slopes are measured only where a run has met the boundary.
    const { slopes, densitySlopes } = await projector.linearise(at.take(stuck));
    design.slopes.scatter(stuck, stuck.length, slopes.data);
    design.densitySlopes.scatter(stuck, stuck.length, densitySlopes.data);
  }
}
