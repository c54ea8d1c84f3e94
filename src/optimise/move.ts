// Which search moves the runs: the descent, annealing, or covering.

import { RuleKind } from "../../bindings/records.js";
import { withObjective } from "../criteria/bound.js";
import type { ObjectiveOver } from "../criteria/criterion.js";
import { Metric } from "../measure/metric.js";
import { equalitiesCost, isTooLargeToProject } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";
import { anneal } from "./anneal/anneal.js";
import { minimise } from "./descent/minimise.js";
import { coverage, repulsion } from "./latin/objectives.js";
import { cover } from "./minimax/cover.js";
import { coverRegion } from "./minimax/minimax.js";
import { coverReference } from "./reference.js";
import { dimensionOf, energyOf, type Task, thinned, within } from "./task.js";

/** Refining could not look at more points of the pool than this. */
const MOST_REFINED_FROM = 100_000;
/** How hard minimaxpro holds a point to its cell's centre when there are 100 cells. */
const TETHER = 60;
/** Runs whose steps stop at one bound share a value. With fewer steps for each run, annealing cannot part them again. */
const LEAST_STEPS_FOR_PROJECTIONS = 1000;

/** Anneals with each run held near the centre of its own cell. */
async function annealNearCentres(task: Task, start: Evaluated): Promise<Evaluated> {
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
  const reference = await coverReference(share, n, 60);
  const { design: centres } = await job.spending(job.evaluationsLeft / 2, () =>
    job.between(0, split, () => cover(share, start, reference, { from: 2, to: 2 })),
  );
  // A cell's squared radius goes with n^(−2/p).
  const tether = TETHER * job.core.pow((n + task.existing.points.count) / 100, 2 / dimensionOf(task));
  const rest = { ...task, work: 0.75 * task.work - work };
  return job.between(split, 1, () => anneal(rest, { start: centres, tether }, job.random));
}

/** Whether steps are so dear, for all the rules that they must keep, that exchanging runs for candidates does better. */
const exchangesOnly = ({ compiled, criterion, work }: Task, n: number): boolean =>
  isTooLargeToProject(compiled) ||
  (criterion.seesProjections === true && work < LEAST_STEPS_FOR_PROJECTIONS * n * equalitiesCost(compiled));

/** Whether every range has strata, in a region that no density weighs. */
const isAllStratified = ({ compiled, metric, marginals = [], branches, domain }: Task): boolean =>
  marginals.length > 0 &&
  !domain.isComplete &&
  !compiled.region.hasDensity &&
  metric.active.every(
    (axis) =>
      branches.axes.includes(axis) || metric.axes[axis].levels > 0 || marginals.some((own) => own.axis === axis),
  );

/** Moves a design's points within the region, by the search that suits the criterion. */
export async function moveRuns(whole: Task, start: Evaluated): Promise<Evaluated> {
  const n = start.count;
  const kind = exchangesOnly(whole, n) ? "pool" : whole.domain.kind;
  const task = within(whole, { kind, pool: thinned(whole, Math.max(MOST_REFINED_FROM, 3 * n)) });
  const { job, metric, domain } = task;
  const { cells, objective } = task.criterion;
  const descendOn = (smooth: ObjectiveOver) =>
    minimise({ ...task, criterion: withObjective(task.criterion, smooth) }, start);
  const isAlone = n + task.existing.points.count === 1;
  if (
    task.work === 0 ||
    metric.active.length === 0 ||
    (domain.isComplete && n === domain.pool.count) ||
    (isAlone && task.criterion.hasDensity)
  )
    return start;
  if (job.outOfTime()) return start;
  await job.pause("refine", 0);

  // A single run has no pairs to judge it by, and belongs in the middle.
  if (isAlone) return coverRegion({ ...task, work: 0.05 * task.work }, start);
  if (objective) return minimise(task, start);
  if (isAllStratified(task) && cells === "cover") return descendOn(coverage);
  // An equality forbids the swaps that would otherwise spread the runs once they are in their strata.
  const hasEquality = task.compiled.region.rules.some(({ kind }) => kind === RuleKind.Equality);
  if (isAllStratified(task) && hasEquality && energyOf(task).isEuclidean) return descendOn(repulsion);
  if (cells === "cover") return coverRegion({ ...task, work: 0.75 * task.work }, start);
  return cells === "centre" ? annealNearCentres(task, start) : anneal(task, { start }, job.random);
}
