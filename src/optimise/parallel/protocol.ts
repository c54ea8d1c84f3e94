// What passes between a job and its workers.
import type { BackendName } from "../../../bindings/kernels.js";
import { Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { CriterionRecipe } from "../../criteria/bound.js";
import type { MetricAxis } from "../../measure/metric.js";
import type { Blueprint } from "../../problem/compiled.js";
import { Evaluated } from "../../problem/region.js";
import type { DomainSpec } from "../domain.js";
import type { Task } from "../task.js";

/**
 * Work that comes in independent pieces. A piece's result depends only on the task, the input, its index and its own
 * random numbers, so it is the same on any thread. Input and output are plain data, `Points` and `Evaluated`.
 */
export interface Routine<Input, Output> {
  name: string;
  /** What it allocates lasts until the last piece is done. A piece reports its own progress, from 0 to 1. */
  prepare(task: Task, input: Input): Piece<Output> | Promise<Piece<Output>>;
}

/** A piece may come to nothing. */
export type Piece<Output> = (index: number, random: Random) => Promise<Output | undefined>;

/** All that a worker needs to rebuild a task. */
export interface TaskSetup {
  routine: string;
  input: unknown;
  seed: number;
  backend: BackendName;
  /** When the time limit ends, by `Date.now`. */
  deadline: number;
  blueprint: Blueprint;
  axes: readonly MetricAxis[];
  /** The switches that are held. */
  held: readonly number[];
  criterion: CriterionRecipe;
  domain: DomainSpec;
  task: Omit<Task, "job" | "compiled" | "metric" | "criterion" | "domain" | "branches">;
}

/** A message loses its objects' classes. This puts them back. */
export function revived<T>(value: T): T {
  if (typeof value !== "object" || value === null || Array.isArray(value) || ArrayBuffer.isView(value)) return value;
  const fields = Object.fromEntries(Object.entries(value).map(([key, field]) => [key, revived(field)]));
  if (ArrayBuffer.isView(fields.data))
    return new Points(fields.dimension, fields.count, fields.data as Float64Array) as T;
  return (
    fields.verdicts ? new Evaluated(fields.points, fields.margins, fields.verdicts, fields.logDensities) : fields
  ) as T;
}
