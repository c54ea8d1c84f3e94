// An objective for runs in blocks: that of the whole, plus the mean of each block's own.
import { indicesUpTo, indicesWhere, type Points, squaredDistance, sum } from "../../base/points.js";
import type { Objective, ObjectiveOver } from "../../criteria/criterion.js";
import { Metric } from "../../measure/metric.js";

/** The blocks' weight beside the whole's. In a plane, the usual one raises a block's error three times as much as the whole's. */
const BLOCKS_WEIGHT = { usual: 1.5, inPlane: 3.2 };
/** A held block is judged at no fewer reference points than this. */
const LEAST_REFERENCE = 200;

/** The share of the reference points that is nearest a run in these coordinates. */
function slabAround(reference: Points, run: Points, columns: readonly number[], share: number): Points {
  const held = reference.concat(run).columns(columns);
  const all = indicesUpTo(reference.count);
  const squares = all.map((r) => squaredDistance(held, r, reference.count));
  all.sort((a, b) => squares[a] - squares[b]);
  return reference.take(all.slice(0, Math.max(share * reference.count, LEAST_REFERENCE)));
}

export interface Blocked {
  /** The new runs, embedded. */
  runs: Points;
  blocks: readonly (readonly number[])[];
  /** A block cannot spread along these axes, so it is judged by the others, where it lies. */
  held: readonly number[];
}

export function blockedObjective(
  objectiveOver: ObjectiveOver,
  metric: Metric,
  reference: Points,
  { runs, blocks, held }: Blocked,
): Objective {
  const whole = objectiveOver(metric, reference);
  const columnsWhere = (isHeld: boolean) =>
    indicesWhere(reference.dimension, (j) => held.includes(metric.embeddedAxes[j]) === isHeld);
  const [fixed, free] = [columnsWhere(true), columnsWhere(false)];
  if (blocks.length < 2 || free.length === 0) return whole;
  const within = new Metric(
    metric.core,
    metric.axes.map((axis, j) => (held.includes(j) ? { ...axis, scale: 0 } : axis)),
  );
  const weight = BLOCKS_WEIGHT[metric.active.length <= 2 ? "inPlane" : "usual"] / blocks.length;
  const parts = blocks
    .filter((members) => members.length > 1)
    .map((members) => {
      const slab = () => slabAround(reference, runs.take([members[0]]), fixed, 1 / blocks.length).columns(free);
      return { members, own: fixed.length > 0 ? objectiveOver(within, slab()) : whole };
    });
  return {
    gradientCost: (count) =>
      whole.gradientCost(count) + sum(parts.map(({ members, own }) => own.gradientCost(members.length))),
    gradient(all, made, random) {
      const gradient = whole.gradient(all, made, random);
      for (const { members, own } of parts) {
        const part = own.gradient(all.slice(made).take(members).columns(free), 0, random);
        for (const [k, run] of members.entries()) {
          const [from, to] = [part.row(k), gradient.row(made + run)];
          for (const [j, column] of free.entries()) to[column] += weight * from[j];
        }
      }
      return gradient;
    },
  };
}
