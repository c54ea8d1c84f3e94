// The search for a criterion that is not pairwise: descent within the region, and exchanges if that is a list of points.

import { extremes, indicesUpTo, indicesWhere } from "../../base/points.js";
import type { ObjectiveOver } from "../../criteria/criterion.js";
import { maxpro } from "../../criteria/maxpro.js";
import type { Evaluated } from "../../problem/region.js";
import { anneal } from "../anneal/anneal.js";
import { settleInPool } from "../exchange/in-pool.js";
import { integralReference, widened } from "../reference.js";
import { judgedBy, type Task } from "../task.js";
import { descend } from "./descend.js";

/** A large design is first spread by MaxPro, with this share of the work. The descent then takes it off caps and tips. */
const ANNEALING_SHARE = 0.25;
/** Polishing gains nothing from more of the work than this. */
const POLISHING_SHARE = 0.3;

/** A run where the density is less than at any reference point would not get back by small steps, so it starts at one of them. */
function withoutStrays(task: Task, start: Evaluated, reference: Evaluated): Evaluated {
  const [least] = extremes(reference.logDensities);
  const strays = indicesWhere(start.count, (i) => start.logDensities[i] < least);
  if (strays.length === 0) return start;
  const spare = reference.distinct(task.existing.points.concat(start.points));
  const order = indicesUpTo(start.count);
  const [keys, spareKeys] = [start, spare].map(({ points }) => task.branches.keysOf(points));
  for (let k = 0; k < spare.count && strays.length > 0; k++) {
    const at = strays.findIndex((i) => keys[i] === spareKeys[k]);
    if (at >= 0) order[strays.splice(at, 1)[0]] = start.count + k;
  }
  return start.concat(spare).take(order);
}

/** Makes the criterion's objective small. */
export async function minimise(whole: Task, first: Evaluated): Promise<Evaluated> {
  const { job, compiled, metric, criterion, existing } = whole;
  const objectiveOver = criterion.objective as ObjectiveOver;
  const reference = whole.reference ?? (await integralReference(whole, first.points));
  let start = withoutStrays(whole, first, reference);
  const objective = objectiveOver(metric, widened(whole, reference.points, start.points));
  const random = job.random.fork();
  const isLarge = objective.isRough?.(existing.points.count + start.count) && start.count > existing.points.count;
  const isPolishing = isLarge === true && !compiled.region.hasDensity;
  const share = isPolishing ? ANNEALING_SHARE : 0;
  if (isPolishing) {
    const spread = () => anneal({ ...judgedBy(whole, maxpro), work: share * whole.work }, { start }, random);
    start = await job.spending(share * job.evaluationsLeft, () => job.between(0, share, spread));
  }
  const task = { ...whole, work: (isPolishing ? POLISHING_SHARE : 1) * whole.work };
  const settles = task.domain.isListed;
  const turn = settles ? (1 + share) / 2 : 1;
  const relaxed = await job.between(share, turn, () =>
    descend(task, start, objective, reference, { random, isPolishing, lands: !settles }),
  );
  if (!settles) return relaxed.runs;
  const rest = { ...task, work: task.work / 2 };
  return job.between(turn, 1, () => settleInPool(rest, start, relaxed.embedded(), objective, random));
}
