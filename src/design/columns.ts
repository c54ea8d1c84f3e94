// Refinement that also sees to each variable's own values: strata, even use of discrete values, and swaps that keep both.
import { listed } from "../base/words.js";
import { balance } from "../optimise/balance.js";
import { fillStrata } from "../optimise/latin/fill.js";
import { marginalsOf } from "../optimise/latin/strata.js";
import { annealBySwaps } from "../optimise/latin/swaps.js";
import { refine } from "../optimise/refine.js";
import type { Task } from "../optimise/task.js";
import type { Evaluated } from "../problem/region.js";
import { BALANCING_DIVISOR, FILLING_SHARE, type Plan, stratifiedAxes, swapShareFor } from "./plan.js";

export async function refineWithColumns(given: Task, plan: Plan, start: Evaluated): Promise<Evaluated> {
  const { job, compiled, domain } = given;
  const marginals = await marginalsOf(given, stratifiedAxes(plan, given), start.count);
  const task = { ...given, marginals };
  const stratified = marginals.map(({ axis }) => axis);
  const swapShare = swapShareFor(task, start.count);

  const hasTies = domain.movable(task.evenAxes).length > 0;
  const left = Math.min(job.evaluationsLeft, Number.MAX_SAFE_INTEGER);
  const reserve =
    (hasTies ? left / BALANCING_DIVISOR : 0) +
    (stratified.length > 0 ? Math.max(FILLING_SHARE * left, start.count) : 0);
  const moving = { ...task, work: (1 - swapShare) * task.work };
  const refined = await job.spending(Math.max(job.evaluationsLeft - reserve, 0), () =>
    job.between(0, 1 - swapShare, () => refine(moving, start)),
  );
  let design = plan.balances && !task.criterion.hasDensity ? await balance(task, refined) : refined;

  if (stratified.length > 0) {
    const filled = await fillStrata(task, design);
    const missed = [...filled.misses].filter(([, count]) => count > 0);
    const counts = missed.map(([axis, count]) => `${count} of ${compiled.cube.variables[axis].name}`);
    if (plan.request.latin && missed.length > 0)
      job.warn(
        `not every stratum could be filled within the rules; values outside their own: ${listed(counts, "and", 6)}`,
      );
    design = filled.design;
  }
  if (swapShare === 0) return design;
  const request = {
    start: design,
    axes: task.metric.active.filter((axis) => !task.branches.axes.includes(axis) || stratified.length > 0),
  };
  return job.between(1 - swapShare, 1, () => annealBySwaps({ ...task, work: swapShare * task.work }, request));
}
