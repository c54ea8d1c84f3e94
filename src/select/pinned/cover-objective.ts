// Minimax as a smooth function, for runs that may move along only some axes: the logarithm of Σ d⁸ over the reference
// points, where d is the distance to the nearest run.
import { Points } from "../../base/points.js";
import type { Objective } from "../../criteria/criterion.js";
import { nearestNeighbours } from "../../measure/distances.js";
import type { Metric } from "../../measure/metric.js";

/** The reference points of one estimate, for each run. The far corners of a cell must be among them. */
const REFERENCE_PER_RUN = 30;

export const coverObjective = ({ core }: Metric, reference: Points): Objective => ({
  gradientCost: (runs) => REFERENCE_PER_RUN * runs * reference.dimension * (30 + Math.min(runs, 500) / 4),
  gradient(runs, _fixed, random) {
    const some = reference.take(
      Array.from({ length: REFERENCE_PER_RUN * runs.count }, () => random.below(reference.count)),
    );
    const { indices, squaredDistances } = nearestNeighbours(core, runs, some, 1);
    const gradient = new Points(runs.dimension, runs.count);
    let total = 0;
    for (const [r, square] of squaredDistances.entries()) {
      const [from, to, slopes] = [some.row(r), runs.row(indices[r]), gradient.row(indices[r])];
      const weight = square * square * square;
      for (let j = 0; j < from.length; j++) slopes[j] += 8 * weight * (to[j] - from[j]);
      total += weight * square;
    }
    for (let at = 0; total > 0 && at < gradient.data.length; at++) gradient.data[at] /= total;
    return gradient;
  },
  exchanges: () => undefined,
});
