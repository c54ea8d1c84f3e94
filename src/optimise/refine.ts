// From feasible candidates to a design: choose the points, then move them.

import { RuleKind } from "../../bindings/records.js";
import type { DesignCriterion } from "../criteria/criterion.js";
import { criterionNamed, type Goal, goalOf } from "../criteria/list.js";
import { Metric } from "../measure/metric.js";
import { equalitiesCost, isTooLargeToProject } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";
import { anneal } from "./anneal/anneal.js";
import { optimise, optimiseCriterion } from "./descent/minimise.js";
import { dimensionOf, energyFor, isCharged } from "./goal.js";
import { coverage, repulsion } from "./latin/objectives.js";
import { cover } from "./minimax/cover.js";
import { coverRegion, referenceSample } from "./minimax/minimax.js";
import { chooseGreedily } from "./start/greedy.js";
import { type Task, thinned } from "./task.js";

export interface Arrangement {
  n: number;
  goal: Goal;
  restarts: number;
}

/** Refining could not look at more points of the pool than this. */
const MOST_REFINED_FROM = 100_000;
/** How hard minimaxpro holds a point to its cell's centre when there are 100 cells. */
const TETHER = 60;
/** A step that meets a bound ties runs there. With fewer steps for each run, annealing cannot part them again. */
const LEAST_STEPS_FOR_PROJECTIONS = 1000;

/** What the first design is chosen by. */
export function firstGoal(goal: Goal): Goal {
  const { startsFrom } = criterionNamed(goal.name);
  return startsFrom ? goalOf(startsFrom) : goal;
}

export async function firstChoice(task: Task, { n, goal, restarts }: Arrangement): Promise<Evaluated> {
  const choice = { goal: firstGoal(goal), n, restarts };
  return task.pool.take(await chooseGreedily(task, choice, task.job.random));
}

/** Anneals with each run held near the centre of its own cell. */
async function annealNearCentres(task: Task, start: Evaluated, goal: Goal): Promise<Evaluated> {
  const { job, metric } = task;
  const n = start.count;
  // MaxPro does not depend on the scale, and neither should the cells, or a variable with little room would be lost in them.
  const axes = metric.axes.map((axis, j) =>
    axis.scale > 0 && !axis.levels ? { ...axis, scale: 1 / task.extent[j] } : axis,
  );
  // These cells need only be roughly even, so work beyond standard effort's goes to annealing.
  const work = 0.35 * Math.min(task.work, task.standardWork);
  const share = { ...task, metric: new Metric(job.core, axes), work };
  const split = work / (0.75 * task.work);
  const reference = await referenceSample(share, n, 60);
  const { design: centres } = await job.spending(job.evaluationsLeft / 2, () =>
    job.between(0, split, () => cover(share, start, reference, { from: 2, to: 2 })),
  );
  // A cell's squared radius goes with n^(−2/p).
  const tether = TETHER * job.core.pow((n + task.existing.points.count) / 100, 2 / dimensionOf(task));
  const rest = { ...task, work: 0.75 * task.work - work };
  return job.between(split, 1, () => anneal(rest, { goal, start: centres, tether }, job.random));
}

/** Whether steps are so dear, for all the rules that they must keep, that exchanging runs for candidates does better. */
const exchangesOnly = ({ compiled, work }: Task, n: number, goal: Goal): boolean =>
  isTooLargeToProject(compiled) ||
  (criterionNamed(goal.name).seesProjections === true &&
    work < LEAST_STEPS_FOR_PROJECTIONS * n * equalitiesCost(compiled));

/** Whether every range has strata, in a region that no density weighs. */
const isLatin = ({ compiled, metric, marginals = [], branches, complete }: Task): boolean =>
  marginals.length > 0 &&
  !complete &&
  !compiled.region.hasDensity &&
  metric.active.every(
    (axis) =>
      branches.axes.includes(axis) || metric.axes[axis].levels > 0 || marginals.some((own) => own.axis === axis),
  );

/** Moves a design's points within the region, by the search that suits the criterion. `objective` replaces its own. */
export async function refine(
  whole: Task,
  start: Evaluated,
  goal: Goal,
  objective?: DesignCriterion["objective"],
): Promise<Evaluated> {
  const n = start.count;
  const poolOnly = whole.poolOnly || exchangesOnly(whole, n, goal);
  const task = { ...whole, poolOnly, pool: thinned(whole, Math.max(MOST_REFINED_FROM, 3 * n)) };
  const { job, metric, pool, complete } = task;
  const { cells } = criterionNamed(goal.name);
  const isAlone = n + task.existing.points.count === 1;
  if (
    task.work === 0 ||
    metric.active.length === 0 ||
    (complete && n === pool.count) ||
    (isAlone && isCharged(task, goal))
  )
    return start;
  if (job.outOfTime()) return start;
  await job.pause("refine", 0);

  // A single run has no pairs to judge it by, and belongs in the middle.
  if (isAlone) return coverRegion({ ...task, work: 0.05 * task.work }, start);
  if (objective) return optimise(task, start, objective);
  if (criterionNamed(goal.name).objective) return optimiseCriterion(task, start, goal.name);
  if (isLatin(task) && cells === "cover") return optimise(task, start, coverage);
  // An equality forbids the swaps that would otherwise spread the runs once they are in their strata.
  const hasEquality = task.compiled.region.rules.some(({ kind }) => kind === RuleKind.Equality);
  if (isLatin(task) && hasEquality && energyFor(task, goal).isEuclidean) return optimise(task, start, repulsion);
  if (cells === "cover") return coverRegion({ ...task, work: 0.75 * task.work }, start);
  return cells === "centre" ? annealNearCentres(task, start, goal) : anneal(task, { goal, start }, job.random);
}
