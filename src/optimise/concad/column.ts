import type { Job } from "../../base/job.js";
import { indicesUpTo, Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { PairEnergy } from "../../measure/energy.js";
import type { Subspace } from "../../problem/subspace.js";
import { bestBlend, Scores } from "./ranking.js";
import type { Screen } from "./screen.js";

/** Distances within this factor of each other differ only by where the grid happens to fall. */
const TIE = 1.02;

/** As a share of a column's range. */
const NARROWEST_GAP = 1e-6;

/** What stays the same for one column over all starts. */
export interface ColumnPlan {
  space: Subspace;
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

const distinctSorted = (values: number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

/**
 * Grid adaptation (section 4): adds a new value to a column's, half way to the further of this one's two neighbours. A row
 * that is chosen again and again would halve its gaps to nothing, so the nearest gap that is still open is taken then.
 */
function replacement(sorted: number[], value: number, random: Random): number {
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

/** The paper leaves ties open. The candidate furthest from the middle leaves the most room for later ones. */
function outermostTiedWith(least: number, values: Float64Array, candidates: Points, centre?: number[]): number {
  if (!centre || least < 0) return least;
  const bound = values[least] * TIE * TIE;
  let [choice, furthest] = [least, 0];
  for (let i = 0; i < values.length; i++) {
    if (values[i] > bound) continue;
    const distance = candidates.row(i).reduce((total, u, j) => total + (u - centre[j]) * (u - centre[j]), 0);
    if (distance > furthest) [choice, furthest] = [i, distance];
  }
  return choice;
}

/** Whole rows gain the variables that the equalities determine. */
function positionsOf({ space, columns, measured }: ColumnPlan, rows: Points): Points {
  if (measured.length === columns.length) return rows;
  return space.lift(rows.columns(space.free.map((_, axis) => columns.indexOf(axis)))).columns(measured);
}

/**
 * Steps 3 to 7 for one column. Pairs each carried row with each grid value, and chooses `count` of these pairs that share
 * no value with each other or with `given`, which are positions in the whole cube. Returns fewer if the pairs run out.
 * Its scratch is left to the current scope.
 */
export async function extendRows(
  job: Job,
  plan: ColumnPlan,
  carried: Points,
  given: Points,
  count: number,
  random: Random,
): Promise<Points> {
  const width = plan.columns.length;
  const fixed = given.columns(plan.measured);
  const rows = carried.copy();
  const grid = plan.grid.slice();
  /** Candidate i pairs the carried row ⌊i/size⌋ with the grid value i mod size. */
  const candidates = new Points(width, rows.count * grid.length);
  const batch = plan.space.batch(candidates.count);
  const scores = plan.energies.map((energy) => new Scores(energy, candidates.count, fixed.count + count));
  /** A solved variable has no grid to adapt, so candidates that would repeat its value are left out. */
  const solvedValues = plan.measured.slice(width).map(() => new Set<number>());
  const solvedKeys = (position: Float64Array) => position.subarray(width).map((u) => Math.round(u * 1e10));
  /** The largest 1/d² among the chosen rows. */
  let closest = 0;

  function withdraw(indices: readonly number[]): void {
    for (const own of scores) own.withdraw(indices);
  }

  /** Rebuilds candidates from their row and grid value, and returns those that pass the screen. */
  async function renew(indices: readonly number[]): Promise<readonly number[]> {
    for (const index of indices) {
      const row = Math.floor(index / grid.length);
      for (let j = 0; j < width - 1; j++) candidates.data[index * width + j] = rows.data[row * (width - 1) + j];
      candidates.data[index * width + width - 1] = grid[index % grid.length];
    }
    const passing = await plan.screen.passing(candidates, indices, batch);
    const positions = positionsOf(plan, candidates.take(passing));
    withdraw(indices);
    for (const own of scores) own.enter(passing, positions);
    return passing;
  }

  /** In a blend, a candidate is ranked by the least distance of the design with it, which the chosen rows bound. */
  function bestRanked(): number {
    const losses = scores.map(({ values }) => values);
    if (losses.length > 1) losses[0] = losses[0].map((term) => Math.max(term, closest));
    return bestBlend(losses, plan.shares);
  }

  /** Takes in a row, and returns the candidate that is then the best. */
  function place(position: Float64Array): number {
    for (const [j, key] of solvedKeys(position).entries()) solvedValues[j].add(key);
    const [least] = scores.map((own) => own.choose(position));
    return scores.length > 1 ? bestRanked() : outermostTiedWith(least, scores[0].values, candidates, plan.centre);
  }

  const atFirst = distinctSorted([...grid, ...fixed.column(width - 1)]);
  for (const value of new Set(fixed.column(width - 1))) {
    const cell = grid.findIndex((u) => Math.abs(u - value) < 1e-10);
    if (cell >= 0) grid[cell] = replacement(atFirst, grid[cell], random);
  }
  const passing = await renew(indicesUpTo(candidates.count));
  const liveRows = [...new Set(passing.map((index) => Math.floor(index / grid.length)))];
  const liveCells = [...new Set(passing.map((index) => index % grid.length))];
  /** The values in use in each column, among the candidates and the chosen rows. */
  const inUse = plan.columns.map((_, j) => {
    const values = j < width - 1 ? rows.take(liveRows).column(j) : liveCells.map((cell) => grid[cell]);
    return distinctSorted([...values, ...fixed.column(j)]);
  });

  // Step 5. Every carried row has the same chance, or one near the boundary, with few values left, would hardly start.
  const startRow = random.pick(liveRows);
  let best = random.pick(passing.filter((index) => Math.floor(index / grid.length) === startRow)) ?? -1;
  for (let i = 0; i < fixed.count; i++) best = place(fixed.row(i));

  // The best candidate is taken, unless it repeats a solved value, and the grid adapts around it.
  const chosen: Float64Array[] = [];
  while (chosen.length < count && best >= 0 && job.evaluationsLeft > 0) {
    const row = candidates.row(best).slice();
    const position = positionsOf(plan, Points.of(width, [row])).data;
    if (solvedKeys(position).some((key, j) => solvedValues[j].has(key))) {
      withdraw([best]);
      best = bestRanked();
      continue;
    }
    chosen.push(row);
    closest = Math.max(closest, scores[0].values[best]);
    const [owner, cell] = [Math.floor(best / grid.length), best % grid.length];
    const fresh = row.map((value, j) => replacement(inUse[j], value, random));
    rows.row(owner).set(fresh.subarray(0, width - 1));
    grid[cell] = fresh[width - 1];
    const changed = [
      ...liveCells.map((other) => owner * grid.length + other),
      ...liveRows.filter((other) => other !== owner).map((other) => other * grid.length + cell),
    ];
    if (fresh.some((value, j) => value === row[j])) withdraw(changed);
    else await renew(changed);
    best = place(position);
    await job.pause();
  }
  await job.pause();
  return Points.of(width, chosen);
}
