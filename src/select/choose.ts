import { padded } from "../../bindings/core.js";
import type { Job } from "../base/job.js";
import { extremes, Points } from "../base/points.js";
import { type ArdOptions, loadCharges, PairEnergy } from "../measure/energy.js";
import type { Metric } from "../measure/metric.js";
import { type Chooser, greedyChooser } from "../sample/greedy.js";

/** The criteria that depend on the design's own pairs of points alone. */
export type PairCriterion = "maxpro" | "maximin" | "ard" | "mined";

export interface Choice extends ArdOptions {
  criterion: PairCriterion;
  n: number;
  restarts: number;
  /** Positions of the points to choose from; no two are equal. */
  candidates: Points;
  /** Positions of runs that are already made. */
  existing: Points;
  /** For `mined`: each point's factor on squared distances, existing runs first. */
  charges?: Float64Array;
  distancePower?: number;
}

export function energyFor(criterion: PairCriterion, metric: Metric, sample: Points, options: ArdOptions): PairEnergy {
  if (criterion === "maxpro") return PairEnergy.maxpro(metric, sample);
  return criterion === "ard" ? PairEnergy.ard(metric, options) : PairEnergy.maximin(metric);
}

function energyChooser(energy: PairEnergy, positions: Points): Chooser {
  const { core } = energy.metric;
  const { count: size } = positions;
  const [record, blocks, charges, picks] = [
    energy.record(),
    energy.blocks(positions),
    loadCharges(energy.metric, size),
    core.ints(size),
  ];
  const [sums, terms, point] = [padded(size), padded(size), energy.dimension].map((length) => core.floats(length));
  return (count, first = []) => {
    picks.data.set(first);
    core.kernels.selectByEnergy(record, blocks, size, charges, picks, first.length, count, sums, terms, point);
    return picks.data.slice(0, count);
  };
}

/** Rows that differ only in variables of weight 0 are one point to a chooser, which may then stop short. */
function completed(picks: Int32Array, count: number): Int32Array {
  const all = new Set(picks);
  for (let index = 0; all.size < count; index++) all.add(index);
  return Int32Array.from(all);
}

/**
 * Sequential selection (Kennard and Stone 1969; Golchi and Loeppky 2015, equations 11 to 13): each point is
 * the candidate that is best given those before it. Returns the best of several runs from random first points.
 */
export function choose(job: Job, metric: Metric, choice: Choice): Promise<Int32Array> {
  const { core } = job;
  const { criterion, n, candidates, existing, charges, distancePower = 2 } = choice;
  const fixed = existing.count;
  const positions = fixed > 0 ? existing.concat(candidates) : candidates;
  const given = Array.from({ length: fixed }, (_, i) => i);
  const energy = energyFor(criterion, metric, candidates, choice);
  const byDistance = criterion === "maximin" || criterion === "mined";
  const random = job.random.fork();

  return core.scopeAsync(async () => {
    const logWeights = charges?.map((charge) => core.log(charge) / 2);
    const s = criterion === "mined" ? distancePower : 2;
    const chooser = byDistance
      ? greedyChooser(core, metric.embed(positions), logWeights, s)
      : energyChooser(energy, positions);
    // With existing runs the first pick is not free, so every run would be the same.
    const runs = fixed > 0 || n === 1 || n === candidates.count ? 1 : choice.restarts;
    let best: Int32Array = new Int32Array();
    let least = Infinity;
    for (let run = 0; run < runs && (run === 0 || !job.outOfTime()); run++) {
      await job.pause("select", run / runs);
      const first =
        fixed > 0
          ? given
          : [charges && run === 0 ? charges.indexOf(extremes(charges)[1]) : random.below(candidates.count)];
      const picks = completed(chooser(fixed + n, first), fixed + n);
      const value =
        runs === 1
          ? 0
          : energy.value(positions.take(picks), 0, charges && new Points(1, charges.length, charges).take(picks).data);
      const loss = byDistance ? -value : value;
      if (run === 0 || loss < least) [best, least] = [picks, loss];
    }
    return best.slice(fixed).map((index) => index - fixed);
  });
}
