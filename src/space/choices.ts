// The settings that may be chosen one at a time: the region or the user's candidates, a slice of either, and how each is printed.
import { ImpossibleError, InputError, NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { clamp, type Points } from "../base/points.js";
import { Random } from "../base/random.js";
import { Completer, type Shortfall } from "../design/completion.js";
import { readCandidates } from "../design/given-rows.js";
import { shortfallText } from "../design/given-values.js";
import { checkDigits, printedValues } from "../design/rounding.js";
import { findCandidates } from "../design/search.js";
import { single } from "../numeric/vectors.js";
import type { Existing } from "../optimise/existing.js";
import { CompiledProblem } from "../problem/compiled.js";
import { DEMANDED, PROMISED } from "../problem/formula/conditions.js";
import { Evaluated } from "../problem/region.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row } from "../problem/types.js";
import { isFixed } from "../problem/variables.js";
import { gridSize } from "../sample/grid.js";
import type { Candidates } from "../sample/search.js";
import { boundsMetric, surveyRegion } from "../sample/survey.js";
import { type InputSpace, isUnconstrained, ListedSpace, OpenSpace } from "./input-space.js";

export interface ChoiceOptions {
  candidates?: readonly Row[];
  digits?: number;
}

/** The variables' values, as they are printed. */
export interface Setting {
  values: Float64Array;
  /** The user's row, if it is one of the candidates. */
  source?: Row;
}

/** The whole space, or the part in which its pinned axes have these values. */
export interface Slice {
  space: InputSpace;
  values?: Float64Array;
}

/** The sizes of the samples that stand for a constrained region, and for a slice. */
const SAMPLED = { region: 3000, slice: 120 };
/** The feasible points that a setting may move towards, if rounding takes it out of the region. */
const GUIDES = 100;

/** The user's own rows may lie anywhere in the declared bounds, and have been rounded. */
export const compileFor = (job: Job, problem: Problem, { candidates }: ChoiceOptions): Promise<CompiledProblem> =>
  CompiledProblem.of(job, problem, {
    narrow: !candidates,
    tolerances: candidates ? PROMISED : DEMANDED,
    simulated: true,
  });

/** The runs' points in the cube, or the nearest to them. */
export const nearestPoints = ({ points, positions }: Pick<Existing, "points" | "positions">): Points =>
  points.map((u, at) => (Number.isNaN(u) ? clamp(positions.data[at] || 0, 0, 1) : u));

type Sample = Pick<Candidates, "found" | "complete">;

async function spaceOf(job: Job, compiled: CompiledProblem, made: Existing, sample?: Sample) {
  if (!sample) {
    const metric = boundsMetric(job, compiled, () => true);
    const extent = compiled.cube.variables.map((variable) => Number(!isFixed(variable)));
    return { space: new OpenSpace(job, compiled, metric, extent), extent };
  }
  const { found, complete } = sample;
  // A variable that is the same in all the rows that are left may still tell them from the runs.
  const spanning = complete ? found.concat(Evaluated.blank(compiled.region, nearestPoints(made))) : found;
  const { metric, extent } = await surveyRegion(job, compiled, { found: spanning, complete }, "region");
  const space = complete
    ? new ListedSpace(job, compiled, metric, found.points)
    : new OpenSpace(job, compiled, metric, extent, found.points);
  return { space, extent };
}

export class Choices {
  private constructor(
    private readonly job: Job,
    readonly space: InputSpace,
    /** The region's length along each axis of the cube. */
    readonly extent: readonly number[],
    /** Feasible points, unless the region is the whole cube. */
    readonly sample: Sample | undefined,
    /** The user's candidates, by their points. */
    readonly listed: ReadonlyMap<string, Setting>,
    readonly digits?: number,
  ) {}

  /** It fails unless there are n settings besides those that are `made`. */
  static async open(job: Job, compiled: CompiledProblem, options: ChoiceOptions, made: Existing, n: number) {
    const { candidates: rows, digits } = options;
    if (digits !== undefined && rows)
      throw new InputError("`digits` would change the `candidates`; round those instead");
    if (digits !== undefined) checkDigits(compiled.declared, digits, []);
    const listed = new Map<string, Setting>();
    let sample: Sample | undefined;
    if (rows) {
      const { pool, indices } = await readCandidates(job, compiled, rows, made, n);
      const values = valuesOf(compiled.declared, rows, "`candidates`");
      for (const [i, index] of indices.entries())
        listed.set(pool.points.row(i).join(), { values: values.row(index), source: rows[index] });
      sample = { found: pool, complete: true };
    } else if (!isUnconstrained(compiled) || gridSize(compiled) < Infinity) {
      const wanted = Math.max(SAMPLED.region, 2 * n);
      sample = await findCandidates(job, compiled, { n, wanted, spare: 0, known: made.points });
    }
    const { space, extent } = await spaceOf(job, compiled, made, sample);
    return new Choices(job, space, extent, sample, listed, digits);
  }

  /** Where the variables on these axes have these values, if that leaves n settings that are not `taken`. Otherwise the reason. */
  async slice(axes: readonly number[], values: Float64Array, n: number, taken: Points): Promise<Slice | Shortfall> {
    const { job, space, extent, sample } = this;
    const { compiled, metric } = space;
    const points = compiled.cube.pointsOfValues(taken);
    if (sample?.complete) {
      const [pins, left] = [compiled.cube.pointsOfValues(single(values)).data, space.anywhere(job.random, Infinity)];
      const rows = left.filter((i) => axes.every((axis) => left.row(i)[axis] === pins[axis]));
      if (rows.count >= n) return { space: new ListedSpace(job, compiled, metric, rows, axes), values };
      const none = this.listed.size > 0 ? "no candidate that is left has those values" : undefined;
      if (rows.count > 0 || none) return { isProved: true, cause: rows.count > 0 ? undefined : none };
    }
    const pool = sample?.found ?? Evaluated.blank(compiled.region, this.guides(space, SAMPLED.region));
    const task = { job, compiled, extent, domain: { pool }, existing: { points, values: taken } };
    const completer = new Completer(task, axes);
    const { found, shortfall } = await completer.complete(values, n);
    if (shortfall) return shortfall;
    const more = (await completer.complete(values, SAMPLED.slice, { glance: true })).found;
    const some = more.count > found.count ? more : found;
    return { space: new OpenSpace(job, compiled, metric, extent, some.points, axes), values };
  }

  private guides(space: InputSpace, count: number): Points {
    return space.anywhere(new Random(this.job.seed, 0), count);
  }

  /** Points of a slice as they are printed. Rounded ones are feasible, and differ from each other and from those that are `taken`. */
  async printed(points: Points, { space, values }: Slice, taken: () => Points): Promise<Setting[]> {
    const { job, digits, listed } = this;
    const { compiled } = space;
    const rowsIn = (all: Points) => Array.from({ length: all.count }, (_, i) => ({ values: all.row(i) }));
    if (listed.size > 0 || (digits === undefined && !values))
      return rowsIn(compiled.cube.values(points)).map((own, i) => listed.get(points.row(i).join()) ?? own);
    const pool = Evaluated.blank(compiled.region, this.guides(space, GUIDES));
    const pins = values && { axes: space.pinned, values: single(values).take(new Int32Array(points.count)) };
    const task = { job, compiled, domain: { pool }, existing: { values: taken() } };
    return rowsIn(await printedValues(task, await compiled.evaluate(points), digits, pins));
  }

  /** The slice of a given row, which is called `which`. */
  async givenSlice(axes: readonly number[], values: Float64Array, n: number, taken: Points, which: string) {
    const found = await this.slice(axes, values, n, taken);
    if ("space" in found) return found;
    throw new (found.isProved ? ImpossibleError : NotFoundError)(shortfallText(found, which, taken.count > 0));
  }
}
