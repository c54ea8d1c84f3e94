// Designs whose runs are not all free and alike: some values are given or held, or the runs come in blocks.

import { indicesUpTo, indicesWhere } from "../base/points.js";
import { balance } from "../optimise/balance.js";
import { blockedObjective } from "../optimise/blocks/objective.js";
import { inBlocks, partition } from "../optimise/blocks/partition.js";
import { descend } from "../optimise/descent/descend.js";
import { exchangePinned } from "../optimise/exchange/pinned.js";
import { pinning } from "../optimise/exchange/slices.js";
import { coverage } from "../optimise/latin/objectives.js";
import { integralReference, widened } from "../optimise/reference.js";
import { refine } from "../optimise/refine.js";
import { atStart, canStep, embed, type Task } from "../optimise/task.js";
import { hasFewValues, sharedTraits } from "../optimise/traits.js";
import { isTooLargeToProject } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";
import { type Given, givenStart } from "./given-values.js";
import { heldStart } from "./held.js";
import { BLOCKING, columnAimsFor, MOST_VALUES_BALANCED, type Plan } from "./plan.js";
import type { Pins } from "./rounding.js";

export interface Arranged {
  design: Evaluated;
  /** The runs of each block. */
  blocks?: number[][];
  pins?: Pins;
}

/** Descends with each block's own objective added to the whole's. Pinned values and the balanced traits stay. */
async function descendInBlocks(task: Task, { design, blocks = [], pins }: Arranged, held: readonly number[]) {
  const { job, metric } = task;
  const { objective } = task.criterion;
  const reference = await integralReference(task, design.points);
  const points = objective ? widened(task, reference.points, design.points) : embed(task, reference.points);
  const runs = embed(task, design.points);
  const blocked = blockedObjective(objective ?? coverage, metric, points, { runs, blocks, held });
  const own = { ...task, work: blocks.length > 1 ? BLOCKING.descent * task.work : task.work };
  // A large design that was refined as a whole would only lose by long steps.
  const isPolishing = !pins && objective?.(metric, points).isRough?.(design.count) === true;
  return (await descend(own, design, blocked, reference, { random: job.random.fork(), isPolishing, lands: true })).runs;
}

/** A first design with the pinned values, improved by exchanges. `model` is the first design of the free problem. */
async function pinnedRuns(
  task: Task,
  plan: Plan,
  share: number,
  model: Evaluated,
  held: number[],
  given?: Given,
): Promise<Arranged> {
  const { n, blocks: count = 1 } = plan.request;
  const even = plan.balances && !task.criterion.hasDensity ? await balance(task, model) : model;
  const { start, pins } = given ? await givenStart(task, given, model) : await heldStart(task, plan, held, model);
  const blocks = inBlocks(indicesUpTo(n), given ? 1 : count);
  const traits = sharedTraits(task, MOST_VALUES_BALANCED.inBlocks);
  const runs = { start, axes: pins.axes, blocks, model: even.points, traits };
  const design = await withShare(task, share, (own) => exchangePinned(atStart(own), runs));
  return { design, pins, blocks: given ? undefined : blocks };
}

/** A first step, with this share of the work and of a cap on evaluations. */
function withShare<T>(task: Task, share: number, step: (task: Task) => Promise<T>): Promise<T> {
  const { job, work } = task;
  return job.spending(share * job.evaluationsLeft, () =>
    job.between(0, share, () => step({ ...task, work: share * work })),
  );
}

/** Refines the first design. Runs that are pinned or in blocks are refined twice: as a whole, and then as they are arranged. */
export async function arrange(task: Task, plan: Plan, start: Evaluated, given?: Given): Promise<Arranged> {
  const { job, compiled } = task;
  const { cube } = compiled;
  const { n, blocks: count, hold = [] } = plan.request;
  const aims = columnAimsFor(plan, compiled);
  const held = indicesWhere(cube.dimension, (axis) => hold.includes(cube.variables[axis].name));
  const isPinned = given !== undefined || held.length > 0;
  if (!isPinned && (count ?? 1) === 1)
    return { design: await refine(task, start, aims), blocks: count ? [indicesUpTo(n)] : undefined };

  const { objective, cells } = task.criterion;
  const canMove = task.work > 0 && canStep(task) && !isTooLargeToProject(compiled);
  // A hypercube is only shared out, so that every stratum which was filled stays so.
  const descends = canMove && !aims.isLatin && (objective !== undefined || (isPinned && cells === "cover"));
  const share = descends ? BLOCKING.beforeDescent : 1;
  const arranged: Arranged = isPinned
    ? await pinnedRuns(task, plan, share, start, held, given)
    : { design: await withShare(task, share, (own) => refine(own, start, aims)) };

  if (count && !arranged.blocks) {
    const { points } = arranged.design;
    const traits = sharedTraits(task, MOST_VALUES_BALANCED.inBlocks).of(cube.values(points));
    const runs = { embedded: embed(task, points), traits, fixed: 0 };
    arranged.blocks = await partition(job, runs, count, Math.max(BLOCKING.partition * task.work, BLOCKING.leastWork));
  }
  if (!descends && !isPinned) return arranged;
  const shared = indicesWhere(cube.dimension, (axis) => hasFewValues(task, axis, MOST_VALUES_BALANCED.inBlocks));
  const rest = pinning(task, [...shared, ...(arranged.pins?.axes ?? [])]);
  const search = async (own: Task, design: Evaluated) =>
    descends && !job.outOfTime() && job.evaluationsLeft > 0 ? descendInBlocks(own, arranged, held) : design;
  return { ...arranged, design: await job.between(share, 1, () => refine(rest, arranged.design, aims, search)) };
}
