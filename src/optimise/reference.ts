// The points over which a criterion that is not pairwise integrates.
import { Field } from "../../bindings/records.js";
import { clamp, extremes, indicesWhere, type Points, sum } from "../base/points.js";
import { nearestNeighbours } from "../measure/distances.js";
import type { Evaluated } from "../problem/region.js";
import { regionSample } from "../sample/branches/branches.js";
import { resampled } from "../sample/scmc/population.js";
import { type Task, thinned } from "./task.js";

/** Ten times as many reference points gain half a per cent. A large design needs several for each run. */
const REFERENCE = { perRun: 80, least: 2000, most: 16_000, leastPerRun: 6 };
/** The shares of the work and of a cap on evaluations that drawing them may take. */
const DRAWING = { work: 0.25, evaluations: 1 / 3 };
/** Calls of the user's code are dear, so fewer points are drawn. */
const FEWER_WITH_FUNCTIONS = 4;

/**
 * How far the reference is widened. A smooth function's errors gather at the boundary more than the process expects, and
 * allowing for that lowers them by 5%. A dense design needs less: at most its typical distance from a point of the region.
 */
const MOST_WIDENING = 0.07;

/** A branch weighs as much as its share of the runs. */
function fromPool(task: Task, start: Points, wanted: number): Evaluated {
  const { job, compiled, pool, branches, complete } = task;
  // A pool that was drawn has the density in it already.
  const byDensity = complete && compiled.region.hasDensity;
  if (!byDensity && !branches.areRuled) return thinned(task, wanted);
  const [, top] = extremes(pool.logDensities);
  const weights = pool.logDensities.map((logDensity) => (byDensity ? job.core.exp(logDensity - top) : 1));
  for (const [key, members] of branches.areRuled ? branches.groupsOf(pool.points) : []) {
    const share = (branches.groupsOf(start).get(key)?.length ?? 0) / (sum(members.map((i) => weights[i])) || 1);
    for (const i of members) weights[i] *= share;
  }
  return pool.take(resampled(job.random, weights, wanted));
}

/** Points that stand for the region, by its density. */
export async function referencePoints(task: Task, start: Points): Promise<Evaluated> {
  const { job, compiled, pool, work } = task;
  const { dimension, rules } = compiled.region;
  const runs = start.count + task.existing.points.count;
  const wanted = Math.max(
    clamp(REFERENCE.perRun * runs, REFERENCE.least, REFERENCE.most),
    REFERENCE.leastPerRun * runs,
  );
  if (task.complete || task.poolOnly) return fromPool(task, start, wanted);

  const pointCost = 10 * dimension * (dimension + rules.length);
  const evaluations = DRAWING.evaluations * job.evaluationsLeft;
  const affordable = Math.min(Math.max((DRAWING.work * work) / pointCost, 2 * runs), evaluations);
  const count = Math.ceil(Math.min(wanted / (compiled.callsFunctions ? FEWER_WITH_FUNCTIONS : 1), affordable));
  const draw = () => regionSample(job, compiled, { count: Math.max(count, 1), byDensity: true });
  const { found } = await job.spending(evaluations, () => job.between(0, 0, draw));
  return found.count >= Math.min(REFERENCE.least / 4, wanted) ? found : found.concat(pool);
}

/** The embedded reference points, each a little further from the middle of its branch. */
export function widened({ job, compiled, metric, existing, branches }: Task, reference: Points, start: Points): Points {
  const { cube } = compiled;
  const positions = cube.positions(reference);
  const runs = metric.embed(existing.positions.concat(cube.positions(start)));
  const { squaredDistances } = nearestNeighbours(job.core, runs, metric.embed(positions.slice(0, 256)), 1);
  const widening = Math.min(Math.sqrt(sum(squaredDistances) / squaredDistances.length), MOST_WIDENING);
  const groups = branches.areRuled
    ? [...branches.groupsOf(reference).values()]
    : [indicesWhere(reference.count, () => true)];
  const { data, dimension } = positions;
  for (const axis of metric.active.filter((j) => !metric.axes[j].levels)) {
    const absent = cube.field(axis, Field.Absent);
    for (const members of groups) {
      const present = members.map((i) => i * dimension + axis).filter((at) => reference.data[at] >= absent);
      const middle = present.reduce((total, at) => total + data[at], 0) / present.length;
      for (const at of present) data[at] += widening * (data[at] - middle);
    }
  }
  return metric.embed(positions);
}
