// Smooth forms of two criteria, so that descent can serve them while it pulls the runs into their strata.
import { extremes, Points } from "../../base/points.js";
import type { Objective } from "../../criteria/criterion.js";
import { nearestNeighbours } from "../../measure/distances.js";
import type { Metric } from "../../measure/metric.js";

/** Runs further off than the nearest few hardly push. */
const NEIGHBOURS = 4;
/** The reference points of one step, for each run. */
const REFERENCE_PER_RUN = 30;

const searchCost = (runs: number, queries: number, dimension: number): number =>
  queries * (200 + 30 * dimension + 0.3 * Math.min(runs, 1000) * dimension);

/** Adds weight × (run − other) to the run's row. */
function addPull(gradient: Points, runs: Points, run: number, other: Float64Array, weight: number): void {
  const [row, own] = [gradient.row(run), runs.row(run)];
  for (let axis = 0; axis < row.length; axis++) row[axis] += weight * (own[axis] - other[axis]);
}

/** For maximin: Σ d⁻⁶ over pairs of neighbours. */
export const repulsion = ({ core, embeddedAxes }: Metric): Objective => ({
  gradient(runs) {
    const k = Math.min(NEIGHBOURS + 1, runs.count);
    const { indices, squaredDistances } = nearestNeighbours(core, runs, runs, k);
    const [least] = extremes(squaredDistances.filter((square) => square > 0));
    const gradient = new Points(runs.dimension, runs.count);
    for (const [at, square] of squaredDistances.entries()) {
      const ratio = square > 0 ? least / square : 0;
      addPull(gradient, runs, Math.floor(at / k), runs.row(indices[at]), -(ratio * ratio) * (ratio * ratio));
    }
    return gradient;
  },
  gradientCost: (runs) => searchCost(runs, NEIGHBOURS * runs, embeddedAxes.length),
});

/** For minimax: Σ d⁸ over the reference points, each to its nearest run. */
export const coverage = ({ core }: Metric, reference: Points): Objective => ({
  gradient(runs, _, random) {
    const drawn = reference.take(random.draws(reference.count, REFERENCE_PER_RUN * runs.count));
    const { indices, squaredDistances } = nearestNeighbours(core, runs, drawn, 1);
    const [, greatest] = extremes(squaredDistances);
    const gradient = new Points(runs.dimension, runs.count);
    for (const [i, square] of squaredDistances.entries()) {
      const ratio = square / (greatest || 1);
      addPull(gradient, runs, indices[i], drawn.row(i), ratio * ratio * ratio);
    }
    return gradient;
  },
  gradientCost: (runs) => searchCost(runs, REFERENCE_PER_RUN * runs, reference.dimension),
});
