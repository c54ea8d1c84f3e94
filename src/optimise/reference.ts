// Samples that stand for the region: to integrate an objective over, to cover, and to place strata by.

import { Field } from "../../bindings/records.js";
import { clamp, extremes, indicesUpTo, type Points, sum } from "../base/points.js";
import { nearestNeighbours } from "../measure/distances.js";
import type { Evaluated } from "../problem/region.js";
import { regionSample } from "../sample/branches/branches.js";
import { resampled } from "../sample/scmc/population.js";
import { dimensionOf, type Task, thinned } from "./task.js";

/** Ten times as many points make a design only half a per cent better. A large design needs several for each run. */
const FOR_INTEGRALS = { perRun: 80, least: 2000, most: 16_000, leastPerRun: 6 };
/** In few dimensions a cell is known from few points, and the work is better spent on more rounds. */
const FOR_COVERS = { perRun: 60, perDimension: 2.5, least: 2000, leastPerRun: 10, most: 300_000 };
/** To place a stratum within a fraction of its width takes points in the square of the runs. */
const FOR_STRATA = { perPair: 50, least: 10_000, most: 200_000 };

/**
 * How far the reference is widened. A smooth function's errors gather at the boundary more than the process expects, and
 * allowing for that lowers them by 2 to 4%. A dense design needs less: at most its typical distance from a point of the region.
 */
const MOST_WIDENING = 0.07;

/**
 * The shares of the work and of a cap on evaluations that drawing each kind of sample may take. Calls of the user's code
 * are dear, so with them it has so many times fewer points. The size of a cover's sample follows from the work already.
 */
const BUDGETS = {
  integral: { work: 1 / 4, evaluations: 1 / 3, fewerWithFunctions: 4 },
  cover: { work: Infinity, evaluations: 1 / 2, fewerWithFunctions: 4 },
  strata: { work: 1 / 12, evaluations: 1 / 5, fewerWithFunctions: 10 },
};

interface Wish {
  /** The number of new runs. */
  n: number;
  wanted: number;
  /** The pool joins a sample that has fewer points than this. */
  enough: number;
}

/** As many of the wanted points as can be afforded. Only a cover ignores the density. */
async function drawReference(task: Task, use: keyof typeof BUDGETS, { n, wanted, enough }: Wish): Promise<Evaluated> {
  const { job, compiled, domain, existing } = task;
  const { dimension, rules } = compiled.region;
  const budget = BUDGETS[use];
  const evaluations = budget.evaluations * job.evaluationsLeft;
  const pointCost = 10 * dimension * (dimension + rules.length);
  const affordable = Math.max((budget.work * task.work) / pointCost, 2 * (n + existing.points.count));
  const count = Math.min(wanted / (compiled.callsFunctions ? budget.fewerWithFunctions : 1), affordable, evaluations);
  const request = { count: Math.max(Math.ceil(count), 1), byDensity: use !== "cover" };
  const { found } = await job.spending(evaluations, () =>
    job.between(0, 0, () => regionSample(job, compiled, request)),
  );
  return found.count >= enough ? found : found.concat(domain.pool);
}

/** Draws the reference from the pool, where a branch weighs as much as its share of the runs. */
function fromPool(task: Task, start: Points, wanted: number): Evaluated {
  const { job, compiled, branches } = task;
  const { pool, isComplete } = task.domain;
  // A pool that was drawn has the density in it already.
  const byDensity = isComplete && compiled.region.hasDensity;
  if (!byDensity && !branches.areRuled) return thinned(task, wanted);
  const [, top] = extremes(pool.logDensities);
  const weights = pool.logDensities.map((logDensity) => (byDensity ? job.core.exp(logDensity - top) : 1));
  for (const [key, members] of branches.areRuled ? branches.groupsOf(pool.points) : []) {
    const share = (branches.groupsOf(start).get(key)?.length ?? 0) / (sum(members.map((i) => weights[i])) || 1);
    for (const i of members) weights[i] *= share;
  }
  return pool.take(resampled(job.random, weights, wanted));
}

/** Points that stand for the region by its density, for the objective of a design that has these runs. */
export async function integralReference(task: Task, start: Points): Promise<Evaluated> {
  const { perRun, least, most, leastPerRun } = FOR_INTEGRALS;
  const runs = start.count + task.existing.points.count;
  const wanted = Math.max(clamp(perRun * runs, least, most), leastPerRun * runs);
  if (task.domain.isListed) return fromPool(task, start, wanted);
  return drawReference(task, "integral", { n: start.count, wanted, enough: least / 4 });
}

/** The work of finding one reference point's nearest run. */
export const assignmentCost = (runs: number, dimension: number): number =>
  60 + 6 * dimension + 0.2 * runs * (dimension + 2);

/** Uniform points for n new runs to cover. `rounds` is how often the work must suffice to go through them. */
export async function coverReference(task: Task, n: number, rounds: number): Promise<Points> {
  const { job, compiled, work } = task;
  const { perRun, perDimension, least, leastPerRun, most } = FOR_COVERS;
  const cost = assignmentCost(n + task.existing.points.count, compiled.cube.dimension);
  const ample = perRun * n * job.core.pow(perDimension, dimensionOf(task));
  const wanted = Math.round(clamp(Math.min(work / (rounds * cost), ample), Math.max(least, leastPerRun * n), most));
  if (task.domain.isComplete) return thinned(task, wanted).points;
  if (task.reference && !compiled.region.hasDensity) return task.reference.points;
  return (await drawReference(task, "cover", { n, wanted, enough: leastPerRun * n })).points;
}

/** Points whose coordinates place the strata of n new runs. */
export async function marginalReference(task: Task, n: number): Promise<Points> {
  const { compiled, branches } = task;
  const { pool, isComplete } = task.domain;
  const { variables } = compiled.cube;
  const isEven = !compiled.region.hasDensity && !branches.areRuled && variables.every((own) => !own.distribution);
  if (compiled.needsRuns || (isComplete && isEven)) return pool.points;
  const runs = n + task.existing.points.count;
  const wanted = clamp(FOR_STRATA.perPair * runs * runs, FOR_STRATA.least, FOR_STRATA.most);
  // Strata are needed at any effort.
  return (await drawReference({ ...task, work: task.standardWork }, "strata", { n, wanted, enough: pool.count }))
    .points;
}

/** The embedded reference points, each a little further from the middle of its branch. */
export function widened({ job, compiled, metric, existing, branches }: Task, reference: Points, start: Points): Points {
  const { cube } = compiled;
  const positions = cube.positions(reference);
  const runs = metric.embed(existing.positions.concat(cube.positions(start)));
  const { squaredDistances } = nearestNeighbours(job.core, runs, metric.embed(positions.slice(0, 256)), 1);
  const widening = Math.min(Math.sqrt(sum(squaredDistances) / squaredDistances.length), MOST_WIDENING);
  const groups = branches.areRuled ? [...branches.groupsOf(reference).values()] : [indicesUpTo(reference.count)];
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
