// How a design looks when some variables turn out not to matter (Joseph, Gul and Ba 2015; Golchi and Loeppky 2015).
import { padded } from "../../bindings/core.js";
import type { Job } from "../base/job.js";
import { extremes, type Points } from "../base/points.js";
import { nearestSquaresPausing } from "./distances.js";
import { loadCharges, PairEnergy, subsetsOf } from "./energy.js";
import type { Metric } from "./metric.js";
import { scoreByPairs } from "./pair-sums.js";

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

/** Up to this size, terms stay in range whatever the distances, and no unit needs to be found. */
const SMALL_SIZE = 3;

async function spacing(job: Job, metric: Metric, design: Points, fixed: number): Promise<number> {
  const unit =
    metric.axes.length <= SMALL_SIZE ? 1 : await scoreByPairs(job, PairEnergy.leastDistance(metric), design, fixed);
  return unit === 0 ? 0 : unit / (await scoreByPairs(job, powerSum(metric, unit), design, fixed));
}

/** So many nearest runs give most of a point's sum. */
const NEAREST = 8;

/**
 * The largest gap in one projection, or `known` if that is larger. The terms of a point's nearest runs bound its gap from
 * above, so points are measured in the order of their bounds, and only while those exceed the largest gap so far.
 */
async function largestGap(job: Job, metric: Metric, design: Points, sample: Points, known: number): Promise<number> {
  const { core } = metric;
  const { count, dimension: size } = design;
  const reference = sample.take(sample.firstOccurrences());
  const near = await nearestSquaresPausing(
    job,
    metric.embed(design),
    metric.embed(reference),
    Math.min(NEAREST, count),
  );
  const [, farthest] = extremes(near.columns([0]).data);
  if (farthest === 0) return known;
  const fill = Math.sqrt(farthest);
  const gapOf = (total: number) => fill * core.pow(total / count, -1 / (2 * size));
  const floors = new Float64Array(reference.count);
  for (let at = 0; metric.embedsExactly && at < near.data.length; at++) {
    let term = 1;
    for (let k = 0; k < size; k++) term *= farthest / near.data[at];
    floors[Math.floor(at / near.dimension)] += term;
  }
  const energy = powerSum(metric, fill);
  const coordinates = reference.scaled(energy.factors);
  return core.scopeAsync(async () => {
    const [record, blocks, charges] = [energy.record(), energy.blocks(design), loadCharges(metric, count)];
    const [point, terms] = [core.floats(size), core.floats(padded(count))];
    let largest = known;
    for (const i of [...floors.keys()].sort((a, b) => floors[a] - floors[b] || 0)) {
      if (gapOf(floors[i]) <= largest) break;
      point.data.set(coordinates.row(i));
      core.kernels.pairTerms(record, blocks, count, charges, point, 1, terms);
      largest = Math.max(largest, gapOf(core.kernels.sumOfTerms(terms, count)));
      if (job.isPauseDue) await job.pause();
    }
    return largest;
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
    if (design.count > 1 && maximin > 0) maximin = Math.min(maximin, await spacing(job, part, projected, fixed));
    if (sample.count > 0) minimax = await largestGap(job, part, projected, sample.columns(subset), minimax);
    await job.pause();
  }
  return {
    size,
    maximin: design.count > 1 ? metric.unit * maximin : null,
    minimax: sample.count > 0 ? metric.unit * minimax : null,
  };
}
