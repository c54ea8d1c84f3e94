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

/** The rows that have a result, or may yet get one. A sheet with nothing filled in is still to be run. */
export function unfailed(
  job: Job,
  { blueprint }: CompiledProblem,
  rows: readonly object[],
  isExisting: boolean,
): number[] {
  const source = isExisting ? "`existing`" : "the runs";
  const which = (some: number[]) => `${isExisting ? "existing " : ""}${rowNames(rows, some)}`;
  const stateOf = (i: number, name: string) =>
    Object.hasOwn(rows[i], name) ? outcomeIn(rows[i], name, source, i).state : undefined;
  const all = indicesUpTo(rows.length);
  const begun = measuredNames(blueprint.problem).filter((name) =>
    all.some((i) => (stateOf(i, name) ?? "failed") !== "failed"),
  );
  const failed = all.filter((i) => begun.length > 0 && begun.every((name) => stateOf(i, name) === "failed"));
  if (failed.length > 0)
    job.warn(
      `\`model\` gets nothing from ${which(failed)}, for want of a result; write "${PENDING}" for one that is still to come`,
    );
  const left = new Set(failed);
  const counting = all.filter((i) => !left.has(i));
  for (const name of begun) {
    const lacking = counting.filter((i) => stateOf(i, name) === "failed");
    if (lacking.length > 0)
      job.warn(
        `\`model\` counts ${which(lacking)} in full, though ${name} has no result there, and will be fitted less well`,
      );
  }
  return counting;
}

/** Each row's block, from 0. Undefined unless they name two or more. */
export function blocksNamedBy(job: Job, { blueprint }: CompiledProblem, rows: readonly object[], named?: string) {
  const column = named ?? usualBlockColumn(blueprint.problem, []);
  const blocks = column === undefined ? undefined : blocksIn(rows as Row[], column);
  const blank = indicesWhere(rows.length, (i) => blocks?.names[blocks.ofRun[i]].trim() === "");
  if (blank.length > 0)
    job.warn(`${column} is empty in ${rowNames(rows, blank)}; the runs that name none count as one block`);
  return blocks?.ofRun;
}

/** The variables of `hold`, and those that an equality then leaves no freedom. */
export function heldBy({ cube, linear }: CompiledProblem, hold: readonly string[] = []): number[] {
  const held = indicesWhere(cube.dimension, (axis) => hold.includes(cube.variables[axis].name));
  for (let before = 0; before < held.length; ) {
    before = held.length;
    for (const { equality, coefficients } of linear.rows) {
      const free = [...coefficients.keys()].filter((axis) => !held.includes(axis));
      if (equality && free.length === 1 && coefficients.size > 1) held.push(...free);
    }
  }
  return held;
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
