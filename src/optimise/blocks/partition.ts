// Shares runs among blocks, so that each block is a small copy of the whole: swaps between blocks lower the crowding
// within them, and even out the levels (anticlustering: Späth 1986).
import type { Job } from "../../base/job.js";
import { Points, sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { crowdingKernel, progressiveOrder, type Sequence } from "../order.js";
import { usesAmong, valueCount } from "../traits.js";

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

class Swaps {
  private readonly uses: Points;
  private readonly kernel: (i: number, j: number) => number;
  /** How far the sum of the squared uses is above its least. */
  private unevenness: number;

  constructor(
    private readonly job: Job,
    private readonly runs: Sequence,
    private readonly blocks: number[][],
    private readonly random: Random,
  ) {
    const { traits, embedded } = runs;
    const size = valueCount(traits);
    const usesIn = (members: readonly number[]) =>
      usesAmong(
        members.map((run) => traits[run]),
        size,
      );
    this.uses = Points.of(size, blocks.map(usesIn));
    this.kernel = crowdingKernel(embedded, blocks.flat());
    const squares = (counts: ArrayLike<number>) => sum(Array.from(counts, (count) => count * count));
    const least = usesAmong(traits, size).map((total) => squares(blockSizes(total, blocks.length)));
    this.unevenness = squares(this.uses.data) - sum(least);
  }

  private unevennessAdded(a: number, b: number, i: number, j: number): number {
    const { data, dimension } = this.uses;
    const [own, other] = [this.runs.traits[i], this.runs.traits[j]];
    let added = 0;
    for (let t = 0; t < own.length; t++) {
      if (own[t] === other[t]) continue;
      const gained = data[a * dimension + other[t]] + data[b * dimension + own[t]];
      added += 2 * (gained - data[a * dimension + own[t]] - data[b * dimension + other[t]]) + 4;
    }
    return added;
  }

  private crowdingAdded(block: number, leaving: number, coming: number): number {
    let added = 0;
    for (const run of this.blocks[block])
      if (run !== leaving) added += this.kernel(run, coming) - this.kernel(run, leaving);
    return added;
  }

  private move(run: number, from: number, to: number): void {
    const { data, dimension } = this.uses;
    for (const value of this.runs.traits[run]) {
      data[from * dimension + value]--;
      data[to * dimension + value]++;
    }
  }

  /** `price` is that of unevenness, in crowding. With none, only the levels count, until they are even. */
  async sweep(tries: number, temperature: number, price?: number): Promise<void> {
    const { job, blocks, random } = this;
    for (let k = 0; k < tries && (price !== undefined || this.unevenness > 0); k++) {
      if (k % 64 === 0 && job.isPauseDue) await job.pause();
      if (k % 64 === 0 && price !== undefined && job.outOfTime()) return;
      const a = random.below(blocks.length);
      const b = (a + 1 + random.below(blocks.length - 1)) % blocks.length;
      const [p, q] = [random.below(blocks[a].length), random.below(blocks[b].length)];
      const [i, j] = [blocks[a][p], blocks[b][q]];
      const added = this.unevennessAdded(a, b, i, j);
      if (price === Infinity && added > 0) continue;
      const change =
        price === undefined
          ? added
          : (added && price * added) + this.crowdingAdded(a, i, j) + this.crowdingAdded(b, j, i);
      if (change >= 0 && !(change < 20 * temperature && change < -temperature * job.core.log(random.next()))) continue;
      [blocks[a][p], blocks[b][q]] = [j, i];
      this.unevenness += added;
      this.move(i, a, b);
      this.move(j, b, a);
    }
  }
}

/** The runs of each of `count` blocks. `work` is in units of about a nanosecond. */
export async function partition(job: Job, runs: Sequence, count: number, work: number): Promise<number[][]> {
  const n = runs.embedded.count;
  const random = job.random.fork();
  // Every stretch of a progressive order is fairly well spread.
  const blocks = inBlocks(await progressiveOrder(job, runs, random), count);
  if (count === 1 || count === n) return blocks;
  const swaps = new Swaps(job, runs, blocks, random);
  const tryCost = 200 + 4 * (n / count) * (10 + 2 * runs.embedded.dimension);
  const tries = Math.min(TRIES.perPair * n * n, work / tryCost);
  const anneals = tries >= LEAST_TRIES_TO_ANNEAL * n;
  for (let stage = 0; anneals && stage < SCHEDULE.stages; stage++) {
    const [temperature, price] = [SCHEDULE.temperature, SCHEDULE.price].map(
      ([from, to]) => from * job.core.pow(to / from, stage / (SCHEDULE.stages - 1)),
    );
    await swaps.sweep((0.8 * tries) / SCHEDULE.stages, temperature, price);
  }
  const evening = Math.min(TRIES.evenPerRun * n, TRIES.mostToEven) / 3;
  for (const temperature of [0, TRIES.evenPerRun * n <= TRIES.mostToEven ? EVENING_TEMPERATURE : 0, 0])
    await swaps.sweep(evening, temperature);
  await swaps.sweep(anneals ? 0.2 * tries : tries, 0, Infinity);
  return blocks;
}
