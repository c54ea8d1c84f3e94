// The value of a pairwise criterion for a design of any size: by the quickest way that suits it, and with pauses.
import { EnergyKind } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { extremes, Points } from "../base/points.js";
import { inTreeOrder, nearestSquaresPausing } from "./distances.js";
import { loadCharges, type PairEnergy } from "./energy.js";
import { MOST_PROXY_AXES, ProxyTree } from "./proxies.js";

/** Up to so many runs, going through all pairs is quicker than building a tree. */
const FEW_RUNS = 1500;
/** Some tens of milliseconds. */
const WORK_BETWEEN_PAUSES = 5e7;
/** So many points stay in the processor's cache while others pass by them. */
const TILE = 512;

type Totals = [sum: number, largest: number];

/** The terms of listed pairs of spans (see `sumSpans`), among weighted points in the energy's coordinates. */
function sumOverSpans(job: Job, energy: PairEnergy, points: Points, spans: number[], weights?: number[]) {
  const { core } = energy.metric;
  const { count, dimension, data } = points;
  return core.scopeAsync(async (): Promise<Totals> => {
    const [record, totals, cost] = [energy.record(), core.floats(2), energy.cost];
    const scoring = core.record("Scoring", {
      count,
      blocks: core.blocks(data, count, dimension),
      charges: loadCharges(energy.metric, count),
      scores: loadCharges(energy.metric, count, weights),
      terms: loadCharges(energy.metric, count),
      point: core.floats(dimension),
    });
    for (let first = 0, end = 0; first < spans.length; first = end) {
      for (let work = 0; end < spans.length && work < WORK_BETWEEN_PAUSES; end += 4)
        work += cost * (spans[end + 1] - spans[end]) * (spans[end + 3] - spans[end + 2]);
      const some = spans.slice(first, end);
      core.scope(() => core.kernels.sumSpans(record, scoring, core.ints(some), some.length / 4, totals));
      await job.pause();
    }
    return [totals.data[0], totals.data[1]];
  });
}

function sumOverAll(job: Job, energy: PairEnergy, positions: Points, fixed: number): Promise<Totals> {
  const { count } = positions;
  const spans: number[] = [];
  for (let row = fixed - (fixed % TILE); row < count; row += TILE) {
    const rows = [Math.max(row, fixed), Math.min(row + TILE, count)];
    for (let column = 0; column <= row; column += TILE) spans.push(...rows, column, Math.min(column + TILE, count));
  }
  return sumOverSpans(job, energy, positions.scaled(energy.factors), spans);
}

/** Proxies have no largest term. The sum stands in, which tells as well whether two runs coincide. */
async function sumByProxies(job: Job, energy: PairEnergy, positions: Points, fixed: number): Promise<Totals> {
  const tree = new ProxyTree(energy.shapes);
  const boxOf = (part: Points) => tree.add(inTreeOrder(energy.metric.core, part.scaled(energy.factors)));
  const fresh = boxOf(positions.slice(fixed));
  const spans: number[] = [];
  tree.pairSpans(fresh, fresh, spans);
  if (fixed > 0) tree.pairSpans(fresh, boxOf(positions.slice(0, fixed)), spans);
  const points = new Points(energy.dimension, tree.weights.length, Float64Array.from(tree.coordinates));
  const [sum] = await sumOverSpans(job, energy, points, spans, tree.weights);
  return [sum, sum];
}

async function sumOverProjections(job: Job, energy: PairEnergy, positions: Points, fixed: number): Promise<Totals> {
  const totals: Totals = [0, 0];
  for (const axes of energy.subsets) {
    const way = energy.order === 2 && axes.length <= MOST_PROXY_AXES ? sumByProxies : sumOverAll;
    const [sum, largest] = await way(job, energy.projectedOnto(axes), positions.columns(axes), fixed);
    totals[0] += sum;
    totals[1] = Math.max(totals[1], largest);
  }
  return totals;
}

async function leastDistance(job: Job, { metric }: PairEnergy, positions: Points, fixed: number): Promise<number> {
  const runs = metric.embed(positions);
  // Each run finds itself first.
  const squares = await nearestSquaresPausing(job, runs, runs.slice(fixed), 2);
  return Math.sqrt(extremes(squares.columns([1]).data)[0]);
}

/** As `energy.value`, to which it is equal but for the proxies' errors. */
export async function scoreByPairs(job: Job, energy: PairEnergy, positions: Points, fixed: number): Promise<number> {
  const { count } = positions;
  const isFew = count <= FEW_RUNS;
  if (isFew && (count * (count - fixed) * energy.cost) / 2 <= WORK_BETWEEN_PAUSES)
    return energy.value(positions, fixed);
  if (energy.isEuclidean && energy.metric.embedsExactly) return leastDistance(job, energy, positions, fixed);
  const way = energy.kind === EnergyKind.Projections && !isFew && fixed < count ? sumOverProjections : sumOverAll;
  return energy.fromTotals(await way(job, energy, positions, fixed), count, fixed);
}
