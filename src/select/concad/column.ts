import { indicesWhere, Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { PairEnergy } from "../../measure/energy.js";
import type { Subspace } from "../../problem/subspace.js";
import type { Task } from "../task.js";
import { bestBlend, Scores } from "./ranking.js";
import type { Screen } from "./screen.js";

/** What stays the same for one column over all starts. */
export interface ColumnPlan {
  /** The axes of the subspace that are set once this column is, in order. */
  columns: number[];
  /** The axes of the whole cube that distances are taken on: the columns, and at the last step the solved ones too. */
  measured: number[];
  grid: Float64Array;
  screen: Screen;
  energies: PairEnergy[];
  shares: number[];
}

/** The values in use in one column, among the candidates and the chosen rows. */
class ColumnValues {
  private readonly sorted: number[];

  constructor(values: Iterable<number>) {
    this.sorted = [...new Set(values)].sort((a, b) => a - b);
  }

  /** Grid adaptation (section 4): a new value, half way to the further of this one's two neighbours. */
  replacement(value: number, random: Random): number {
    const { sorted } = this;
    const at = sorted.indexOf(value);
    const [below, above] = [value - (sorted[at - 1] ?? value), (sorted[at + 1] ?? value) - value];
    const goesUp = Math.abs(above - below) < 1e-9 * above ? random.next() < 0.5 : above > below;
    const fresh = goesUp ? value + above / 2 : value - below / 2;
    if (fresh !== value) sorted.splice(goesUp ? at + 1 : at, 0, fresh);
    return fresh;
  }
}

/**
 * Steps 3 to 7: pairs each carried row with each grid value, and chooses `count` of these pairs that share no
 * value with each other or with `given`. `given` are positions in the whole cube. Returns fewer if they run out.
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
  const { columns, measured, screen, energies, shares } = plan;
  const [width, size] = [columns.length, plan.grid.length];
  const rows = carried.take(indicesWhere(carried.count, () => true));
  const grid = plan.grid.slice();
  const candidates = new Points(width, rows.count * size);
  const whole = (partial: Points) => partial.columns(space.free.map((_, axis) => columns.indexOf(axis)));
  const positionsOf = (partial: Points) =>
    measured.length > width ? space.lift(whole(partial)).columns(measured) : partial;

  return job.core.scopeAsync(async () => {
    const batch = space.batch(candidates.count);
    const scores = energies.map((energy) => new Scores(energy, candidates.count, given.count + count));
    // A solved variable has no grid to adapt, so candidates that would repeat its value are left out.
    const solvedValues = measured.slice(width).map(() => new Set<number>());
    const solvedKeys = (position: Float64Array) => position.subarray(width).map((u) => Math.round(u * 1e10));
    const repeatsSolved = (position: Float64Array) => solvedKeys(position).some((key, j) => solvedValues[j].has(key));
    const renew = async (indices: readonly number[]) => {
      for (const index of indices) {
        const row = Math.floor(index / size);
        for (let j = 0; j < width - 1; j++) candidates.data[index * width + j] = rows.data[row * (width - 1) + j];
        candidates.data[index * width + width - 1] = grid[index % size];
      }
      const passing = await screen.passing(candidates, indices, batch);
      const positions = positionsOf(candidates.take(passing));
      for (const score of scores) {
        score.withdraw(indices);
        score.enter(passing, positions);
      }
      return passing;
    };

    const fixed = given.columns(measured);
    const startValues = new ColumnValues([...grid, ...fixed.column(width - 1)]);
    for (const value of new Set(fixed.column(width - 1))) {
      const cell = grid.findIndex((u) => Math.abs(u - value) < 1e-10);
      if (cell >= 0) grid[cell] = startValues.replacement(grid[cell], random);
    }
    const live = await renew(indicesWhere(candidates.count, () => true));
    const inUse = columns.map((_, j) => new ColumnValues([...candidates.take(live).column(j), ...fixed.column(j)]));
    const liveRows = [...new Set(live.map((index) => Math.floor(index / size)))];
    const liveCells = [...new Set(live.map((index) => index % size))];

    let best = live[random.below(live.length)] ?? -1;
    const choose = (position: Float64Array) => {
      for (const [j, key] of solvedKeys(position).entries()) solvedValues[j].add(key);
      [best] = scores.map((score) => score.choose(position));
      if (scores.length > 1)
        best = bestBlend(
          scores.map(({ values }) => values),
          shares,
        );
    };
    for (let i = 0; i < fixed.count; i++) choose(fixed.row(i));

    const chosen: Float64Array[] = [];
    while (chosen.length < count && best >= 0 && job.evaluationsLeft > 0) {
      const row = candidates.row(best).slice();
      const position = positionsOf(Points.of(width, [row])).data;
      if (repeatsSolved(position)) {
        for (const score of scores) score.withdraw([best]);
        best = bestBlend(
          scores.map(({ values }) => values),
          shares,
        );
        continue;
      }
      chosen.push(row);
      const [owner, cell] = [Math.floor(best / size), best % size];
      const fresh = row.map((value, j) => inUse[j].replacement(value, random));
      rows.row(owner).set(fresh.subarray(0, width - 1));
      grid[cell] = fresh[width - 1];
      const changed = [
        ...liveCells.map((other) => owner * size + other),
        ...liveRows.filter((other) => other !== owner).map((other) => other * size + cell),
      ];
      if (fresh.some((value, j) => value === row[j])) for (const score of scores) score.withdraw(changed);
      else await renew(changed);
      choose(position);
    }
    await job.pause();
    return Points.of(width, chosen);
  });
}
