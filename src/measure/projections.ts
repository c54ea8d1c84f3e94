// How a design looks when some variables turn out not to matter (Joseph, Gul and Ba 2015; Golchi and Loeppky 2015).
import { padded } from "../../bindings/core.js";
import type { Job } from "../base/job.js";
import type { Points } from "../base/points.js";
import { fillDistance } from "./distances.js";
import { loadCharges, PairEnergy, subsetsOf } from "./energy.js";
import type { Metric } from "./metric.js";

export interface ProjectionMeasures {
  /** q: the number of variables projected onto. */
  size: number;
  /** Mm_q, the worst projection's spacing (equation 15): larger is better. */
  maximin: number | null;
  /** mM_q, the worst projection's largest gap (equation 16): smaller is better. */
  minimax: number | null;
}

/** Terms (unit/d)^(2q). With `unit` a distance that matters, they stay in range for any q. */
function powerSum(metric: Metric, unit: number): PairEnergy {
  const size = metric.axes.length;
  const stretch = Math.sqrt(size) / unit;
  const stretched = metric.only(metric.active, (axis) => ({
    ...axis,
    weight: axis.weight * stretch * stretch,
    offset: 0,
  }));
  return PairEnergy.overSubsets(stretched, [stretched.active], 2, 2 * size, false);
}

function spacing(metric: Metric, design: Points, fixed: number): number {
  const least = PairEnergy.leastDistance(metric).value(design, fixed);
  return least === 0 ? 0 : least / powerSum(metric, least).value(design, fixed);
}

function largestGap(metric: Metric, design: Points, reference: Points): number {
  const { core } = metric;
  const fill = fillDistance(core, metric.embed(design), metric.embed(reference));
  if (fill === 0) return 0;
  const energy = powerSum(metric, fill);
  const { count } = reference;
  return core.scope(() => {
    const [record, blocks, charges] = [energy.record(), energy.blocks(reference), loadCharges(metric, count)];
    const [point, terms, sums] = [energy.dimension, padded(count), padded(count)].map((length) => core.floats(length));
    const coordinates = energy.coordinates(design);
    let emptiest = 0;
    for (let i = 0; i < design.count; i++) {
      point.data.set(coordinates.row(i));
      core.kernels.pairTerms(record, blocks, count, charges, point, 1, terms);
      emptiest = core.kernels.foldTerms(terms, count, 0, sums);
    }
    return fill * core.pow(sums.data[emptiest] / design.count, -1 / (2 * energy.dimension));
  });
}

/** The points of the reference sample that one size of projection may look at, times the runs, over all its subsets. */
const MOST_TERMS = 3e8;

export async function projectionMeasures(
  job: Job,
  metric: Metric,
  size: number,
  design: Points,
  fixed: number,
  reference: Points,
): Promise<ProjectionMeasures> {
  const subsets = subsetsOf(metric.active, size);
  const sample = reference.slice(0, Math.max(500, Math.floor(MOST_TERMS / subsets.length / design.count)));
  let [maximin, minimax] = [Infinity, 0];
  for (const subset of subsets) {
    const [part, projected] = [metric.only(subset), design.columns(subset)];
    if (design.count > 1) maximin = Math.min(maximin, metric.unit * spacing(part, projected, fixed));
    if (sample.count > 0)
      minimax = Math.max(minimax, metric.unit * largestGap(part, projected, sample.columns(subset)));
    await job.pause();
  }
  return { size, maximin: design.count > 1 ? maximin : null, minimax: sample.count > 0 ? minimax : null };
}
