import type { Job } from "../base/job.js";
import type { Points } from "../base/points.js";
import type { Metric } from "../measure/metric.js";
import type { Branches } from "../problem/branches/branches.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Evaluated } from "../problem/region.js";

/** Runs that are already made. They need not be feasible, distinct or even within the bounds. */
export interface Existing {
  /** NaN where a value has no place in the cube. */
  points: Points;
  values: Points;
  positions: Points;
  logDensities: Float64Array;
}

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
  /** The region's length along each axis of the cube. */
  extent: readonly number[];
  /** Distinct feasible points, none of them an existing run. */
  pool: Evaluated;
  /** As in a `Survey`. */
  reference?: Evaluated;
  /** The pool has every feasible point that there is to choose. */
  complete: boolean;
  /** The design must consist of points of the pool. */
  poolOnly: boolean;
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

/** The extent, with 0 on the axes that runs are held on. */
export const freeExtent = ({ extent, branches }: Task): number[] =>
  extent.map((length, axis) => (branches.axes.includes(axis) ? 0 : length));

/** At most `count` points of the pool, drawn at random. */
export const thinned = ({ job, pool }: Task, count: number): Evaluated =>
  pool.count <= count ? pool : pool.take(job.random.fork().permutation(pool.count).subarray(0, count));
