import type { Job } from "../base/job.js";
import { Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import { Evaluated, evaluate, type Region } from "../problem/region.js";

const CHUNK = 2048;

export function randomPoints(random: Random, dimension: number, count: number): Points {
  const points = new Points(dimension, count);
  for (let at = 0; at < points.data.length; at++) points.data[at] = random.next();
  return points;
}

/** One point in each of `count` equal slices of every axis (McKay, Beckman and Conover 1979). */
export function latinHypercube(random: Random, dimension: number, count: number): Points {
  const points = new Points(dimension, count);
  for (let axis = 0; axis < dimension; axis++) {
    for (const [i, slice] of random.permutation(count).entries())
      points.data[i * dimension + axis] = (slice + random.next()) / count;
  }
  return points;
}

/** The draws that `count` feasible points take at the rate so far. It leans to hope, so that an unlucky start ends no search. */
export const drawsNeeded = (count: number, found: number, draws: number): number =>
  (count * draws) / (found + 2 * Math.sqrt(found) + 2);

/**
 * Independent uniform points of the region: `count` of them, or fewer if the share of feasible draws
 * shows that `mostDraws` will not be enough.
 */
export async function rejectionSample(
  job: Job,
  region: Region,
  random: Random,
  count: number,
  mostDraws: number,
): Promise<Evaluated> {
  const parts: Evaluated[] = [];
  let found = 0;
  for (let draws = 0; found < count && !job.shouldStopSearching(); ) {
    if (draws > 0 && drawsNeeded(count, found, draws) > mostDraws) break;
    const size = Math.min(CHUNK, Math.ceil(((count - found) * (draws + 1)) / (found + 1)), job.evaluationsLeft);
    const feasible = (await evaluate(job.core, region, randomPoints(random, region.dimension, size))).feasible();
    parts.push(feasible);
    found += feasible.count;
    draws += size;
    await job.pause();
  }
  return Evaluated.none(region)
    .concat(...parts)
    .first(count);
}
