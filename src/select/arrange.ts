// From feasible candidates to a design: choose the points, then move them.
import { clamp, type Points } from "../base/points.js";
import { type ArdOptions, PairEnergy } from "../measure/energy.js";
import { Metric } from "../measure/metric.js";
import type { Evaluated } from "../problem/region.js";
import { Subspace } from "../problem/subspace.js";
import { cellCount, type Variable } from "../problem/variables.js";
import { uniformSample } from "../sample/uniform.js";
import { anneal } from "./anneal.js";
import { Charging } from "./charges.js";
import { choose, energyFor, type PairCriterion } from "./choose.js";
import { assignmentCost, cover } from "./cover.js";
import type { Task } from "./task.js";

export type Criterion = PairCriterion | "minimax";
/** `minimaxpro` is what `auto` becomes in many dimensions: MaxPro, with each point held near the middle of its own cell. */
export type Goal = Criterion | "minimaxpro";

export interface Arrangement extends ArdOptions {
  n: number;
  goal: Goal;
  restarts: number;
  distancePower?: number;
}

/** From this many dimensions on, MaxPro's many runs on the boundary make models fit worse (docs/criteria.md). */
const MANY_DIMENSIONS = 5;
/** Refining could not look at more points of the pool than this. */
const MOST_REFINED_FROM = 100_000;
/** How hard minimaxpro holds a point to its cell's centre when there are 100 cells. */
const TETHER = 60;

const hasFewValues = (variable: Variable): boolean =>
  variable.levels !== undefined || (cellCount(variable) || Infinity) < 10;
const isCoarse = (variable: Variable): boolean => variable.optional || hasFewValues(variable);

/** The number of directions in which the region extends. */
function dimensionOf({ job, model, metric }: Task): number {
  const space = new Subspace(job.core, model);
  const solved =
    model.cube.dimension -
    space.dimension -
    model.cube.variables.filter((variable) => cellCount(variable) === 1 && !variable.optional).length;
  return Math.max(1, metric.active.length - solved - Number(space.isSurface));
}

export function goalFor(task: Task, criterion: Criterion | "auto"): Goal {
  if (criterion !== "auto") return criterion;
  const { model, metric } = task;
  if (model.region.hasDensity) return "mined";
  // Only a variable with many values has an inside that its runs could be pushed out of.
  const coarse = metric.active.filter((axis) => isCoarse(model.cube.variables[axis]));
  return task.work > 0 && dimensionOf(task) - coarse.length >= MANY_DIMENSIONS ? "minimaxpro" : "maxpro";
}

const densitiesOf = ({ margins }: Evaluated): Float64Array => margins.column(margins.dimension - 1);

function chargingFor(task: Task, goal: Goal): Charging | undefined {
  return goal === "mined" && task.model.region.hasDensity
    ? new Charging(task.job.core, densitiesOf(task.pool), dimensionOf(task))
    : undefined;
}

/** Greedy maximin is within a factor of 2 of the least fill distance, so it serves the covering goals too. */
export async function chooseGreedily(task: Task, arrangement: Arrangement): Promise<Int32Array> {
  const { job, model, metric, pool, existing } = task;
  const { goal } = arrangement;
  return choose(job, metric, {
    ...arrangement,
    criterion: goal === "minimax" || goal === "minimaxpro" ? "maximin" : goal,
    candidates: model.cube.positions(pool.points),
    existing: existing.positions,
    charges: chargingFor(task, goal)?.of([...existing.logDensities, ...densitiesOf(pool)]),
  });
}

/** At most `count` points of the pool, drawn at random. */
const thinned = ({ job, pool }: Task, count: number): Evaluated =>
  pool.count <= count ? pool : pool.take(job.random.fork().permutation(pool.count).subarray(0, count));

/** Points that stand for the whole region. `rounds` is how often the work must suffice to go through them. */
async function referenceSample(task: Task, n: number, rounds: number, complete: boolean): Promise<Points> {
  const { job, model, pool, work } = task;
  const cost = assignmentCost(n + task.existing.points.count, model.cube.dimension);
  // In few dimensions a cell is known from few points, and the work is better spent on more rounds.
  const ample = 60 * n * job.core.pow(2.5, dimensionOf(task));
  const count = Math.round(clamp(Math.min(work / (rounds * cost), ample), Math.max(2000, 10 * n), 300_000));
  if (complete || task.poolOnly) return thinned(task, count).points;
  const affordable = Math.min(model.callsFunctions ? Math.ceil(count / 4) : count, Math.floor(job.evaluationsLeft / 2));
  const { found } = await job.spending(job.evaluationsLeft / 2, () =>
    uniformSample(job, model, { count: Math.max(affordable, 1) }),
  );
  return found.count >= 10 * n ? found.points : found.points.concat(pool.points);
}

async function minimax(task: Task, start: Evaluated, complete: boolean): Promise<Evaluated> {
  const { job, model, metric, pool } = task;
  const sample = await referenceSample(task, start.count, dimensionOf(task) <= 3 ? 150 : 40, complete);
  const reference = complete || task.poolOnly ? sample : sample.concat(pool.points);
  const sharpness = { from: 2, to: dimensionOf(task) <= 5 ? 5 : 4 };
  if (start.count === 1 || !metric.active.some((axis) => isCoarse(model.cube.variables[axis]))) {
    // Along a thin region, cells even out only slowly. In few dimensions a packing has done that already.
    const packs = start.count > 1 && dimensionOf(task) <= 2;
    const pack = () => anneal({ ...task, work: task.work / 4 }, PairEnergy.maximin(metric), start);
    const packed = packs ? await job.spending(job.evaluationsLeft / 2, pack) : start;
    return (await cover(task, packed, reference, sharpness)).design;
  }

  // Small steps cannot change a level, so annealing deals those out first, in two ways, and they then stay.
  const share = { ...task, work: task.work / 4 };
  const reach = task.reach.map((length, axis) => (hasFewValues(model.cube.variables[axis]) ? 0 : length));
  const covered = [];
  for (const energy of [
    PairEnergy.maximin(metric),
    PairEnergy.maxpro(metric, model.cube.positions(pool.points.slice(0, 128))),
  ]) {
    const spend = <T>(step: () => Promise<T>) => job.spending(job.evaluationsLeft / 3, step);
    const dealt = await spend(() => anneal(share, energy, start));
    covered.push(await spend(() => cover({ ...share, reach }, dealt, reference, sharpness)));
  }
  return covered[covered[1].fill < covered[0].fill ? 1 : 0].design;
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
  const { job, model, metric, pool } = task;
  const isAlone = n + task.existing.points.count === 1;
  if (task.work === 0 || metric.active.length === 0 || (complete && n === pool.count) || (isAlone && goal === "mined"))
    return start;
  await job.pause("refine", 0);

  // A single run has no pairs to judge it by, and belongs in the middle.
  if (goal === "minimax" || isAlone)
    return minimax({ ...task, work: task.work * (isAlone ? 0.05 : 0.75) }, start, complete);
  const positions = model.cube.positions(pool.points.slice(0, 128));
  if (goal !== "minimaxpro")
    return anneal(task, energyFor(goal, metric, positions, arrangement), start, { charging: chargingFor(task, goal) });

  // MaxPro does not depend on the scale, and neither should the cells, or a variable with little room would be lost in them.
  const axes = metric.axes.map((axis, j) =>
    axis.scale > 0 && !axis.levels ? { ...axis, scale: 1 / task.reach[j] } : axis,
  );
  const share = { ...task, metric: new Metric(job.core, axes), work: 0.35 * task.work };
  const reference = await referenceSample(share, n, 60, complete);
  const { design: centres } = await job.spending(job.evaluationsLeft / 2, () =>
    cover(share, start, reference, { from: 2, to: 2 }),
  );
  // A cell's squared radius goes with n^(−2/p).
  const tether = TETHER * job.core.pow((n + task.existing.points.count) / 100, 2 / dimensionOf(task));
  return anneal({ ...task, work: 0.4 * task.work }, PairEnergy.maxpro(metric, positions), centres, { tether });
}
