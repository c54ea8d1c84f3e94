import type { Job } from "../base/job.js";
import type { Points } from "../base/points.js";
import { type BoundCriterion, bindCriterion } from "../criteria/bound.js";
import { Charging } from "../criteria/charges.js";
import type { DesignCriterion } from "../criteria/criterion.js";
import type { PairEnergy } from "../measure/energy.js";
import type { Metric } from "../measure/metric.js";
import type { Branches } from "../problem/branches/branches.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Projector } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";
import { Subspace } from "../problem/subspace.js";
import { canVanish, cellCount } from "../problem/variables.js";
import { type Domain, type DomainSpec, domainOf, specOf } from "./domain.js";
import type { Existing } from "./existing.js";

/** How the region lies along an axis that has strata. */
export interface Marginal {
  axis: number;
  /** The coordinates of points that stand for the region, in rising order. Without them it is even. */
  sample?: Float64Array;
}

/** What every way of choosing or improving a design works with. */
export interface Task {
  job: Job;
  compiled: CompiledProblem;
  metric: Metric;
  criterion: BoundCriterion;
  domain: Domain;
  /** The region's length along each axis of the cube. */
  extent: readonly number[];
  /** As in a `Survey`. */
  reference?: Evaluated;
  existing: Existing;
  /** Refining keeps each run in its branch. */
  branches: Branches;
  /** The discrete axes whose values are to be used evenly. */
  evenAxes: readonly number[];
  /** The axes whose values are to fill strata. */
  marginals?: readonly Marginal[];
  /** The work that refining may take, in units of about a nanosecond. */
  work: number;
  /** What standard effort would allow. Steps that gain nothing from more stop there. */
  standardWork: number;
  /** Refining makes at least so many independent attempts, which threads can share. */
  attempts: number;
}

/** So many points of the pool tell an energy how large gaps are. */
const SAMPLED_FOR_ENERGY = 128;

/** The same task by another criterion, with that one's default options. */
export const judgedBy = (task: Task, criterion: DesignCriterion): Task => ({
  ...task,
  criterion: bindCriterion(criterion, task.compiled),
});

/** The same task by the criterion that chooses its first design. */
export const atStart = (task: Task): Task => ({ ...task, criterion: task.criterion.start ?? task.criterion });

/** The same task in a domain that differs in these ways. */
export const within = (task: Task, changes: Partial<DomainSpec>): Task => ({
  ...task,
  domain: domainOf(task.job, task.compiled, { ...specOf(task.domain), ...changes }),
});

/** Whether runs can take steps, and need not always jump to a point of the pool. */
export const canStep = ({ domain, metric }: Task): boolean => domain.movable(metric.active).length > 0;

export const energyOf = ({ compiled, metric, criterion, domain }: Task): PairEnergy =>
  criterion.energy(metric, compiled.cube.positions(domain.pool.points.slice(0, SAMPLED_FOR_ENERGY)));

export const chargingOf = (task: Task): Charging | undefined =>
  task.criterion.hasDensity ? new Charging(task.job.core, task.domain.pool.logDensities, dimensionOf(task)) : undefined;

/** Points of the cube in the coordinates whose distances are the metric's. */
export const embed = ({ compiled, metric }: Pick<Task, "compiled" | "metric">, points: Points): Points =>
  metric.embed(compiled.cube.positions(points));

/** The number of directions in which the region extends. */
export function dimensionOf({ job, compiled, metric }: Task): number {
  const space = new Subspace(job.core, compiled);
  const solved =
    compiled.cube.dimension -
    space.dimension -
    compiled.cube.variables.filter((variable) => cellCount(variable) === 1 && !canVanish(variable)).length;
  return Math.max(1, metric.active.length - solved - Number(space.isSurface));
}

/** Its steps leave alone the axes that runs are held on. */
export const projectorOf = ({ job, compiled, extent, branches }: Task): Projector =>
  new Projector(job, compiled, { extent: extent.map((length, axis) => (branches.axes.includes(axis) ? 0 : length)) });

/** At most `count` points of the pool, drawn at random. */
export const thinned = ({ job, domain: { pool } }: Task, count: number): Evaluated =>
  pool.count <= count ? pool : job.random.fork().someOf(pool, count);
