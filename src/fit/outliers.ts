// Slips strike runs at random, wherever they lie. So odd results that lie together, or at a cliff, are no outliers.
import type { Core } from "../../bindings/core.js";
import type { Job } from "../base/job.js";
import { countsOf, extremes, groupsOf, indicesUpTo, indicesWhere, Points, pairsOf } from "../base/points.js";
import { blockOffsets, type Model, withNoise } from "../surrogate/model.js";
import type { Observations } from "../surrogate/observations.js";
import { type Posterior, type Sampling, sampleModels } from "../surrogate/posterior.js";
import { predict } from "../surrogate/predictor.js";
import { warping } from "../surrogate/warp.js";

/** A run is named as an outlier from this probability on. */
export const NAMED_OUTLIER = 0.5;
/** Odd results lie together if chance would put them so close less often than this. */
const BY_CHANCE = 0.1;
/** Pairs of variables are searched if there are no more variables than this, and so many odd runs serve as centres. */
const [MOST_PAIRED, MOST_CENTRES] = [12, 12];
/**
 * Within `reach` of a run, as a share of a variable's span, a cliff rises by `height` of the results' range. A result that is
 * more `deviations` off is on a slope that the runs have resolved. It may lie beyond the others by `slack` of their range.
 */
const CLIFF = { reach: 0.1, height: 0.35, deviations: 25, slack: 0.04 };
/** Each time that odd results are vouched for, the models are sampled again. */
const MOST_SAMPLINGS = 3;

/** The runs that no others can contradict: the only one of a level, and all if most results are the same, as counts of defects are. */
function beyondDoubt({ points, values }: Observations): number[] {
  if (2 * extremes([...countsOf(values).values()])[1] > values.length) return indicesUpTo(points.count);
  return indicesUpTo(points.dimension).flatMap((column) => {
    const groups = groupsOf(points.column(column));
    return groups.length === 2 ? groups.filter((runs) => runs.length === 1).flat() : [];
  });
}

/** The runs nearest to `centre` in these coordinates, as far out as the odd ones among them are least likely by chance. */
function scan(points: Points, columns: number[], centre: number, odd: ReadonlySet<number>) {
  const [{ count, dimension, data }, own] = [points, points.row(centre)];
  const gaps = new Float64Array(count);
  for (const c of columns)
    for (let run = 0; run < count; run++) gaps[run] += Math.abs(data[run * dimension + c] - own[c]);
  const order = indicesWhere(count, (run) => run !== centre).sort((a, b) => gaps[a] - gaps[b]);
  let best = { chance: 1, size: 0 };
  let found = 0;
  for (const [k, run] of order.entries()) {
    found += Number(odd.has(run));
    if (found === 0 || gaps[order[k + 1]] === gaps[run]) continue;
    // A bound on the chance that so many of the other odd runs fall among k + 1 runs.
    let chance = 1;
    for (let j = 0; j < found; j++) chance *= ((odd.size - 1 - j) / (j + 1)) * ((k + 1 - j) / (count - 1 - j));
    if (chance < best.chance) best = { chance, size: k + 1 };
  }
  return { chance: best.chance, runs: [centre, ...order.slice(0, best.size)] };
}

/** The runs around odd results that lie together: in one variable, in two, or in all (a scan statistic: Kulldorff 1997). */
function vouchedFor({ points, clusters }: Observations, variables: number[][], odd: number[]): number[] {
  const pairs = variables.length > MOST_PAIRED ? [] : pairsOf(variables).map((pair) => pair.flat());
  const subspaces = [...variables, ...pairs, ...(variables.length > 2 ? [variables.flat()] : [])];
  const [centres, set] = [odd.slice(0, MOST_CENTRES), new Set(odd)];
  const scans =
    odd.length < 2 ? [] : subspaces.flatMap((columns) => centres.map((centre) => scan(points, columns, centre, set)));
  const repeats = groupsOf(clusters ?? []);
  return [
    ...scans.flatMap(({ chance, runs }) => (chance * subspaces.length < BY_CHANCE ? runs : [])),
    ...repeats.filter((runs) => runs.length > 1 && runs.every((run) => set.has(run))).flat(),
  ];
}

/** Whether the model is steep and unsure at a run whose result is like others': it may have put a cliff in the wrong place. */
function isAtCliff(core: Core, model: Model, { points, values, blocks }: Observations, run: number): boolean {
  const point = points.row(run);
  const numbers = model.inputs.variables.filter((columns) => columns.length === 1).flat();
  const probes = numbers.flatMap((c) => [-1, 1].map((side) => point.with(c, point[c] + side * CLIFF.reach)));
  const { means, deviations } = predict(core, model, Points.of(point.length, [point, ...probes]));
  const offset = blocks ? blockOffsets(model)[[...new Set(Array.from(blocks))].indexOf(blocks[run])] : 0;
  const miss = Math.abs(warping(core, model.warp).apply(values[run]) - offset - means[0]);
  const [low, high] = extremes(means);
  const [least, greatest] = extremes(values.filter((_, other) => other !== run));
  return (
    high - low > CLIFF.height &&
    miss < CLIFF.deviations * withNoise(model, deviations[0]) &&
    Math.max(least - values[run], values[run] - greatest) < CLIFF.slack * (greatest - least)
  );
}

/** Samples models, in which a run may be an outlier unless others vouch for it. */
export async function sampleRobustly(
  job: Job,
  observations: Observations,
  estimation: Sampling & { axes: number[] },
): Promise<Posterior> {
  const { points, clusters } = observations;
  const sizes = countsOf(Array.from(clusters ?? []));
  const variables = groupsOf(estimation.axes);
  const mayBeOutlier = new Uint8Array(points.count).fill(1);
  for (let round = 1, vouched = beyondDoubt(observations); ; round++) {
    for (const run of vouched) mayBeOutlier[run] = 0;
    const posterior = await sampleModels(job, observations, { ...estimation, mayBeOutlier });
    const odd = indicesWhere(points.count, (run) => posterior.outliers[run] > NAMED_OUTLIER);
    const model = posterior.models[posterior.models.length - 1];
    // Replicates tell better than any model.
    const isAlone = (run: number) => !clusters || sizes.get(clusters[run]) === 1;
    const atCliffs = odd.filter((run) => isAlone(run) && isAtCliff(job.core, model, observations, run));
    vouched = [...atCliffs, ...vouchedFor(observations, variables, odd)];
    if (vouched.length === 0 || round === MOST_SAMPLINGS) return posterior;
  }
}
