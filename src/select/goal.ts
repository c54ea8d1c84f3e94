// What a design aims at, and the traits of a region that decide it.
import { Subspace } from "../problem/subspace.js";
import { cellCount, type Variable } from "../problem/variables.js";
import type { Task } from "./task.js";

/** The criteria that depend on the design's own pairs of points alone. */
export type PairCriterion = "maxpro" | "maximin" | "ard" | "mined";
export type Criterion = PairCriterion | "minimax";
/** `minimaxpro` is what `auto` becomes in many dimensions: MaxPro, with each point held near the middle of its own cell. */
export type Goal = Criterion | "minimaxpro";

/** From this many dimensions on, MaxPro's many runs on the boundary make models fit worse (docs/criteria.md). */
const MANY_DIMENSIONS = 5;

export const hasFewValues = (variable: Variable): boolean =>
  variable.levels !== undefined || (cellCount(variable) || Infinity) < 10;
export const isCoarse = (variable: Variable): boolean => variable.optional || hasFewValues(variable);

/** The number of directions in which the region extends. */
export function dimensionOf({ job, compiled, metric }: Task): number {
  const space = new Subspace(job.core, compiled);
  const solved =
    compiled.cube.dimension -
    space.dimension -
    compiled.cube.variables.filter((variable) => cellCount(variable) === 1 && !variable.optional).length;
  return Math.max(1, metric.active.length - solved - Number(space.isSurface));
}

export function goalFor(task: Task, criterion: Criterion | "auto"): Goal {
  if (criterion !== "auto") return criterion;
  const { compiled, metric } = task;
  if (compiled.region.hasDensity) return "mined";
  // Only a variable with many values has an inside that its runs could be pushed out of.
  const coarse = metric.active.filter((axis) => isCoarse(compiled.cube.variables[axis]));
  return task.work > 0 && dimensionOf(task) - coarse.length >= MANY_DIMENSIONS ? "minimaxpro" : "maxpro";
}
