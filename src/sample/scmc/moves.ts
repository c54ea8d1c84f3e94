import { RuleKind } from "../../../bindings/records.js";
import type { Job } from "../../base/job.js";
import { clamp, extremes, indicesWhere, type Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { axisVectors } from "../../numeric/vectors.js";
import type { Subspace } from "../../problem/subspace.js";
import type { Polytope } from "../walks/polytope.js";
import type { Population, Proposal } from "./population.js";

/** Of one kind, in one round of moves. Each is loaded into the core, so many more would cost more than the moves. */
const DIRECTIONS = 64;
/** The share of moves that a window is tuned to let through. */
const ACCEPTED = 0.35;

/** Differences between particles have the region's own shape, and reach from one of its pieces to another. */
function differences(points: Points, random: Random): Float64Array[] {
  return Array.from({ length: DIRECTIONS }, () => {
    const [from, to] = [points.row(random.below(points.count)), points.row(random.below(points.count))];
    return to.map((u, j) => u - from[j]);
  }).filter((direction) => direction.some((rate) => rate !== 0));
}

/** From one variable to another, so that a linear equality on discrete or optional variables stays as it is. */
function transfers(space: Subspace, random: Random): Float64Array[] {
  const sums = space.rules.filter(({ kind, slopes, axes }) => kind === RuleKind.Equality && slopes && axes.length > 1);
  return Array.from({ length: sums.length > 0 ? 4 * DIRECTIONS : 0 }, () => {
    const { axes, slopes } = random.pick(sums);
    const [giver, taker] = Array.from(random.permutation(axes.length), (i) => axes[i]);
    const [given, taken] = [slopes?.[taker] ?? 0, slopes?.[giver] ?? 0];
    const size = Math.max(Math.abs(given), Math.abs(taken)) || 1;
    return Float64Array.from(space.free, (_, j) => (j === giver ? -given : j === taker ? taken : 0) / size);
  }).filter((direction) => direction.some((rate) => rate !== 0));
}

/** Two optional variables change places, which a limit on their count allows where no single change is allowed. */
function swapsIn({ dimension, variables }: Subspace, random: Random): Proposal | undefined {
  const optional = indicesWhere(dimension, (axis) => variables[axis].optional);
  if (optional.length < 2) return undefined;
  return (points, count) => {
    const { data } = points;
    for (let row = 0; row < count * dimension; row += dimension) {
      const first = row + random.pick(optional);
      const second = row + random.pick(optional);
      [data[first], data[second]] = [data[second], data[first]];
    }
  };
}

/** Moves every particle so many times. */
type Mix = (population: Population, steps: number) => Promise<void>;

/** Metropolis moves that suit any region: hit-and-run within its linear rules, along several kinds of direction. */
export function metropolisMoves(job: Job, polytope: Polytope): Mix {
  const { space, random } = polytope;
  const windows = new Map<string, number>();
  const swaps = swapsIn(space, random);
  return (population, steps) =>
    job.core.scopeAsync(async () => {
      const { points } = population.current;
      const widths = space.free
        .map((_, axis) => extremes(points.column(axis)))
        .map(([low, high]) => Math.max(high - low, 1e-9));
      // Half of the moves along axes may cross the whole cube: from a variable's one allowed value to its next, say.
      const families = Object.entries({
        axes: [...axisVectors(widths), ...axisVectors(widths.map(() => 1))],
        differences: differences(points, random),
        transfers: transfers(space, random),
        shape: polytope.shape,
      });
      const moves = families
        .filter(([, directions]) => directions.length > 0)
        .map(([name, directions]) => {
          const walk = polytope.hitAndRun(directions);
          return async () => {
            const window = windows.get(name) ?? 2;
            const rate = await population.move((proposals, count) => walk(proposals, count, window));
            windows.set(name, clamp(window * clamp(rate / ACCEPTED, 0.3, 2), 1e-14, 8));
          };
        });
      if (swaps) moves.push(async () => void (await population.move(swaps)));
      for (let step = 0; step < steps && !job.shouldStopSearching(); step++) await moves[step % moves.length]();
    });
}
