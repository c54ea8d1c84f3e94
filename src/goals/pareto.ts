// Trade-offs among several losses, each of which is to be small.
import type { Core } from "../../bindings/core.js";
import { dot, extremes, indicesUpTo, sum } from "../base/points.js";
import { bestOf } from "../numeric/vectors.js";
import type { Goal } from "./goals.js";

type Losses = readonly number[];

/** The indices of the rows that no other beats in one loss without being worse in another. Of equal rows, the first. */
export function frontOf(rows: readonly Losses[]): number[] {
  const order = indicesUpTo(rows.length).filter((i) => rows[i].every(Number.isFinite));
  order.sort((a, b) => rows[a].reduce((first, loss, k) => first || loss - rows[b][k], 0));
  const front: number[] = [];
  for (const i of order) if (!front.some((j) => rows[j].every((loss, k) => loss <= rows[i][k]))) front.push(i);
  return front;
}

/** For each goal, the best loss and one that is no longer of interest. */
export interface Frame {
  ideal: number[];
  reference: number[];
}

/** The reference lies this share of the front's length beyond its ends, so that they count too (Ishibuchi and others 2018). */
const BEYOND = 0.1;
/** A front that is hardly more than a point counts as this share of all the rows' spread. */
const LEAST_LENGTH = 0.05;

/** A gain in one goal must be at least this share of what it costs in the others. */
const LEAST_RETURN = 0.1;

function frameAround(front: readonly Losses[], all: readonly Losses[]): Frame {
  const ends = indicesUpTo(all[0].length).map((k) => {
    const [least, greatest] = extremes(all.map((row) => row[k]).filter(Number.isFinite));
    const [best, worst] = front.length > 0 ? extremes(front.map((row) => row[k])) : [least, greatest];
    return [best, best + (1 + BEYOND) * (Math.max(worst - best, LEAST_LENGTH * (greatest - least)) || 1)];
  });
  return { ideal: ends.map(([best]) => best), reference: ends.map(([, end]) => end) };
}

/**
 * The indices of the front without its tails, where next to nothing is gained for a great loss (Ikeda, Kita and Kobayashi
 * 2001), and the frame around it. `all` show how far losses can differ.
 */
export function tradeOffsAmong(rows: readonly Losses[], all = rows): { front: number[]; frame: Frame } {
  const frameOf = (front: number[]) =>
    frameAround(
      front.map((i) => rows[i]),
      all,
    );
  const whole = frontOf(rows);
  const wide = frameOf(whole);
  const mixed = whole
    .map((i) => sharesIn(wide, rows[i]))
    .map((shares) => shares.map((share) => share + LEAST_RETURN * sum(shares)));
  const front = frontOf(mixed).map((k) => whole[k]);
  return { front, frame: frameOf(front) };
}

/** Each loss as a share of the way from the ideal to the reference. */
export const sharesIn = ({ ideal, reference }: Frame, losses: Losses): number[] =>
  losses.map((loss, k) => (loss - ideal[k]) / (reference[k] - ideal[k]));

/** Below this, a desirability's logarithm goes on along its tangent, so that a search far from the front has a slope. */
const LEAST_DESIRABILITY = 0.05;

/** A target is meant to be hit, so the first steps away from it cost most: its share counts by its root, from this offset. */
const NEAR_TARGET = 0.01;

const rootOf = (share: number): number =>
  share > 0 ? Math.sqrt(share + NEAR_TARGET) - Math.sqrt(NEAR_TARGET) : share / (2 * Math.sqrt(NEAR_TARGET));

/**
 * What a compromise makes large: the logarithm of the weighted geometric mean of the goals' desirabilities, each of which
 * falls from 1 at the ideal to 0 at the reference (Derringer and Suich 1980).
 */
export function desirability(core: Core, goals: readonly Goal[], frame: Frame, losses: Losses): number {
  const logs = sharesIn(frame, losses).map((share, k) => {
    const own = 1 - (goals[k].target === undefined ? share : rootOf(share) / rootOf(1));
    const held = Math.max(own, LEAST_DESIRABILITY);
    return core.log(held) + (own - held) / held;
  });
  const weights = goals.map(({ weight }) => weight);
  return dot(weights, logs) / sum(weights);
}

/** The index of the row that serves the goals best together. There must be one. */
export function compromiseAmong(core: Core, goals: readonly Goal[], rows: readonly Losses[]): number {
  const { front, frame } = tradeOffsAmong(rows);
  return front[bestOf(front.length, (k) => desirability(core, goals, frame, rows[front[k]]), -Infinity)];
}
