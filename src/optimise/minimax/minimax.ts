// The least fill distance: a sample that stands for the region, and attempts to cover it.

import type { Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { maximin } from "../../criteria/maximin.js";
import { maxpro } from "../../criteria/maxpro.js";
import type { Evaluated } from "../../problem/region.js";
import { canVanish, cellCount, type Variable } from "../../problem/variables.js";
import { anneal } from "../anneal/anneal.js";
import { balance } from "../balance.js";
import type { Routine } from "../parallel/protocol.js";
import { sideBySide } from "../parallel/side-by-side.js";
import { coverReference } from "../reference.js";
import { chooseGreedily } from "../start/greedy.js";
import { canStep, dimensionOf, judgedBy, type Task } from "../task.js";
import { type Covered, cover } from "./cover.js";
import { coverLoss } from "./exchange-loss.js";
import { hasTrueHoles, shrinkHoles } from "./holes/shrink.js";

const isCoarse = (variable: Variable): boolean =>
  variable.levels !== undefined || (cellCount(variable) || Infinity) < 10;

const hasCoarseAxis = ({ compiled: { cube }, metric }: Task): boolean =>
  metric.active.some((axis) => canVanish(cube.variables[axis]) || isCoarse(cube.variables[axis]));

interface Input {
  start: Evaluated;
  reference: Points;
}

const sharpnessFor = (task: Task) => ({ from: 2, to: dimensionOf(task) <= 5 ? 5 : 4 });

/** Along a thin region, cells even out only slowly. In few dimensions a packing has done that already. */
async function coverSmoothly(task: Task, { start, reference }: Input, index: number, random: Random): Promise<Covered> {
  const { job } = task;
  const { pool } = task.domain;
  const n = start.count;
  const packing = { ...judgedBy(task, maximin), work: task.work / 4 };
  const own =
    index === 0 || task.branches.held.length > 0
      ? start
      : pool.take(await chooseGreedily(packing, { n, restarts: 1 }, random));
  const packs = n > 1 && dimensionOf(task) <= 2;
  const pack = () => anneal(packing, { start: own }, random);
  const packed = packs ? await job.spending(job.evaluationsLeft / 2, () => job.between(0, 0.2, pack)) : own;
  return job.between(packs ? 0.2 : 0, 1, () => cover(task, packed, reference, sharpnessFor(task)));
}

/**
 * Small steps cannot change a level, so annealing chooses those first, by one of two criteria. Evening out the use of
 * the discrete values then opens gaps, which the continuous variables close as far as they can.
 */
async function coverLevels(task: Task, { start, reference }: Input, index: number, random: Random): Promise<Covered> {
  const { job, compiled } = task;
  const stage = <T>(from: number, to: number, step: (share: Task) => Promise<T>) =>
    job.spending(job.evaluationsLeft / 3, () =>
      job.between(from, to, () => step({ ...task, work: (task.work * (to - from)) / 2 })),
    );
  const coverAlong = (from: number, to: number, design: Evaluated, moves: (variable: Variable) => boolean) => {
    const extent = task.extent.map((length, axis) => (moves(compiled.cube.variables[axis]) ? length : 0));
    return stage(from, to, (share) => cover({ ...share, extent }, design, reference, sharpnessFor(task)));
  };
  const criterion = index === 0 ? maximin : maxpro;
  const annealed = await stage(0, 0.45, (share) => anneal(judgedBy(share, criterion), { start }, random));
  const covered = await coverAlong(0.45, 0.85, annealed, (variable) => !isCoarse(variable));
  if (!canStep(task)) return covered;
  const some = random.someOf(reference, Math.max(4000, 20 * start.count));
  const even = await balance(task, covered.design, coverLoss(task, some));
  return coverAlong(0.85, 1, even, (variable) => cellCount(variable) === 0);
}

/** Where the true holes can be followed, this share of the work goes into covering the sample first. */
const SAMPLE_SHARE = 0.3;

async function coverExactly(task: Task, input: Input, index: number, random: Random): Promise<Covered> {
  const { job, work } = task;
  const rough = await job.between(0, SAMPLE_SHARE, () =>
    coverSmoothly({ ...task, work: SAMPLE_SHARE * work }, input, index, random),
  );
  if (rough.fill === 0 || job.outOfTime()) return rough;
  return job.between(SAMPLE_SHARE, 1, () =>
    shrinkHoles({ ...task, work: (1 - SAMPLE_SHARE) * work }, rough, input.reference, random),
  );
}

export const covering: Routine<Input & { hasLevels: boolean }, Covered> = {
  name: "covering",
  prepare(task, input) {
    const attempt = input.hasLevels ? coverLevels : hasTrueHoles(task) ? coverExactly : coverSmoothly;
    return (index, random) => attempt({ ...task, attempts: 1 }, input, index, random);
  },
};

export async function coverRegion(task: Task, start: Evaluated): Promise<Evaluated> {
  const { job, domain } = task;
  const hasLevels = start.count > 1 && hasCoarseAxis(task);
  // A cap on evaluations ends the work early, and is best spent on one attempt.
  const count = hasLevels ? 2 : job.capped ? 1 : task.attempts;
  const each = hasLevels ? task : { ...task, work: task.work / Math.sqrt(count) };
  const sample = await coverReference(each, start.count, dimensionOf(task) <= 3 ? 150 : 40);
  const reference = domain.isComplete ? sample : sample.concat(domain.pool.points);
  const input = { start, reference, hasLevels };
  const covered = await sideBySide(each, covering, input, { count, phase: "refine", random: job.random });
  return covered.reduce((best, other) => (other.fill < best.fill ? other : best)).design;
}
