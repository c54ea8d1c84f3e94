// The discrete variables that use their values evenly, because no rule touches them.
import { RuleKind } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { indicesWhere } from "../base/points.js";
import type { Branches } from "../problem/branches/branches.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { type Evaluated, evaluate } from "../problem/region.js";
import { cellCount, isFixed } from "../problem/variables.js";

/** A function cannot be read, so each variable is changed at so many points to see whether it matters. */
const PROBES = 6;
/** Under a cap, probing may take this share of the evaluations that are left. */
const PROBING_SHARE = 0.05;

async function mattersToFunctions(
  job: Job,
  { region }: CompiledProblem,
  pool: Evaluated,
  axis: number,
): Promise<boolean> {
  const picks = Array.from({ length: 2 * PROBES }, (_, i) => Math.floor((i * pool.count) / (2 * PROBES)));
  const [before, donors] = [pool.take(picks.slice(0, PROBES)), pool.points.take(picks.slice(PROBES))];
  const moved = before.points.take(picks.slice(0, PROBES).map((_, i) => i));
  for (let i = 0; i < PROBES; i++) moved.row(i)[axis] = donors.row(i)[axis];
  const { margins } = await evaluate(job.core, region, moved);
  const differs = (margin: number, at: number) =>
    region.rules[at % margins.dimension].isOpaque && !Number.isNaN(margin) && margin !== before.margins.data[at];
  return margins.data.some(differs);
}

/** A category is among them if it was not allotted. `pool` is given if its margins are known. */
export async function evenAxesOf(
  job: Job,
  compiled: CompiledProblem,
  branches: Branches,
  pool?: Evaluated,
): Promise<number[]> {
  const { cube, region } = compiled;
  const touched = new Set(
    region.rules.flatMap(({ kind, axes, isOpaque }) => (isOpaque || kind === RuleKind.Ignored ? [] : axes)),
  );
  const ofPresence = branches.held.map((k) => branches.switches[k]).filter(({ kind }) => kind === "presence");
  const axes = indicesWhere(cube.dimension, (axis) => {
    const variable = cube.variables[axis];
    if (isFixed(variable) || variable.distribution || branches.axes.includes(axis)) return false;
    if (variable.conditional) return cellCount(variable) > 1 && (!touched.has(axis) || variable.levels !== undefined);
    if (variable.optional) return !touched.has(axis) && !ofPresence.some((own) => own.axis === axis);
    return cellCount(variable) > 0 && (!touched.has(axis) || variable.levels !== undefined);
  });
  const canProbe = !compiled.needsRuns && PROBES * axes.length <= PROBING_SHARE * job.evaluationsLeft;
  if (!pool || !canProbe || !region.rules.some(({ isOpaque }) => isOpaque)) return axes;
  const even: number[] = [];
  for (const axis of axes) if (!(await mattersToFunctions(job, compiled, pool, axis))) even.push(axis);
  return even;
}
