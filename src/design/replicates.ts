// Runs that repeat others, so that the noise can be told from a model's faults.

import { groupsOf, indicesUpTo, type Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import { bestOf } from "../numeric/vectors.js";
import { replicatesOf } from "../results/replicates.js";
import type { Arranged } from "./arrange.js";
import type { Layout } from "./layout.js";

/**
 * How often each run is made, with so many repeats in all. A repeat is in the block of its run. It goes to the smallest block,
 * and there to each run in turn.
 */
export function copiesIn(blocks: readonly (readonly number[])[], replicates: number): number[] {
  const sizes = blocks.map(({ length }) => length);
  const copies = Array<number>(sum(sizes)).fill(1);
  for (let k = 0; k < replicates; k++) {
    const block = bestOf(sizes.length, (b) => -sizes[b], -Infinity);
    copies[blocks[block][sizes[block]++ % blocks[block].length]]++;
  }
  return copies;
}

/** The runs, and then their repeats. */
export const withCopies = (runs: readonly number[], copies: readonly number[]): number[] => [
  ...runs,
  ...runs.flatMap((run) => Array<number>(copies[run] - 1).fill(run)),
];

/** A finished design with its first runs repeated, at the end of their block. With `random`, each block is then shuffled. */
export function replicated<Runs extends Layout>(layout: Runs, replicates: number, random?: Random): Runs {
  const { points, values, blocks } = layout;
  const groups = groupsOf(blocks ?? Array(points.count).fill(1));
  const copies = copiesIn(groups, replicates);
  const runs = groups
    .map((own) => withCopies(own, copies))
    .flatMap((own) => (random ? Array.from(random.permutation(own.length), (k) => own[k]) : own));
  return {
    ...layout,
    points: points.take(runs),
    values: values?.take(runs),
    blocks: blocks && runs.map((run) => blocks[run]),
  };
}

/** The number of runs that repeat another in their block. */
export const replicatesIn = ({ design, blocks = [indicesUpTo(design.count)] }: Arranged): number =>
  sum(blocks.map((runs) => runs.length - design.points.take(runs).firstOccurrences().length));

/** The groups of rows that have the same values. */
export const repeatsAmong = (values: Points): number[][] => replicatesOf(values).filter(({ length }) => length > 1);
