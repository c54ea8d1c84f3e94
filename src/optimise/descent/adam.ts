// Adam (Kingma and Ba 2015) with one step length a run, so that a step which the rules project still points downhill.
import { Field } from "../../../bindings/records.js";
import { indicesWhere, type Points } from "../../base/points.js";
import type { Task } from "../task.js";
import type { RelaxedDesign } from "./relaxed-design.js";

/** β₁ and β₂, for one draw a step. */
const DECAYS = { momentum: 0.8, memory: 0.98 };

/** `gradient` is by the embedded coordinates of the new runs. `length` is the typical move along an axis, in its unit. */
type Step = (gradient: Points, length: number) => void;

export function adam({ job, metric, compiled }: Task, relaxed: RelaxedDesign, draws: number): Step {
  const momentum = job.core.pow(DECAYS.momentum, draws);
  const memory = job.core.pow(DECAYS.memory, draws);
  const momenta = new Float64Array(relaxed.places.data.length);
  const squares = new Float64Array(relaxed.places.count);
  /** The weight that the running squares have gathered, for the correction of their bias. */
  let gathered = 0;

  return (gradient, length) => {
    const { places, units, trusts, pinned } = relaxed;
    const axes = indicesWhere(units.length, (axis) => units[axis] > 0);
    const columns = axes.map((axis) => metric.embeddedAxes.indexOf(axis));
    const gains = axes.map((axis) => units[axis] * metric.axes[axis].scale * Math.sqrt(metric.axes[axis].weight));
    const absent = axes.map((axis) => compiled.cube.field(axis, Field.Absent));
    const { data, dimension } = places;
    gathered += (1 - memory) * (1 - gathered);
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
      const rate = (length * trusts[i]) / Math.sqrt(squares[i] / gathered);
      for (let k = 0; k < axes.length; k++) {
        const at = row + axes[k];
        if (data[at] >= absent[k]) data[at] = Math.max(data[at] - rate * momenta[at] * units[axes[k]], absent[k]);
      }
    }
  };
}
