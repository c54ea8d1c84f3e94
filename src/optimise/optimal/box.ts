// A model's variables where no rule touches them, so that a table of levels is a design.
import { groupsOf } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { UnitCube } from "../../problem/cube.js";
import type { LinearModel } from "../../regression/model.js";
import type { Draft, Menus } from "./menu.js";
import { type LevelTable, leastScreeningRuns, orthogonalTables, screeningTable } from "./orthogonal.js";

/** A `shape` is any draft of the design, and lends the values of the variables that the model leaves out. */
export class Box {
  private readonly axes: number[];
  private readonly levels: number[][];
  private readonly counts: number[];

  constructor(
    private readonly cube: UnitCube,
    private readonly model: LinearModel,
    menus: Menus,
    private readonly blocks: number,
  ) {
    this.axes = [...new Set(model.effects.flatMap(({ axes }) => axes))];
    this.levels = this.axes.map((axis) => menus.levelsOn(axis, false));
    this.counts = this.levels.map(({ length }) => length);
  }

  /** A last column beyond the variables' has the blocks. */
  private drafted(shape: Draft, table: LevelTable): Draft {
    const { axes, levels } = this;
    const runs = shape.runs.copy();
    for (const [run, row] of table.entries())
      for (const [j, axis] of axes.entries()) runs.points.row(run)[axis] = levels[j][row[j]];
    return { ...shape, runs, blocks: table.map((row) => row[levels.length] ?? 0) };
  }

  orthogonal(shape: Draft, random: Random): Draft[] {
    const { model, axes, blocks } = this;
    const n = shape.runs.count;
    if (n % blocks > 0) return [];
    const counts = blocks > 1 ? [...this.counts, blocks] : this.counts;
    const products = model.effects.map((effect) => effect.axes.map((axis) => axes.indexOf(axis)));
    const terms = [...counts.map((_, j) => [j]), ...products.filter(({ length }) => length > 1)];
    return orthogonalTables(counts, terms, n, random)
      .map((table) => this.drafted(shape, table))
      .filter((draft) => groupsOf(draft.blocks).every(({ length }) => length === n / blocks));
  }

  /** Of a definitive screening design. Undefined if no number would do. */
  get leastScreeningRuns(): number | undefined {
    const { cube, axes, counts, blocks } = this;
    const suits = counts.every((count, j) => count === 2 || (count === 3 && !cube.variables[axes[j]].levels));
    return suits && blocks === 1 ? leastScreeningRuns(counts) : undefined;
  }

  /** The variables whose middle level is not halfway between the other two, in a design that has them all. */
  offCentre({ runs }: Draft): string[] {
    const { cube, model, axes } = this;
    const coded = model.coding.of(cube.values(runs.points));
    const isOff = (code: number) => Math.abs(code - Math.round(code)) > 1e-6;
    const uneven = axes.filter((axis) => model.coding.codes[axis].some((own) => coded.column(own).some(isOff)));
    return uneven.map((axis) => cube.variables[axis].name);
  }

  /** With at least so many repeats of the centre. */
  screening(shape: Draft, repeats: number): Draft {
    return this.drafted(shape, screeningTable(this.counts, shape.runs.count, repeats));
  }
}
