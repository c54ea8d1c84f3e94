// A process on n runs takes time in n³. So a large design is cut into patches, each with a process of its own.
// The cuts are random, and their effect on the runs beside them evens out over many draws.
import { indicesUpTo, type Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { Lengths } from "./process.js";

/** Indices of runs, and of the reference points among them. */
export interface Patch {
  runs: number[];
  reference: number[];
}

/** A patch's widths, and the place of a cut, are judged from so many of its runs. */
const SAMPLED = 15;

/** Across the coordinate that is widest in units of its length, near the middle. */
function cut(lengths: Lengths, runs: Points, patch: Patch, random: Random): [column: number, at: number] {
  const { columns, inverseLengths } = lengths;
  const sampled = Array.from({ length: SAMPLED }, () => patch.runs[random.below(patch.runs.length)] * runs.dimension);
  let [widest, choice] = [-1, columns[0]];
  for (const column of columns) {
    let squares = 0;
    for (let k = 1; k < SAMPLED; k++) {
      const gap = (runs.data[sampled[k] + column] - runs.data[sampled[k - 1] + column]) * inverseLengths[column];
      squares += gap * gap;
    }
    if (squares > widest) [widest, choice] = [squares, column];
  }
  const values = Float64Array.from(sampled, (row) => runs.data[row + choice]).sort();
  const middle = values[SAMPLED >> 1];
  // Between two values that differ, since levels and steps give many ties.
  const other = values.find((value) => value > middle) ?? values.findLast((value) => value < middle) ?? middle;
  return [choice, (middle + other) / 2];
}

export function patchesOf(
  lengths: Lengths,
  runs: Points,
  reference: Points,
  mostRuns: number,
  random: Random,
): Patch[] {
  const open: Patch[] = [{ runs: indicesUpTo(runs.count), reference: indicesUpTo(reference.count) }];
  const patches: Patch[] = [];
  for (let patch = open.pop(); patch; patch = open.pop()) {
    if (patch.reference.length === 0) continue;
    if (patch.runs.length <= mostRuns) {
      patches.push(patch);
      continue;
    }
    const [column, at] = cut(lengths, runs, patch, random);
    const halves = (isBelow: (points: Points, index: number, place: number) => boolean): Patch[] => {
      const parts: Patch[] = [0, 1].map(() => ({ runs: [], reference: [] }));
      patch.runs.forEach((i, place) => void parts[Number(isBelow(runs, i, place))].runs.push(i));
      patch.reference.forEach((i, place) => void parts[Number(isBelow(reference, i, place))].reference.push(i));
      return parts;
    };
    const parts = halves(({ data, dimension }, i) => data[i * dimension + column] < at);
    // Runs that all coincide in these lengths can be halved in any way.
    open.push(...(parts.every((part) => part.runs.length > 0) ? parts : halves((_, __, place) => place % 2 === 0)));
  }
  return patches;
}

export const pointsOf = (patch: Patch, runs: Points, reference: Points): [runs: Points, reference: Points] =>
  patch.runs.length === runs.count ? [runs, reference] : [runs.take(patch.runs), reference.take(patch.reference)];
