import type { Points } from "../base/points.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Evaluated } from "../problem/region.js";

/** Runs that are already made. They need not be feasible, distinct or even within the bounds. */
export interface Existing {
  /** NaN where a value has no place in the cube. */
  points: Points;
  values: Points;
  positions: Points;
  logDensities: Float64Array;
  /** The number of each one's block, if they name any. */
  blocks?: readonly number[];
}

export const asExisting = ({ cube }: CompiledProblem, { points, logDensities }: Evaluated): Existing => ({
  points,
  values: cube.values(points),
  positions: cube.positions(points),
  logDensities,
});

/** The existing runs and then these, for choosing the runs that come after them. */
export function followedBy(compiled: CompiledProblem, existing: Existing, runs: Evaluated): Existing {
  const more = asExisting(compiled, runs);
  return {
    points: existing.points.concat(more.points),
    values: existing.values.concat(more.values),
    positions: existing.positions.concat(more.positions),
    logDensities: Float64Array.from([...existing.logDensities, ...more.logDensities]),
  };
}
