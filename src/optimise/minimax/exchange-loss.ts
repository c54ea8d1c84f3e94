// What moving one run would do to a design's cover of the region.
import { padded } from "../../../bindings/core.js";
import { extremes, Points } from "../../base/points.js";
import { nearestNeighbours } from "../../measure/distances.js";
import { embed, type Task } from "../task.js";

/** For each row of `moved`, the loss if it replaces that row of the design which `rows` names. Only their order counts. */
export type ExchangeLoss = (design: Points, rows: readonly number[], moved: Points) => number[];

/** The rise of Σ d¹⁶ over the reference points, which follows the largest gaps. It needs two runs or more. */
export function coverLoss(task: Task, reference: Points): ExchangeLoss {
  const { metric, existing } = task;
  const { core } = task.job;
  const embedded = embed(task, reference);
  const { count, dimension } = embedded;
  return (design, rows, moved) => {
    const runs = embed(task, design).concat(metric.embed(existing.positions));
    const { indices, squaredDistances } = nearestNeighbours(core, runs, embedded, 2);
    const owners = indices.filter((_, at) => at % 2 === 0);
    const squares = new Points(2, count, squaredDistances);
    const second = new Float64Array(padded(count)).fill(-1);
    second.set(squares.column(1));
    const scale = 1 / (extremes(second)[1] || 1);
    const targets = embed(task, moved);
    return core.scope(() => {
      const coverage = core.record("Coverage", {
        count,
        dimension,
        blocks: core.blocks(embedded.data, count, dimension),
        owners: core.ints(owners),
        nearest: core.floats(squares.column(0)),
        second: core.floats(second),
        scale,
      });
      const [losses, changes, point] = [runs.count, runs.count, dimension].map((size) => core.floats(size));
      core.kernels.removalLosses(coverage, runs.count, losses);
      return rows.map((row, i) => {
        point.data.set(targets.row(i));
        changes.data.set(losses.data);
        return core.kernels.judgeExchange(coverage, point, changes) + changes.data[row];
      });
    });
  };
}
