// Adam (Kingma and Ba 2015) with one step length a run, so that a step which the rules project still points downhill.
import { Field } from "../../../bindings/records.js";
import { indicesWhere, type Points } from "../../base/points.js";
import type { Task } from "../task.js";
import type { RelaxedDesign } from "./relaxed-design.js";

/** β₁ and β₂, for one draw a step. */
const DECAYS = { momentum: 0.8, memory: 0.98 };

export class Adam {
  private readonly momenta: Float64Array;
  private readonly squares: Float64Array;
  /** The weight that the running squares have gathered, for the correction of their bias. */
  private gathered = 0;
  private readonly decays: typeof DECAYS;

  constructor(
    private readonly task: Task,
    private readonly relaxed: RelaxedDesign,
    draws: number,
  ) {
    const { core } = task.job;
    this.decays = { momentum: core.pow(DECAYS.momentum, draws), memory: core.pow(DECAYS.memory, draws) };
    this.momenta = new Float64Array(relaxed.places.data.length);
    this.squares = new Float64Array(relaxed.places.count);
  }

  /** `gradient` is by the embedded coordinates of the new runs. `length` is the typical move along an axis, in its unit. */
  step(gradient: Points, length: number): void {
    const { metric, compiled } = this.task;
    const { momenta, squares } = this;
    const { momentum, memory } = this.decays;
    const { places, units, trusts, pinned } = this.relaxed;
    const axes = indicesWhere(units.length, (axis) => units[axis] > 0);
    const columns = axes.map((axis) => metric.embeddedAxes.indexOf(axis));
    const gains = axes.map((axis) => units[axis] * metric.axes[axis].scale * Math.sqrt(metric.axes[axis].weight));
    const absent = axes.map((axis) => compiled.cube.field(axis, Field.Absent));
    const { data, dimension } = places;
    this.gathered += (1 - memory) * (1 - this.gathered);
    for (let i = 0, row = 0; i < places.count; i++, row += dimension) {
      let total = 0;
      let present = 0;
      for (let k = 0; k < axes.length; k++) {
        if (data[row + axes[k]] < absent[k] || pinned[i].includes(axes[k])) continue;
        const slope = gains[k] * gradient.data[i * gradient.dimension + columns[k]];
        momenta[row + axes[k]] += (1 - momentum) * (slope - momenta[row + axes[k]]);
        total += slope * slope;
        present++;
      }
      squares[i] += (1 - memory) * (total / present - squares[i]);
      if (!(squares[i] > 0)) continue;
      const rate = (length * trusts[i]) / Math.sqrt(squares[i] / this.gathered);
      for (let k = 0; k < axes.length; k++) {
        const at = row + axes[k];
        if (data[at] >= absent[k]) data[at] = Math.max(data[at] - rate * momenta[at] * units[axes[k]], absent[k]);
      }
    }
  }
}
