// From chosen points to runs as they will be made: rounded, and in order.
import { indicesWhere, type Points } from "../base/points.js";
import type { Evaluated } from "../problem/region.js";
import { progressiveOrder } from "../select/order.js";
import type { Task } from "../select/task.js";
import { Traits } from "../select/traits.js";
import { MOST_VALUES_BALANCED, type Plan } from "./plan.js";
import { printedValues } from "./rounding.js";

export interface Layout {
  points: Points;
  /** The values to print, where they are not quite those of the points. */
  values?: Points;
}

async function orderOf({ job, compiled, metric, existing }: Task, { order }: Plan, values: Points): Promise<number[]> {
  if (!order) return indicesWhere(values.count, () => true);
  const random = job.random.fork();
  if (order === "random") return [...random.permutation(values.count)];
  const all = existing.values.concat(values);
  const embedded = metric.embed(compiled.cube.positionsOfValues(all));
  const traits = new Traits(compiled, MOST_VALUES_BALANCED.inOrder).of(all);
  return progressiveOrder(job, { embedded, traits, fixed: existing.values.count }, random);
}

export async function layOut(task: Task, plan: Plan, design: Evaluated): Promise<Layout> {
  const { digits } = plan.request;
  const values = digits === undefined ? undefined : await printedValues(task, design, digits);
  const order = await orderOf(task, plan, values ?? task.compiled.cube.values(design.points));
  return { points: design.points.take(order), values: values?.take(order) };
}
