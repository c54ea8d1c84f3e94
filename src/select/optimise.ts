// The search for a criterion that is not pairwise: descent within the region, and exchanges if that is a list of points.

import { clamp, extremes, indicesWhere } from "../base/points.js";
import type { DesignCriterion } from "../criteria/criterion.js";
import type { Evaluated } from "../problem/region.js";
import { regionSample } from "../sample/branches.js";
import { resampled } from "../sample/population.js";
import { descend } from "./descend.js";
import { settleInPool } from "./pool-exchange.js";
import { type Task, thinned } from "./task.js";

/** Ten times as many reference points gain half a per cent. A large design needs several for each run. */
const REFERENCE = { perRun: 80, least: 2000, most: 16_000, leastPerRun: 6 };
/** The shares of the work and of a cap on evaluations that drawing them may take. */
const DRAWING = { work: 0.25, evaluations: 1 / 3 };
/** Calls of the user's code are dear, so fewer points are drawn. */
const FEWER_WITH_FUNCTIONS = 4;

/** Points that stand for the region, by its density. */
async function referencePoints(task: Task, n: number): Promise<Evaluated> {
  const { job, compiled, pool, work } = task;
  const { dimension, rules, hasDensity } = compiled.region;
  const runs = n + task.existing.points.count;
  const wanted = Math.max(
    clamp(REFERENCE.perRun * runs, REFERENCE.least, REFERENCE.most),
    REFERENCE.leastPerRun * runs,
  );
  if (task.complete && hasDensity) {
    const [, top] = extremes(pool.logDensities);
    const weights = pool.logDensities.map((logDensity) => job.core.exp(logDensity - top));
    return pool.take(resampled(job.random, weights, wanted));
  }
  if (task.complete) return thinned(task, wanted);

  const pointCost = 10 * dimension * (dimension + rules.length);
  const evaluations = DRAWING.evaluations * job.evaluationsLeft;
  const affordable = Math.min(Math.max((DRAWING.work * work) / pointCost, 2 * runs), evaluations);
  const count = Math.ceil(Math.min(wanted / (compiled.callsFunctions ? FEWER_WITH_FUNCTIONS : 1), affordable));
  const draw = () => regionSample(job, compiled, { count: Math.max(count, 1), byDensity: true });
  const { found } = await job.spending(evaluations, () => job.between(0, 0, draw));
  return found.count >= Math.min(REFERENCE.least / 4, wanted) ? found : found.concat(pool);
}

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
  const { job, compiled, metric } = task;
  const drawn = await referencePoints(task, first.count);
  const [start, reference] = [withoutStrays(task, first, drawn), drawn.points];
  const objective = objectiveOver(metric, metric.embed(compiled.cube.positions(reference)));
  const random = job.random.fork();
  if (!task.complete) return (await descend(task, start, objective, reference, random)).design;
  const relaxed = await job.between(0, 0.5, () => descend(task, start, objective, reference, random));
  const rest = { ...task, work: task.work / 2 };
  return job.between(0.5, 1, () => settleInPool(rest, start, relaxed.embedded(), objective, random));
}
