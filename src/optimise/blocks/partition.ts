// Shares runs among blocks, so that each block is a small copy of the whole: swaps between blocks lower the crowding
// within them, and even out the levels (anticlustering: Späth 1986).

import type { Job } from "../../base/job.js";
import { sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { crowdingKernel, progressiveOrder, type Sequence } from "../order.js";
import { geometric } from "../pace.js";
import { Uses, unevenness } from "../uses.js";

/** Swaps that are tried: for each pair of runs, and for each run when only the levels count. */
const TRIES = { perPair: 30, evenPerRun: 1000, mostToEven: 3e6 };
/** Over the annealing, the temperature falls and the price of uneven levels rises between these. */
const SCHEDULE = { temperature: [0.1, 0.004], price: [0.02, 0.6], stages: 30 };
/** With fewer tries for each run, heat would only undo the start. */
const LEAST_TRIES_TO_ANNEAL = 100;
/** Warm enough to leave a dead end among the levels now and then. */
const EVENING_TEMPERATURE = 0.25;

/** Sizes that differ by at most one, the larger first. */
export const blockSizes = (n: number, count: number): number[] =>
  Array.from({ length: count }, (_, block) => Math.floor(n / count) + Number(block < n % count));

/** The runs of each block, if they are taken from the list in turn. */
export function inBlocks(runs: readonly number[], count: number): number[][] {
  let end = 0;
  return blockSizes(runs.length, count).map((size) => {
    end += size;
    return runs.slice(end - size, end);
  });
}

/** `price` is that of unevenness, in crowding. With none, only the levels count, until they are even. */
type Sweep = (tries: number, temperature: number, price?: number) => Promise<void>;

/** Its sweeps change `blocks` in place. */
function sweeper(job: Job, { traits, embedded }: Sequence, blocks: number[][], random: Random): Sweep {
  const uses = blocks.map((members) => new Uses(members.map((run) => traits[run])));
  const kernel = crowdingKernel(embedded, blocks.flat());
  const values = [...new Set(traits.flat())];
  /** How far the score of the uses is above its least. */
  let uneven = sum(values.map((value) => unevenness(uses.map((own) => own.of(value)))));

  function crowdingAdded(block: number, leaving: number, coming: number): number {
    let added = 0;
    for (const run of blocks[block]) if (run !== leaving) added += kernel(run, coming) - kernel(run, leaving);
    return added;
  }

  return async (tries, temperature, price) => {
    for (let k = 0; k < tries && (price !== undefined || uneven > 0); k++) {
      if (k % 64 === 0 && job.isPauseDue) await job.pause();
      if (k % 64 === 0 && price !== undefined && job.outOfTime()) return;
      const a = random.below(blocks.length);
      const b = (a + 1 + random.below(blocks.length - 1)) % blocks.length;
      const [p, q] = [random.below(blocks[a].length), random.below(blocks[b].length)];
      const [i, j] = [blocks[a][p], blocks[b][q]];
      const added = uses[a].addedBy(traits[i], traits[j]) + uses[b].addedBy(traits[j], traits[i]);
      if (price === Infinity && added > 0) continue;
      const change =
        price === undefined ? added : (added && price * added) + crowdingAdded(a, i, j) + crowdingAdded(b, j, i);
      if (change >= 0 && !(change < 20 * temperature && change < -temperature * job.core.log(random.next()))) continue;
      [blocks[a][p], blocks[b][q]] = [j, i];
      uneven += added;
      uses[a].replace(traits[i], traits[j]);
      uses[b].replace(traits[j], traits[i]);
    }
  };
}

/** The runs of each of `count` blocks. `work` is in units of about a nanosecond. */
export async function partition(job: Job, runs: Sequence, count: number, work: number): Promise<number[][]> {
  const n = runs.embedded.count;
  const random = job.random.fork();
  // Every stretch of a progressive order is fairly well spread.
  const blocks = inBlocks(await progressiveOrder(job, runs, random), count);
  if (count === 1 || count === n) return blocks;
  const sweep = sweeper(job, runs, blocks, random);
  const tryCost = 200 + 4 * (n / count) * (10 + 2 * runs.embedded.dimension);
  const tries = Math.min(TRIES.perPair * n * n, work / tryCost);
  const anneals = tries >= LEAST_TRIES_TO_ANNEAL * n;
  for (let stage = 0; anneals && stage < SCHEDULE.stages; stage++) {
    const age = stage / (SCHEDULE.stages - 1);
    const [temperature, price] = [geometric(job, SCHEDULE.temperature, age), geometric(job, SCHEDULE.price, age)];
    await sweep((0.8 * tries) / SCHEDULE.stages, temperature, price);
  }
  const evening = Math.min(TRIES.evenPerRun * n, TRIES.mostToEven) / 3;
  for (const temperature of [0, TRIES.evenPerRun * n <= TRIES.mostToEven ? EVENING_TEMPERATURE : 0, 0])
    await sweep(evening, temperature);
  await sweep(anneals ? 0.2 * tries : tries, 0, Infinity);
  return blocks;
}
