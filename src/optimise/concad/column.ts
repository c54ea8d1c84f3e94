import { indicesUpTo, Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { PairEnergy } from "../../measure/energy.js";
import type { Batch } from "../../problem/region.js";
import type { Subspace } from "../../problem/subspace.js";
import type { Task } from "../task.js";
import { bestBlend, Scores } from "./ranking.js";
import type { Screen } from "./screen.js";

/** Distances within this factor of each other differ only by where the grid happens to fall. */
const TIE = 1.02;

/** As a share of a column's range. */
const NARROWEST_GAP = 1e-6;

/** What stays the same for one column over all starts. */
export interface ColumnPlan {
  /** The axes of the subspace that are set once this column is, in order. */
  columns: number[];
  /** The axes of the whole cube that distances are taken on: the columns, and at the last step the solved ones too. */
  measured: number[];
  grid: Float64Array;
  screen: Screen;
  /** The least distance, the projection criterion, or both in that order. */
  energies: PairEnergy[];
  shares: number[];
  /** The middle of the region in these columns, if the least distance alone decides. */
  centre?: number[];
}

/** The values in use in one column, among the candidates and the chosen rows. */
class ColumnValues {
  private readonly sorted: number[];

  constructor(values: Iterable<number>) {
    this.sorted = [...new Set(values)].sort((a, b) => a - b);
  }

  /**
   * Grid adaptation (section 4): a new value, half way to the further of this one's two neighbours. A row that is
   * chosen again and again would halve its gaps to nothing, so the nearest gap that is still open is taken then.
   */
  replacement(value: number, random: Random): number {
    const { sorted } = this;
    const at = sorted.indexOf(value);
    const gapBelow = (index: number) => sorted[index] - sorted[index - 1] || 0;
    for (let away = 0; away < sorted.length; away++) {
      const [below, above] = [gapBelow(at - away), gapBelow(at + away + 1)];
      if (Math.max(below, above) < NARROWEST_GAP * (sorted[sorted.length - 1] - sorted[0])) continue;
      const goesUp = Math.abs(above - below) < 1e-9 * above ? random.next() < 0.5 : above > below;
      const index = goesUp ? at + away + 1 : at - away;
      if (!(gapBelow(index) > 0)) break;
      sorted.splice(index, 0, (sorted[index - 1] + sorted[index]) / 2);
      return sorted[index];
    }
    return value;
  }
}

/** Steps 3 to 7 for one column. Candidate i pairs the carried row ⌊i/size⌋ with the grid value i mod size. */
class ColumnBuilder {
  readonly chosen: Float64Array[] = [];
  private readonly width: number;
  private readonly rows: Points;
  private readonly grid: Float64Array;
  private readonly candidates: Points;
  private readonly batch: Batch;
  private readonly scores: Scores[];
  private inUse: ColumnValues[] = [];
  private live = { rows: [] as number[], cells: [] as number[] };
  /** A solved variable has no grid to adapt, so candidates that would repeat its value are left out. */
  private readonly solvedValues: Set<number>[];
  /** The largest 1/d² among the chosen rows. */
  private closest = 0;
  private best = -1;

  constructor(
    private readonly task: Task,
    private readonly space: Subspace,
    private readonly plan: ColumnPlan,
    carried: Points,
    private readonly fixed: Points,
    private readonly count: number,
    private readonly random: Random,
  ) {
    this.width = plan.columns.length;
    this.rows = carried.copy();
    this.grid = plan.grid.slice();
    this.candidates = new Points(this.width, carried.count * this.grid.length);
    this.batch = space.batch(this.candidates.count);
    this.scores = plan.energies.map((energy) => new Scores(energy, this.candidates.count, fixed.count + count));
    this.solvedValues = plan.measured.slice(this.width).map(() => new Set());
  }

  private positionsOf(rows: Points): Points {
    const { space, plan } = this;
    if (plan.measured.length === this.width) return rows;
    return space.lift(rows.columns(space.free.map((_, axis) => plan.columns.indexOf(axis)))).columns(plan.measured);
  }

  private withdraw(indices: readonly number[]): void {
    for (const scores of this.scores) scores.withdraw(indices);
  }

  /** Rebuilds candidates from their row and grid value, and returns those that pass the screen. */
  private async renew(indices: readonly number[]): Promise<readonly number[]> {
    const { candidates, rows, grid, width } = this;
    for (const index of indices) {
      const row = Math.floor(index / grid.length);
      for (let j = 0; j < width - 1; j++) candidates.data[index * width + j] = rows.data[row * (width - 1) + j];
      candidates.data[index * width + width - 1] = grid[index % grid.length];
    }
    const passing = await this.plan.screen.passing(candidates, indices, this.batch);
    const positions = this.positionsOf(candidates.take(passing));
    this.withdraw(indices);
    for (const scores of this.scores) scores.enter(passing, positions);
    return passing;
  }

  /** In a blend, a candidate is ranked by the least distance of the design with it, which the chosen rows bound. */
  private rank(): number {
    const losses = this.scores.map(({ values }) => values);
    if (losses.length > 1) losses[0] = losses[0].map((term) => Math.max(term, this.closest));
    return bestBlend(losses, this.plan.shares);
  }

  private solvedKeys(position: Float64Array): Float64Array {
    return position.subarray(this.width).map((u) => Math.round(u * 1e10));
  }

  private place(position: Float64Array): void {
    for (const [j, key] of this.solvedKeys(position).entries()) this.solvedValues[j].add(key);
    const [least] = this.scores.map((scores) => scores.choose(position));
    this.best = this.scores.length > 1 ? this.rank() : this.outermostTiedWith(least);
  }

  /** The paper leaves ties open. The candidate furthest from the middle leaves the most room for later ones. */
  private outermostTiedWith(least: number): number {
    const { centre } = this.plan;
    if (!centre || least < 0) return least;
    const { values } = this.scores[0];
    const bound = values[least] * TIE * TIE;
    let [choice, furthest] = [least, 0];
    for (let i = 0; i < values.length; i++) {
      if (values[i] > bound) continue;
      const distance = this.candidates.row(i).reduce((total, u, j) => total + (u - centre[j]) * (u - centre[j]), 0);
      if (distance > furthest) [choice, furthest] = [i, distance];
    }
    return choice;
  }

  /** Takes the best candidate, unless it repeats a solved value, and adapts the grid around it. */
  private async takeBest(): Promise<void> {
    const { best, grid, live, width } = this;
    const row = this.candidates.row(best).slice();
    const position = this.positionsOf(Points.of(width, [row])).data;
    if (this.solvedKeys(position).some((key, j) => this.solvedValues[j].has(key))) {
      this.withdraw([best]);
      this.best = this.rank();
      return;
    }
    this.chosen.push(row);
    this.closest = Math.max(this.closest, this.scores[0].values[best]);
    const [owner, cell] = [Math.floor(best / grid.length), best % grid.length];
    const fresh = row.map((value, j) => this.inUse[j].replacement(value, this.random));
    this.rows.row(owner).set(fresh.subarray(0, width - 1));
    grid[cell] = fresh[width - 1];
    const changed = [
      ...live.cells.map((other) => owner * grid.length + other),
      ...live.rows.filter((other) => other !== owner).map((other) => other * grid.length + cell),
    ];
    if (fresh.some((value, j) => value === row[j])) this.withdraw(changed);
    else await this.renew(changed);
    this.place(position);
    await this.task.job.pause();
  }

  async build(): Promise<void> {
    const { grid, fixed, width, random } = this;
    const atFirst = new ColumnValues([...grid, ...fixed.column(width - 1)]);
    for (const value of new Set(fixed.column(width - 1))) {
      const cell = grid.findIndex((u) => Math.abs(u - value) < 1e-10);
      if (cell >= 0) grid[cell] = atFirst.replacement(grid[cell], random);
    }
    const passing = await this.renew(indicesUpTo(this.candidates.count));
    const rows = [...new Set(passing.map((index) => Math.floor(index / grid.length)))];
    const cells = [...new Set(passing.map((index) => index % grid.length))];
    this.live = { rows, cells };
    this.inUse = this.plan.columns.map((_, j) => {
      const values = j < width - 1 ? this.rows.take(rows).column(j) : cells.map((cell) => grid[cell]);
      return new ColumnValues([...values, ...fixed.column(j)]);
    });

    // Step 5. Every carried row has the same chance, or one near the boundary, with few values left, would hardly start.
    const startRow = random.pick(rows);
    const starts = passing.filter((index) => Math.floor(index / grid.length) === startRow);
    this.best = random.pick(starts) ?? -1;
    for (let i = 0; i < fixed.count; i++) this.place(fixed.row(i));
    while (this.chosen.length < this.count && this.best >= 0 && this.task.job.evaluationsLeft > 0)
      await this.takeBest();
  }
}

/**
 * Pairs each carried row with each grid value, and chooses `count` of these pairs that share no value with
 * each other or with `given`, which are positions in the whole cube. Returns fewer if the pairs run out.
 */
export function extendRows(
  task: Task,
  space: Subspace,
  plan: ColumnPlan,
  carried: Points,
  given: Points,
  count: number,
  random: Random,
): Promise<Points> {
  const { job } = task;
  return job.core.scopeAsync(async () => {
    const builder = new ColumnBuilder(task, space, plan, carried, given.columns(plan.measured), count, random);
    await builder.build();
    await job.pause();
    return Points.of(plan.columns.length, builder.chosen);
  });
}
