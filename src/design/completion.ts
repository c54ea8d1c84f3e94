// Feasible points that have given values of some variables, or the reason why none was found.

import { ImpossibleError, NotFoundError } from "../base/errors.js";
import { clamp, commonest, Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import { DistinctPoints } from "../optimise/design.js";
import { Slices, type SliceTask } from "../optimise/exchange/slices.js";
import { Evaluated } from "../problem/region.js";
import { cellCount, fixedAt } from "../problem/variables.js";
import { refusal } from "../problem/violations.js";
import { COMPLETING } from "./plan.js";
import { findCandidates } from "./search.js";

/** The way through the cube may change a value's last bit, and so take it off the boundary that it lies on. */
const NUDGE = 4e-16;

/** Whether no more points exist, and what stands in the way. */
export interface Shortfall {
  isProved: boolean;
  cause?: string;
}

export interface Completions {
  /** Distinct, and none of them an existing run. */
  found: Evaluated;
  /** Where they are too few. */
  shortfall?: Shortfall;
}

export class Completer {
  private readonly random: Random;
  private readonly slices: Slices;

  constructor(
    private readonly task: SliceTask,
    readonly axes: readonly number[],
  ) {
    this.random = task.job.random.fork();
    this.slices = new Slices(task, axes, this.random);
  }

  /** Searches the slice as a problem of its own, which also proves it empty where that can be done. */
  private searchSlice(values: Float64Array, n: number): Promise<{ rows?: Points; isAll: boolean }> {
    const { job, compiled, existing } = this.task;
    const variables = compiled.cube.variables.map((variable, axis) =>
      this.axes.includes(axis) ? fixedAt(variable, values[axis]) : variable,
    );
    const search = async () => {
      const slice = await compiled.within(variables);
      const known = slice.cube.pointsOfValues(existing.values);
      const { found } = await findCandidates(job, slice, { n, wanted: 4 * n + 16, spare: 0, known });
      return { rows: slice.cube.values(found.points.slice(0, 4 * n + 16)), isAll: false };
    };
    const evaluations = Math.min(job.evaluationsLeft / 2, COMPLETING.evaluations + COMPLETING.perRun * n);
    return job
      .spending(evaluations, () => job.core.scopeAsync(search))
      .catch((error) => {
        if (!(error instanceof ImpossibleError || error instanceof NotFoundError)) throw error;
        return { isAll: error instanceof ImpossibleError };
      });
  }

  /** The rule that these points break most often. */
  private async blame(tried: Points, values: Float64Array): Promise<string | undefined> {
    const { job, compiled } = this.task;
    const rows = compiled.cube.values(tried.slice(0, clamp(job.evaluationsLeft, 0, 64)));
    for (let i = 0; i < rows.count; i++) for (const axis of this.axes) rows.row(i)[axis] = values[axis];
    const labels = (await compiled.check(rows)).flatMap(({ broken }) => broken);
    return labels.length > 0 ? `hardest to meet is ${commonest(labels)}` : undefined;
  }

  /** At least n points whose pinned variables have these values. A `glance` gives up early, and gives no cause. */
  async complete(values: Float64Array, n: number, { glance = false } = {}): Promise<Completions> {
    const { task, axes, slices, random } = this;
    const { cube, declared, region } = task.compiled;
    const pins = cube.pointsOfValues(Points.of(cube.dimension, [values])).data;
    let found = Evaluated.none(region);
    for (const axis of axes) {
      const cause = refusal(declared[axis], values[axis])?.text;
      if (!cause && !Number.isNaN(pins[axis])) continue;
      const ruledOut = `the linear constraints rule out ${declared[axis].name} = ${values[axis]}`;
      return { found, shortfall: { isProved: true, cause: cause ?? ruledOut } };
    }
    const attempt = async (targets: Float64Array[]) => {
      const tried = await slices.land(Points.of(cube.dimension, targets));
      const first = found.concat(tried.feasible());
      const agrees = (i: number) => axes.every((axis) => first.points.row(i)[axis] === first.points.row(0)[axis]);
      const distinct = new DistinctPoints(task);
      found = first.filter((i) => agrees(i) && distinct.add(first.points.row(i)));
      return tried.points;
    };
    const pinned = (point: Float64Array, nudges: boolean) => {
      for (const axis of axes) {
        const isRange = cellCount(cube.variables[axis]) === 0 && values[axis] !== 0 && !Number.isNaN(values[axis]);
        const nudge = nudges && isRange ? NUDGE * (random.below(3) - 1) : 0;
        point[axis] = found.count > 0 ? found.points.row(0)[axis] : clamp(pins[axis] + nudge, 0, 1);
      }
      return point;
    };
    let tried = found.points;
    for (const [round, perRun] of COMPLETING.borrowed.entries()) {
      tried = await attempt(Array.from({ length: perRun * (n + 1) }, () => pinned(slices.borrowed(pins), round > 1)));
      if (found.count >= n) return { found };
    }
    if (glance) return { found, shortfall: { isProved: false } };
    const { rows, isAll } = await this.searchSlice(values, n);
    const points = rows ? cube.pointsOfValues(rows) : found.points;
    for (const nudges of rows ? [false, true] : []) {
      await attempt(Array.from({ length: points.count }, (_, i) => pinned(points.row(i), nudges)));
      if (found.count >= n) return { found };
    }
    return {
      found,
      shortfall: {
        isProved: isAll && this.task.job.evaluationsLeft > 0,
        cause: found.count > 0 ? undefined : await this.blame(tried, values),
      },
    };
  }
}
