// The search for a criterion that is not pairwise: descent within the region, and exchanges if that is a list of points.

import { extremes, indicesWhere } from "../base/points.js";
import type { DesignCriterion } from "../criteria/criterion.js";
import type { Evaluated } from "../problem/region.js";
import { descend } from "./descend.js";
import { settleInPool } from "./pool-exchange.js";
import { referencePoints, widened } from "./reference.js";
import type { Task } from "./task.js";

/** A run where the density is less than at any reference point would not get back by small steps, so it starts at one of them. */
function withoutStrays(task: Task, start: Evaluated, reference: Evaluated): Evaluated {
  const [least] = extremes(reference.logDensities);
  const strays = indicesWhere(start.count, (i) => start.logDensities[i] < least);
  if (strays.length === 0) return start;
  const spare = reference.distinct(task.existing.points.concat(start.points));
  const order = indicesWhere(start.count, () => true);
  const [keys, spareKeys] = [start, spare].map(({ points }) => task.branches.keysOf(points));
  for (let k = 0; k < spare.count && strays.length > 0; k++) {
    const at = strays.findIndex((i) => keys[i] === spareKeys[k]);
    if (at >= 0) order[strays.splice(at, 1)[0]] = start.count + k;
  }
  return start.concat(spare).take(order);
}

export async function optimise(
  task: Task,
  first: Evaluated,
  objectiveOver: NonNullable<DesignCriterion["objective"]>,
): Promise<Evaluated> {
  const { job, metric } = task;
  const reference = await referencePoints(task, first.points);
  const start = withoutStrays(task, first, reference);
  const objective = objectiveOver(metric, widened(task, reference.points, start.points));
  const random = job.random.fork();
  if (!task.complete && !task.poolOnly) return (await descend(task, start, objective, reference, random)).design;
  const relaxed = await job.between(0, 0.5, () => descend(task, start, objective, reference, random));
  const rest = { ...task, work: task.work / 2 };
  return job.between(0.5, 1, () => settleInPool(rest, start, relaxed.embedded(), objective, random));
}
