// An order of runs in which every beginning stands for the whole: kernel herding (Chen, Welling and Smola 2010) for the
// first runs, and for the rest of a large design, the halves of a k-d tree in turn.

import type { Job } from "../base/job.js";
import { clamp, indicesWhere, type Points, squaredDistance } from "../base/points.js";
import type { Random } from "../base/random.js";
import { type RunTraits, Uses } from "./uses.js";

/** Herding takes time in the square of the runs. These are the coordinates that it may go over, and bounds on its runs. */
const HERDING = { work: 1e7, least: 32, most: 1000 };
/** After that, a run may come so many places early to keep the levels even. */
const LOOK_AHEAD = 24;
/** A cell is cut along the axis on which so many of its points vary most. */
const SAMPLED_FOR_CUT = 16;
/** The weight of a term that keeps near neighbours apart, which the distance alone does too weakly. */
const REPULSION = 0.3;

/** The runs to order, after `fixed` that are already made. */
export interface Sequence {
  embedded: Points;
  traits: readonly RunTraits[];
  fixed: number;
}

function widestAxis({ data, dimension }: Points, members: Int32Array): number {
  const stride = Math.ceil(members.length / SAMPLED_FOR_CUT);
  let [widest, most] = [0, -1];
  for (let axis = 0; axis < dimension; axis++) {
    let [total, squares, count] = [0, 0, 0];
    for (let k = 0; k < members.length; k += stride, count++) {
      const x = data[members[k] * dimension + axis];
      total += x;
      squares += x * x;
    }
    const spread = squares - (total * total) / count;
    if (spread > most) [widest, most] = [axis, spread];
  }
  return widest;
}

/** The new runs among `members`. Each comes from the half that has made the smaller share of its runs. */
function byHalves(sequence: Sequence, members: Int32Array, random: Random): number[] {
  const { embedded, fixed } = sequence;
  if (members.length <= 2) return [...members].filter((i) => i >= fixed);
  const { data, dimension } = embedded;
  const axis = widestAxis(embedded, members);
  members.sort((a, b) => data[a * dimension + axis] - data[b * dimension + axis]);
  const halves = [members.subarray(0, members.length >> 1), members.subarray(members.length >> 1)];
  const [low, high] = halves.map((half) => byHalves(sequence, half, random));
  const merged: number[] = [];
  for (let [a, b] = [low.length, high.length]; a + b > 0; ) {
    const lead = a - b + random.next() - 0.5;
    merged.push(lead > 0 ? low[low.length - a--] : high[high.length - b--]);
  }
  return merged;
}

/** How much two runs crowd each other. Its sum is the energy distance (Székely and Rizzo 2013), in units of that between these runs. */
export function crowdingKernel(embedded: Points, runs: readonly number[]): (i: number, j: number) => number {
  const unit = runs.reduce((total, i, k) => total + squaredDistance(embedded, i, runs[k >> 1]), 0) / runs.length || 1;
  return (i, j) => {
    const distance = Math.sqrt(squaredDistance(embedded, i, j) / unit);
    return REPULSION / (distance + 0.1) - distance;
  };
}

/** For each run of `head`, how much more crowded its place is by the runs so far than by an even share of all. */
function herdOf(embedded: Points, head: readonly number[], made: readonly number[]) {
  const all = [...made, ...head];
  const kernel = crowdingKernel(embedded, all);
  const crowding = new Float64Array(embedded.count);
  const usual = new Float64Array(embedded.count);
  for (const i of head) for (const j of all) if (i !== j) usual[i] += kernel(i, j) / (all.length - 1);
  let count = 0;
  const add = (run: number): void => {
    for (const i of head) crowding[i] += kernel(i, run);
    count++;
  };
  for (const run of made) add(run);
  return { add, score: (run: number): number => crowding[run] - (count + 1) * usual[run] };
}

/** The new runs' indices, from 0, in order. `share` is this sequence's part of the work that ordering may take. */
export async function progressiveOrder(job: Job, sequence: Sequence, random: Random, share = 1): Promise<number[]> {
  const { embedded, traits, fixed } = sequence;
  const { count, dimension } = embedded;
  const affordable = Math.floor(Math.sqrt((share * HERDING.work) / (dimension + 4)));
  const most = clamp(affordable, HERDING.least, HERDING.most);
  const queue =
    count - fixed > most && dimension > 0
      ? byHalves(sequence, random.permutation(count), random)
      : indicesWhere(count, (i) => i >= fixed);
  const head = queue.slice(0, most);
  const herd = herdOf(embedded, head, [...random.permutation(fixed).subarray(0, most)]);
  const [totals, uses] = [new Uses(traits), new Uses(traits.slice(0, fixed))];

  for (let next = 0; next < queue.length; next++) {
    const isHerded = next < head.length;
    const end = isHerded ? head.length : Math.min(next + LOOK_AHEAD, queue.length);
    let best = { at: next, excess: Infinity, score: Infinity };
    for (let at = next; at < end && (isHerded || best.excess > 0); at++) {
      // By how many uses the run's values are already past their shares.
      let excess = 0;
      for (const value of traits[queue[at]])
        excess += Math.max(uses.of(value) - Math.floor((totals.of(value) * (fixed + next)) / count), 0);
      const score = isHerded ? herd.score(queue[at]) : 0;
      if (excess < best.excess || (excess === best.excess && score < best.score)) best = { at, excess, score };
    }
    const run = queue[best.at];
    queue.copyWithin(next + 1, next, best.at)[next] = run;
    uses.add(traits[run]);
    if (isHerded) herd.add(run);
    if (job.isPauseDue) await job.pause();
  }
  return queue.map((run) => run - fixed);
}
