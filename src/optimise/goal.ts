// A task's criterion, and the traits of its region that searches go by.
import { Charging } from "../criteria/charges.js";
import { criterionNamed, type Goal } from "../criteria/list.js";
import type { PairEnergy } from "../measure/energy.js";
import { Subspace } from "../problem/subspace.js";
import { canVanish, cellCount, type Variable } from "../problem/variables.js";
import type { Task } from "./task.js";

/** So many points of the pool tell an energy how large gaps are. */
const SAMPLED_FOR_ENERGY = 128;

export const hasFewValues = (variable: Variable): boolean =>
  variable.levels !== undefined || (cellCount(variable) || Infinity) < 10;
export const isCoarse = (variable: Variable): boolean => canVanish(variable) || hasFewValues(variable);

/** The number of directions in which the region extends. */
export function dimensionOf({ job, compiled, metric }: Task): number {
  const space = new Subspace(job.core, compiled);
  const solved =
    compiled.cube.dimension -
    space.dimension -
    compiled.cube.variables.filter((variable) => cellCount(variable) === 1 && !canVanish(variable)).length;
  return Math.max(1, metric.active.length - solved - Number(space.isSurface));
}

export const energyFor = ({ compiled, metric, pool }: Task, { name, settings }: Goal): PairEnergy =>
  criterionNamed(name).energy(metric, compiled.cube.positions(pool.points.slice(0, SAMPLED_FOR_ENERGY)), settings);

export const isCharged = ({ compiled }: Task, { name }: Goal): boolean =>
  compiled.region.hasDensity && criterionNamed(name).followsDensity === true;

export const chargingFor = (task: Task, goal: Goal): Charging | undefined =>
  isCharged(task, goal) ? new Charging(task.job.core, task.pool.logDensities, dimensionOf(task)) : undefined;
