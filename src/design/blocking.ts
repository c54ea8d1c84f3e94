// Designs whose runs are not all free and alike: some values are given or held, or the runs come in blocks.

import { indicesUpTo, indicesWhere } from "../base/points.js";
import { balance } from "../optimise/balance.js";
import { blockedObjective } from "../optimise/blocks/objective.js";
import { inBlocks, partition } from "../optimise/blocks/partition.js";
import { descend } from "../optimise/descent/descend.js";
import { exchangePinned } from "../optimise/exchange/pinned.js";
import { pinning } from "../optimise/exchange/slices.js";
import { fillStrata } from "../optimise/latin/fill.js";
import { coverage } from "../optimise/latin/objectives.js";
import { marginalsOf } from "../optimise/latin/strata.js";
import { integralReference, widened } from "../optimise/reference.js";
import type { Task } from "../optimise/task.js";
import { atStart, canStep, embed } from "../optimise/task.js";
import { hasFewValues, sharedTraits } from "../optimise/traits.js";
import { isTooLargeToProject } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";
import { type Given, givenStart } from "./given-values.js";
import { heldStart } from "./held.js";
import { BLOCKING, MOST_VALUES_BALANCED, type Plan, stratifiedAxes } from "./plan.js";
import type { Pins } from "./rounding.js";

export interface Arranged {
  design: Evaluated;
  /** The runs of each block. */
  blocks?: number[][];
  pins?: Pins;
}

/** The ordinary refinement of a design, with a task's work. */
type Refinement = (task: Task, start: Evaluated) => Promise<Evaluated>;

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

/** `model` is the first design of the free problem. */
export async function arrangeInBlocks(
  task: Task,
  plan: Plan,
  { model, given, refined }: { model: Evaluated; given?: Given; refined: Refinement },
): Promise<Arranged> {
  const { job, compiled } = task;
  const { cube } = compiled;
  const { n, blocks: count, hold = [] } = plan.request;
  const held = indicesWhere(cube.dimension, (axis) => hold.includes(cube.variables[axis].name));
  const isPinned = given !== undefined || held.length > 0;
  if (!isPinned && (count ?? 1) === 1) {
    const design = await refined(task, model);
    return { design, blocks: count ? [indicesUpTo(n)] : undefined };
  }

  const { objective, cells } = task.criterion;
  const canMove = task.work > 0 && canStep(task) && !isTooLargeToProject(compiled);
  // A hypercube is only shared out, so that every stratum which was filled stays so.
  const descends = canMove && !plan.request.latin && (objective !== undefined || (isPinned && cells === "cover"));
  const share = descends ? BLOCKING.beforeDescent : 1;
  const first = { ...task, work: share * task.work };
  const traits = sharedTraits(task, MOST_VALUES_BALANCED.inBlocks);
  const balances = plan.balances && !task.criterion.hasDensity;
  const firstly = <T>(step: () => Promise<T>) =>
    job.spending(share * job.evaluationsLeft, () => job.between(0, share, step));

  const arranged: Arranged = { design: model };
  if (isPinned) {
    const even = balances ? await balance(task, model) : model;
    const { start, pins } = given ? await givenStart(task, given, model) : await heldStart(task, plan, held, model);
    const blocks = inBlocks(indicesUpTo(n), given ? 1 : (count ?? 1));
    const runs = { start, axes: pins.axes, blocks, model: even.points, traits };
    arranged.design = await firstly(() => exchangePinned(atStart(first), runs));
    arranged.pins = pins;
    if (!given) arranged.blocks = blocks;
  } else arranged.design = await firstly(() => refined(first, model));

  if (count && !arranged.blocks) {
    const { points } = arranged.design;
    const runs = { embedded: embed(task, points), traits: traits.of(cube.values(points)), fixed: 0 };
    arranged.blocks = await partition(job, runs, count, Math.max(BLOCKING.partition * task.work, BLOCKING.leastWork));
  }
  const rest = pinning(task, [
    ...indicesWhere(cube.dimension, (axis) => hasFewValues(task, axis, MOST_VALUES_BALANCED.inBlocks)),
    ...(arranged.pins?.axes ?? []),
  ]);
  if (!descends && !isPinned) return arranged;
  rest.marginals = await marginalsOf(rest, stratifiedAxes(plan, rest), n);
  if (descends && !job.outOfTime() && job.evaluationsLeft > 0)
    arranged.design = await job.between(share, 1, () => descendInBlocks(rest, arranged, held));
  if (balances) arranged.design = await balance(rest, arranged.design);
  if (rest.marginals.length > 0) arranged.design = (await fillStrata(rest, arranged.design)).design;
  return arranged;
}
