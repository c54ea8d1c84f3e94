import { listed } from "../base/words.js";
import type { Evaluated } from "../problem/region.js";
import { cellCount } from "../problem/variables.js";
import { balance } from "./balance.js";
import { type Filled, fillStrata } from "./latin/fill.js";
import { isUnruled, marginalsOf } from "./latin/strata.js";
import { annealBySwaps } from "./latin/swaps.js";
import { moveRuns } from "./move.js";
import type { Task } from "./task.js";

// The one pipeline of refinement: a search moves the runs, and then each variable's own values are seen to. Discrete ones
// are evened out, strata are filled, and swaps improve the design while they keep both.

/** The shares of a cap on evaluations that the search leaves for evening out discrete values, and for filling strata. */
const RESERVED = { forBalance: 1 / 10, forStrata: 0.3 };
/**
 * The share of the work that goes to swaps within columns: if they are all that a design needs; if rules forbid many of them;
 * and if some variables still need moving.
 */
const SWAP_SHARES = { alone: 0.98, ruled: 0.5, mixed: 0.4 };
/** With between these numbers of values for each run, a grid has few free values, so single moves seldom keep it even. */
const TIGHT_GRID = { least: 0.1, most: 2, leastValues: 4 };

/** What is wanted of each variable's own values. */
export interface ColumnAims {
  /** The axes whose values are to fill strata. */
  stratified?: readonly number[];
  /** Whether the user asked for those, and so is told of any that stay empty. */
  isLatin?: boolean;
  /** Whether discrete values are evened out. */
  balances?: boolean;
}

/** Swaps keep each variable's values, so they refine a design that has strata, or grids that must be used evenly. */
function swapShareFor(task: Task, n: number): number {
  const { compiled, metric, marginals = [] } = task;
  const { objective, cells, seesProjections } = task.criterion;
  if (task.work === 0 || objective || cells || task.criterion.hasDensity || compiled.needsRuns) return 0;
  const runs = n + task.existing.points.count;
  const isTight = (axis: number) => {
    const values = compiled.cube.variables[axis].levels ? 0 : cellCount(compiled.cube.variables[axis]);
    const isNearlyLatin =
      values >= Math.max(TIGHT_GRID.leastValues, TIGHT_GRID.least * runs) && values <= TIGHT_GRID.most * runs;
    return !seesProjections && task.evenAxes.includes(axis) && isNearlyLatin;
  };
  const settled = task.domain
    .movable(metric.active)
    .filter((axis) => marginals.some((own) => own.axis === axis) || isTight(axis));
  if (settled.length === 0) return 0;
  if (settled.length < metric.active.length) return SWAP_SHARES.mixed;
  return settled.every((axis) => isUnruled(task, axis)) ? SWAP_SHARES.alone : SWAP_SHARES.ruled;
}

function warnOfMisses({ job, compiled }: Task, { misses }: Filled): void {
  const missed = [...misses].filter(([, count]) => count > 0);
  const counts = missed.map(([axis, count]) => `${count} of ${compiled.cube.variables[axis].name}`);
  if (missed.length > 0)
    job.warn(
      `not every stratum could be filled within the rules; values outside their own: ${listed(counts, "and", 6)}`,
    );
}

/** `ownSearch` takes the place of the one that suits the criterion, and of the swaps, which would not know its aim. */
export async function refine(
  whole: Task,
  start: Evaluated,
  { stratified = [], isLatin, balances }: ColumnAims = {},
  ownSearch?: typeof moveRuns,
): Promise<Evaluated> {
  const { job, domain, metric, branches, criterion } = whole;
  const task = { ...whole, marginals: await marginalsOf(whole, stratified, start.count) };
  const hasStrata = task.marginals.length > 0;
  const swapShare = ownSearch ? 0 : swapShareFor(task, start.count);

  const left = Math.min(job.evaluationsLeft, Number.MAX_SAFE_INTEGER);
  const forBalance = domain.movable(task.evenAxes).length > 0 ? RESERVED.forBalance * left : 0;
  const forStrata = hasStrata ? Math.max(RESERVED.forStrata * left, start.count) : 0;
  const searching = { ...task, work: (1 - swapShare) * task.work };
  let design = await job.spending(Math.max(job.evaluationsLeft - (forBalance + forStrata), 0), () =>
    job.between(0, 1 - swapShare, () => (ownSearch ?? moveRuns)(searching, start)),
  );
  if (balances && !criterion.hasDensity) design = await balance(task, design);
  if (hasStrata) {
    const filled = await fillStrata(task, design);
    if (isLatin) warnOfMisses(task, filled);
    design = filled.design;
  }
  if (swapShare === 0) return design;
  const request = { start: design, axes: metric.active.filter((axis) => hasStrata || !branches.axes.includes(axis)) };
  return job.between(1 - swapShare, 1, () => annealBySwaps({ ...task, work: swapShare * task.work }, request));
}
