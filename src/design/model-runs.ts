// How runs stand to a stated model: which of them count, and in which blocks. A design and its measures must agree on that.
import type { Job } from "../base/job.js";
import { groupedBy, groupsOf, indicesUpTo, indicesWhere, type Points } from "../base/points.js";
import { rowNames } from "../base/recorded.js";
import type { Existing } from "../optimise/existing.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { measuredNames } from "../problem/declared.js";
import type { Row } from "../problem/types.js";
import type { Runs } from "../regression/information.js";
import { outcomeIn, PENDING } from "../results/outcome.js";
import { blocksIn, usualBlockColumn } from "../results/runs.js";

/** The rows that have a result, or may yet get one. A sheet with no result at all is still to be run. */
export function unfailed(
  job: Job,
  { blueprint }: CompiledProblem,
  rows: readonly object[],
  isExisting: boolean,
): number[] {
  const source = isExisting ? "`existing`" : "the runs";
  const names = measuredNames(blueprint.problem);
  const states = rows.map((row, i) =>
    names.filter((name) => Object.hasOwn(row, name)).map((name) => outcomeIn(row, name, source, i).state),
  );
  const hasResults = states.some((own) => own.includes("measured"));
  const hasFailed = (i: number) => hasResults && states[i].length > 0 && states[i].every((own) => own === "failed");
  const failed = indicesWhere(rows.length, hasFailed);
  if (failed.length > 0)
    job.warn(
      `\`model\` gets nothing from ${isExisting ? "existing " : ""}${rowNames(rows, failed)}, for want of a result; write "${PENDING}" for one that is still to come`,
    );
  return indicesWhere(rows.length, (i) => !hasFailed(i));
}

/** Each row's block, from 0. Undefined unless they name two or more. */
export function blocksNamedBy({ blueprint }: CompiledProblem, rows: readonly object[], named?: string) {
  const column = named ?? usualBlockColumn(blueprint.problem, []);
  return column === undefined ? undefined : blocksIn(rows as Row[], column)?.ofRun;
}

/** The variables that vary, but never within a block. */
export function heldIn(values: Points, blocks: readonly number[]): number[] {
  const groups = groupsOf(blocks);
  return indicesWhere(values.dimension, (axis) => {
    const column = values.column(axis);
    return new Set(column).size > 1 && groups.every((runs) => new Set(runs.map((run) => column[run])).size === 1);
  });
}

/** The new runs' blocks are numbered first. Every design counts its own from 1, so none is shared with the existing runs. */
export class Blocks {
  /** Of each existing run, from 0. Undefined if no run is in any block. */
  readonly earlier?: number[];
  readonly earlierCount: number;
  /** Of the new runs. */
  readonly count: number;

  /** `count` is undefined if the new runs have no blocks. Existing runs that differ in a `held` variable cannot have shared one. */
  constructor(
    { values, blocks }: Pick<Existing, "values" | "blocks">,
    count: number | undefined,
    readonly held: readonly number[],
  ) {
    this.count = count ?? 1;
    const keyOf = (i: number) => [blocks?.[i], ...held.map((axis) => values.row(i)[axis])].join();
    const keys = count || blocks ? [...groupedBy(values.count, keyOf).keys()] : undefined;
    this.earlier = keys && indicesUpTo(values.count).map((i) => keys.indexOf(keyOf(i)));
    this.earlierCount = keys?.length ?? 0;
  }

  /** `rows` has the existing runs, and then the new ones, which are in the blocks `fresh`. */
  runsOf(rows: Points, fresh: readonly number[] = []): Runs {
    const earlier = this.earlier?.map((block) => this.count + block) ?? Array(rows.count - fresh.length).fill(0);
    const blocking = { count: this.count + this.earlierCount, isRandom: this.held.length > 0 };
    return { rows, blocks: [...earlier, ...fresh], blocking };
  }
}
