// From feasible candidates to a design: choose the points, then move them.
import { type ArdOptions, ardOptionsOf } from "../measure/energy.js";
import { Metric } from "../measure/metric.js";
import type { Evaluated } from "../problem/region.js";
import { anneal } from "./anneal.js";
import { chooseGreedily } from "./choose.js";
import { cover } from "./cover.js";
import { dimensionOf, type Goal } from "./goal.js";
import { minimax, referenceSample } from "./minimax.js";
import { type Task, thinned, workFor } from "./task.js";

export interface Arrangement extends ArdOptions {
  n: number;
  goal: Goal;
  restarts: number;
  distancePower?: number;
}

/** Refining could not look at more points of the pool than this. */
const MOST_REFINED_FROM = 100_000;
/** How hard minimaxpro holds a point to its cell's centre when there are 100 cells. */
const TETHER = 60;

/** Greedy maximin is within a factor of 2 of the least fill distance, so it serves the covering goals too. */
export async function firstChoice(task: Task, arrangement: Arrangement): Promise<Evaluated> {
  const { n, goal, restarts, distancePower } = arrangement;
  const criterion = goal === "minimax" || goal === "minimaxpro" ? "maximin" : goal;
  const choice = { criterion, n, restarts, distancePower, ard: ardOptionsOf(arrangement) };
  return task.pool.take(await chooseGreedily(task, choice, task.job.random));
}

/** Moves a design's points within the region. `complete` says that the pool is all of the region. */
export async function refine(
  whole: Task,
  start: Evaluated,
  arrangement: Arrangement,
  complete: boolean,
): Promise<Evaluated> {
  const { n, goal } = arrangement;
  const task = { ...whole, pool: thinned(whole, Math.max(MOST_REFINED_FROM, 3 * n)) };
  const { job, metric, pool } = task;
  const isAlone = n + task.existing.points.count === 1;
  if (task.work === 0 || metric.active.length === 0 || (complete && n === pool.count) || (isAlone && goal === "mined"))
    return start;
  await job.pause("refine", 0);

  // A single run has no pairs to judge it by, and belongs in the middle.
  if (goal === "minimax" || isAlone)
    return minimax({ ...task, work: task.work * (isAlone ? 0.05 : 0.75) }, start, complete);
  if (goal !== "minimaxpro")
    return anneal(task, { criterion: goal, ard: ardOptionsOf(arrangement), start }, job.random);

  // MaxPro does not depend on the scale, and neither should the cells, or a variable with little room would be lost in them.
  const axes = metric.axes.map((axis, j) =>
    axis.scale > 0 && !axis.levels ? { ...axis, scale: 1 / task.extent[j] } : axis,
  );
  // These cells need only be roughly even, so work beyond standard effort's goes to annealing.
  const work = 0.35 * Math.min(task.work, workFor("standard", n));
  const share = { ...task, metric: new Metric(job.core, axes), work };
  const split = work / (0.75 * task.work);
  const reference = await referenceSample(share, n, 60, complete);
  const { design: centres } = await job.spending(job.evaluationsLeft / 2, () =>
    job.between(0, split, () => cover(share, start, reference, { from: 2, to: 2 })),
  );
  // A cell's squared radius goes with n^(−2/p).
  const tether = TETHER * job.core.pow((n + task.existing.points.count) / 100, 2 / dimensionOf(task));
  const rest = { ...task, work: 0.75 * task.work - work };
  return job.between(split, 1, () => anneal(rest, { criterion: "maxpro", start: centres, tether }, job.random));
}
