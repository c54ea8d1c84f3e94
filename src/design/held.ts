// The values that `hold` keeps constant in each block: a small design of their own, over what the region allows of them.
import { NotFoundError } from "../base/errors.js";
import type { Points } from "../base/points.js";
import { counted, listed } from "../base/words.js";
import { imse } from "../criteria/imse.js";
import { Metric } from "../measure/metric.js";
import { blockSizes } from "../optimise/blocks/partition.js";
import { domainOf } from "../optimise/domain.js";
import { integralReference } from "../optimise/reference.js";
import { refine } from "../optimise/refine.js";
import { greedyStart } from "../optimise/start/greedy.js";
import { judgedBy, type Task } from "../optimise/task.js";
import type { Evaluated } from "../problem/region.js";
import { cellCount } from "../problem/variables.js";
import { Completer } from "./completion.js";
import { type PinnedStart, runsAlike } from "./given-values.js";
import { HOLDING, type Plan } from "./plan.js";
import { type Pins, printedValues } from "./rounding.js";

/**
 * Points of `pool` whose held values are well spread. Whatever the criterion, they go by the expected error: the others
 * would choose the region's tips, where a block has no room.
 */
async function spreadSettings(task: Task, pool: Evaluated, axes: readonly number[], count: number): Promise<Evaluated> {
  const { job, compiled, metric, existing } = task;
  const different = pool.points.columns(axes).firstOccurrences();
  if (different.length <= count) return pool.take(different);
  const earlier = existing.positions.columns(axes).firstOccurrences();
  const heldOnly = metric.axes.map((axis, j) =>
    axes.includes(j) ? { ...axis, scale: axis.scale || 1, weight: axis.weight || 1 } : { ...axis, scale: 0 },
  );
  const own: Task = {
    ...judgedBy(task, imse),
    metric: new Metric(job.core, heldOnly),
    domain: domainOf(job, compiled, { kind: "pool", pool, isComplete: false }),
    existing: {
      points: existing.points.take(earlier),
      values: existing.values.take(earlier),
      positions: existing.positions.take(earlier),
      logDensities: Float64Array.from(earlier, (i) => existing.logDensities[i]),
    },
    branches: compiled.branches.holding([]),
    evenAxes: axes.filter((axis) => cellCount(compiled.cube.variables[axis]) > 0),
    work: HOLDING.work,
    standardWork: HOLDING.work,
  };
  return refine(own, await greedyStart(own, count));
}

/** Points of `pool` whose held values are seen to leave room for so many runs: enough of them to choose among. */
async function withRoom(task: Task, completer: Completer, pool: Evaluated, runs: number, blocks: number) {
  const { job, compiled } = task;
  const [values, roomy] = [compiled.cube.values(pool.points), [] as number[]];
  const settings = pool.points.columns(completer.axes).firstOccurrences();
  const end = job.evaluations + Math.min(job.evaluationsLeft / 2, HOLDING.screening);
  for (const i of job.random.permutation(settings.length)) {
    if (roomy.length >= HOLDING.choices * blocks || job.evaluations >= end) break;
    if (!(await completer.complete(values.row(settings[i]), runs, { glance: true })).shortfall) roomy.push(settings[i]);
  }
  return pool.take(roomy);
}

/** A first design whose blocks, which are its runs in turn, each have one setting. `model` has runs in every branch. */
export async function heldStart(
  task: Task,
  plan: Plan,
  axes: readonly number[],
  model: Evaluated,
): Promise<PinnedStart> {
  const { job, compiled } = task;
  const { n, blocks = 1, digits } = plan.request;
  const sizes = blockSizes(n, blocks);
  let pool = (await integralReference({ ...task, work: HOLDING.work }, model.points)).concat(model);
  const keyOf = (points: Points, i: number) => axes.map((axis) => points.row(i)[axis]).join();
  const completer = new Completer(task, axes);
  for (let round = 0; round < HOLDING.rounds && pool.count > 0 && job.evaluationsLeft > 0; round++) {
    const chosen = await job.between(0, 0, () => spreadSettings(task, pool, axes, blocks));
    const exact =
      digits === undefined ? compiled.cube.values(chosen.points) : await printedValues(task, chosen, digits);
    // Shuffled, so that a drift over the blocks is not taken for an effect. Too few settings are used in turn.
    const turns = job.random.permutation(chosen.count);
    const settingOf = sizes.flatMap((size, block) => Array<number>(size).fill(turns[block % chosen.count]));
    const pins: Pins = { axes, values: exact.take(settingOf) };
    const start = model.copy();
    const cramped: number[] = [];
    for (const runs of runsAlike(pins)) {
      const { found, shortfall } = await completer.complete(pins.values.row(runs[0]), runs.length);
      if (shortfall) cramped.push(settingOf[runs[0]]);
      else for (const [k, run] of runs.entries()) start.setRow(run, found, k);
    }
    if (cramped.length === 0) return { start, pins };
    const refused = new Set(cramped.map((setting) => keyOf(chosen.points, setting)));
    const { points } = pool;
    pool = pool.filter((i) => !refused.has(keyOf(points, i)));
    // The neighbours of a cramped setting are cramped too, and would be chosen next.
    const roomy = round === 0 ? await withRoom(task, completer, pool, sizes[0], blocks) : pool;
    if (roomy.count >= blocks) pool = roomy;
  }
  const names = listed(axes.map((axis) => compiled.declared[axis].name));
  const spent = job.evaluationsLeft > 0 ? "" : " within `maxEvaluations`";
  throw new NotFoundError(
    `found no values of ${names} that leave room for ${counted(sizes[0], "different run")} in each block${spent}; \`hold\` fewer variables, or ask for fewer rows`,
  );
}
