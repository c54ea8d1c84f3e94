// Shares a routine's pieces among threads, each of which rebuilds the task.
import { type Schedule, sharePieces } from "../../base/pool.js";
import { Random } from "../../base/random.js";
import type { CriterionRecipe } from "../../criteria/bound.js";
import { specOf } from "../domain.js";
import type { Task } from "../task.js";
import { type Routine, revived, type TaskSetup } from "./protocol.js";

/** Each worker gets a copy of the pool, and together they may have so many coordinates. */
const MOST_COPIED = 2 ** 23;

/**
 * The outputs of `count` pieces, in order, leaving out those that came to nothing or found no time. A user's functions
 * cannot be sent to a worker, and pieces share a cap on evaluations, so with either they run one after another.
 */
export function sideBySide<Input, Output>(
  task: Task,
  routine: Routine<Input, Output>,
  input: Input,
  schedule: Schedule & { random: Random },
): Promise<Output[]> {
  const { job, compiled, metric, criterion, domain, branches, ...plain } = task;
  const { threads, core } = job;
  const seed = schedule.random.below(2 ** 32);
  const setup = (): TaskSetup => ({
    routine: routine.name,
    input,
    seed,
    backend: core.name,
    deadline: Date.now() + 1000 * job.secondsLeft,
    blueprint: compiled.blueprint,
    axes: metric.axes,
    held: branches.held,
    criterion: criterion.recipe as CriterionRecipe,
    domain: specOf(domain),
    task: plain,
  });
  return core.scopeAsync(async () => {
    const piece = await routine.prepare(task, input);
    const canShare = !job.capped && !compiled.callsFunctions && criterion.recipe;
    const affordable = canShare ? Math.floor(MOST_COPIED / domain.pool.points.data.length) : 0;
    return sharePieces(job, schedule, (index) => piece(index, new Random(seed, index)), {
      most: Math.min(threads - 1, affordable),
      source: async () => (await import("../../../build/worker.js")).source,
      setup,
      revive: revived,
    });
  });
}
