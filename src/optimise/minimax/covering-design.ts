// A design whose runs are moved all at once, as far as the region lets them.

import { indicesWhere, type Points } from "../../base/points.js";
import type { Linearised, Projector } from "../../problem/projector.js";
import type { Evaluated } from "../../problem/region.js";
import { Design } from "../design.js";
import type { Lander } from "../domain.js";
import { embed, projectorOf, type Task } from "../task.js";
import type { Cells } from "./cells.js";

export class CoveringDesign extends Design {
  readonly lander: Lander;
  private readonly projector: Projector;
  private readonly linearised: Linearised;

  constructor(task: Task, start: Evaluated) {
    super(task, start);
    this.projector = projectorOf(task);
    this.linearised = this.projector.withKnownSlopes(this.runs);
    this.lander = task.domain.lander({
      projector: this.projector,
      branches: task.branches,
      keys: this.keys,
      embed: (points) => embed(task, points),
    });
  }

  /** The work of one `step`, but for searching the pool. */
  get moveCost(): number {
    return 40_000 + this.count * (1500 + this.task.domain.equalitiesCost);
  }

  /** The new runs first, so that an index is also one into the design. */
  embedded(): Points {
    return embed(this.task, this.points).concat(this.task.metric.embed(this.task.existing.positions));
  }

  /** Where each run should go: `share` of the way to the weighted mean of its cell. */
  targets(cells: Cells, squarings: number, share: number): Points {
    const { cube } = this.task.compiled;
    const { points } = this;
    const { means, weights } = cells.means(this.embedded(), squarings);
    const targets = points.copy();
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
  async step(targets: Points): Promise<void> {
    const { linearised } = this;
    const landed = await this.lander.land(linearised, targets);
    this.moveInTurn(this.allowed(landed), landed);
    // Slopes are measured only where a run has met the boundary.
    const stuck = indicesWhere(this.count, (run) => !landed.isFeasible(run));
    const { slopes, densitySlopes } = await this.projector.linearise(this.runs.take(stuck));
    linearised.slopes.scatter(stuck, stuck.length, slopes.data);
    linearised.densitySlopes.scatter(stuck, stuck.length, densitySlopes.data);
  }
}
