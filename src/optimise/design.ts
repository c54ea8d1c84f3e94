// The design under change. Its moves keep the runs distinct, and `allowed` tells which rows are feasible and in their branches.

import { Field } from "../../bindings/records.js";
import { indicesWhere, type Points } from "../base/points.js";
import { RowSet } from "../base/row-set.js";
import type { Evaluated } from "../problem/region.js";
import type { SliceTask } from "./exchange/slices.js";
import type { Task } from "./task.js";

/** For each point, the axes that its branch holds at one value. */
export function pinnedAxes({ branches }: Task, points: Points): number[][] {
  const pinned: number[][] = Array(points.count).fill([]);
  if (!branches.structure?.isUneven) return pinned;
  for (const members of branches.groupsOf(points.slice(0)).values()) {
    const axes = branches.pinnedAt(points.row(members[0]));
    for (const i of members) pinned[i] = axes;
  }
  return pinned;
}

/** Points are compared on a grid this fine, as a share of the region: far coarser than a projection's errors. */
const ROUNDING = 2 ** -26;

/** A set of points of the cube, in which two that differ only by rounding are one. */
export class DistinctPoints {
  private readonly rows: RowSet;
  /** For each axis, the grid that it is rounded to, or 0 to take it exactly. */
  private readonly grains: Float64Array;
  private readonly rounded: Float64Array;

  /** It starts with the existing runs. */
  constructor({ compiled: { cube }, extent, existing }: SliceTask) {
    this.rows = new RowSet(cube.dimension);
    this.grains = Float64Array.from(extent, (length, axis) => (cube.field(axis, Field.Cells) ? 0 : ROUNDING * length));
    this.rounded = new Float64Array(cube.dimension);
    for (let i = 0; i < existing.points.count; i++) this.add(existing.points.row(i));
  }

  /** Tells whether the point was new. */
  add(point: Float64Array): boolean {
    const { grains, rounded } = this;
    for (let axis = 0; axis < grains.length; axis++)
      rounded[axis] = grains[axis] > 0 ? Math.round(point[axis] / grains[axis]) : point[axis];
    return this.rows.add(rounded);
  }
}

export class Design {
  /** The new runs. They are a copy of the start, and are changed in place. */
  readonly runs: Evaluated;
  /** Each run's branch at the start. */
  readonly keys: readonly string[];
  /** For each run, the axes that its branch holds at one value. */
  readonly pinned: readonly number[][];
  /** The rows that no run may move to. Those that runs have left stay in it until the next round. */
  private taken?: DistinctPoints;

  constructor(
    protected readonly task: Task,
    start: Evaluated,
  ) {
    this.runs = start.copy();
    this.keys = task.branches.keysOf(start.points);
    this.pinned = pinnedAxes(task, start.points);
  }

  get count(): number {
    return this.runs.count;
  }

  get points(): Points {
    return this.runs.points;
  }

  /** The runs that have a value of their own on this axis, in rising order. `places` may stand in for their points. */
  ranked(axis: number, places = this.points): number[] {
    const [column, absent] = [places.column(axis), this.task.compiled.cube.field(axis, Field.Absent)];
    const runs = indicesWhere(this.count, (run) => column[run] >= absent && !this.pinned[run].includes(axis));
    return runs.sort((a, b) => column[a] - column[b]);
  }

  /** Gives the places the values that their runs' branches hold. */
  pin(places: Points): Points {
    for (const [run, axes] of this.pinned.entries())
      for (const axis of axes) places.row(run)[axis] = this.points.row(run)[axis];
    return places;
  }

  /** `tried` has a row for each run, reached by steps. These are the runs whose row is feasible and in their branch. */
  allowed(tried: Evaluated): number[] {
    const { branches } = this.task;
    const keys = branches.canDrift ? branches.keysOf(tried.points) : this.keys;
    return indicesWhere(this.count, (run) => tried.isFeasible(run) && keys[run] === this.keys[run]);
  }

  /** The rows of the existing runs, and of those new ones that stay. */
  private rowsTaken(stays: (run: number) => boolean): DistinctPoints {
    const taken = new DistinctPoints(this.task);
    for (let run = 0; run < this.count; run++) if (stays(run)) taken.add(this.points.row(run));
    return taken;
  }

  /** Frees the rows that runs have left. */
  nextRound(): void {
    this.taken = undefined;
  }

  /** Moves a run to one of these rows, unless that is infeasible or taken. Tells whether it moved. */
  move(run: number, rows: Evaluated, row: number): boolean {
    this.taken ??= this.rowsTaken(() => true);
    const moves = rows.isFeasible(row) && this.taken.add(rows.points.row(row));
    if (moves) this.runs.setRow(run, rows, row);
    return moves;
  }

  /** A round in which each of these runs moves to its own row of `tried`, one after another. Returns those that could. */
  moveInTurn(runs: readonly number[], tried: Evaluated): number[] {
    this.nextRound();
    return runs.filter((run) => this.move(run, tried, run));
  }

  /** Moves runs whose rows are `allowed` all at once, so that one may take the row that another leaves. Returns those that could. */
  moveTogether(runs: readonly number[], tried: Evaluated): readonly number[] {
    const moving = new Set(runs);
    const taken = this.rowsTaken((run) => !moving.has(run));
    const able = runs.filter((run) => taken.add(tried.points.row(run)));
    // A run that must stay may be in the way of another.
    if (able.length < runs.length) return this.moveTogether(able, tried);
    for (const run of runs) this.runs.setRow(run, tried, run);
    this.nextRound();
    return runs;
  }
}
