// From chosen points to runs as they will be made: rounded, and in order.

import { indicesUpTo, indicesWhere, type Points } from "../base/points.js";
import { listed } from "../base/words.js";
import { progressiveOrder } from "../optimise/order.js";
import type { Task } from "../optimise/task.js";
import { sharedTraits } from "../optimise/traits.js";
import type { Arranged } from "./arrange.js";
import { optimalValues } from "./optimal-values.js";
import { MOST_VALUES_BALANCED, type Plan } from "./plan.js";
import { printedValues } from "./rounding.js";

export interface Layout {
  points: Points;
  /** The values to print, where they are not quite those of the points. */
  values?: Points;
  /** Each run's place before they were ordered, which is that of its given row. */
  origins?: number[];
  /** Each run's block, from 1. */
  blocks?: number[];
}

/** The runs of a block, in order. */
async function ordered(task: Task, { order }: Plan, values: Points, runs: readonly number[]): Promise<number[]> {
  const { job, compiled, metric, existing } = task;
  if (!order) return runs.toSorted((a, b) => a - b);
  const random = job.random.fork();
  if (order === "random") return Array.from(random.permutation(runs.length), (k) => runs[k]);
  const all = existing.values.concat(values.take(runs));
  const embedded = metric.embed(compiled.cube.positionsOfValues(all));
  const traits = sharedTraits(task, MOST_VALUES_BALANCED.inOrder).of(all);
  const sequence = { embedded, traits, fixed: existing.values.count };
  return (await progressiveOrder(job, sequence, random, runs.length / values.count)).map((k) => runs[k]);
}

/** A hypercube's values lie at the middles of their strata, so one that rounding takes halfway to the next has left its own. */
function warnOfLostStrata({ job, compiled }: Task, exact: Points, printed: Points): void {
  const lost = compiled.cube.variables.filter((_, axis) => {
    const [before, after] = [exact.column(axis), printed.column(axis)];
    const runs = indicesWhere(exact.count, (i) => !Number.isNaN(before[i])).sort((a, b) => before[a] - before[b]);
    return runs.slice(1).some((high, k) => {
      const low = runs[k];
      const edge = (before[low] + before[high]) / 2;
      return before[low] < before[high] && (after[low] >= edge || after[high] < edge);
    });
  });
  if (lost.length > 0)
    job.warn(`with so few \`digits\`, not every stratum of ${listed(lost.map(({ name }) => name))} keeps its run`);
}

/** The values to print, where they are not quite those of the points. */
async function printedFor(task: Task, plan: Plan, { design, pins }: Arranged): Promise<Points | undefined> {
  const { digits } = plan.request;
  const rounds = digits !== undefined || pins !== undefined;
  if (!plan.isOptimal) return rounds ? printedValues(task, design, digits, pins) : undefined;
  if (plan.source !== "search") return undefined;
  return optimalValues(task, plan.request, design, pins);
}

export async function layOut(task: Task, plan: Plan, arranged: Arranged): Promise<Layout> {
  const { design, blocks } = arranged;
  const printed = await printedFor(task, plan, arranged);
  const values = printed ?? task.compiled.cube.values(design.points);
  if (printed && plan.request.latin) warnOfLostStrata(task, task.compiled.cube.values(design.points), printed);
  const parts: number[][] = [];
  for (const runs of blocks ?? [indicesUpTo(design.count)]) parts.push(await ordered(task, plan, values, runs));
  const origins = parts.flat();
  return {
    points: design.points.take(origins),
    values: printed?.take(origins),
    origins,
    blocks: blocks && parts.flatMap((runs, block) => runs.map(() => block + 1)),
  };
}
