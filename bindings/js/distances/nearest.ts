import { lanes, square } from "./blocks.js";

/** The runs that `nearestToFour` found. */
export const nearestRuns = new Int32Array(4);

function note(lane: number, own: number, next: number, run: number): number {
  nearestRuns[lane] = run + +(next < own);
  return Math.min(own, next);
}

/**
 * For four points of a block, from `first` on: the least of their squared distances to the runs, each times its run's
 * factor, goes to `lanes`. Two runs at a time need six loads for eight terms, which was the quickest of the shapes tried.
 */
export function nearestToFour(
  blocks: Float64Array,
  first: number,
  dimension: number,
  runs: Float64Array,
  count: number,
  factors: Float64Array,
): void {
  let leastA = Number.MAX_VALUE;
  let leastB = Number.MAX_VALUE;
  let leastC = Number.MAX_VALUE;
  let leastD = Number.MAX_VALUE;
  for (let run = 0; run < count; run += 2) {
    const next = Math.min(run + 1, count - 1);
    let a0 = 0;
    let b0 = 0;
    let c0 = 0;
    let d0 = 0;
    let a1 = 0;
    let b1 = 0;
    let c1 = 0;
    let d1 = 0;
    for (let j = run * dimension, k = next * dimension, end = j + dimension, at = first; j < end; j++, k++, at += 8) {
      const x = runs[j];
      const y = runs[k];
      const a = blocks[at];
      const b = blocks[at + 1];
      const c = blocks[at + 2];
      const d = blocks[at + 3];
      a0 += square(a - x);
      b0 += square(b - x);
      c0 += square(c - x);
      d0 += square(d - x);
      a1 += square(a - y);
      b1 += square(b - y);
      c1 += square(c - y);
      d1 += square(d - y);
    }
    const own = factors[run];
    const other = factors[next];
    if (a0 * own < leastA || a1 * other < leastA) leastA = note(0, a0 * own, a1 * other, run);
    if (b0 * own < leastB || b1 * other < leastB) leastB = note(1, b0 * own, b1 * other, run);
    if (c0 * own < leastC || c1 * other < leastC) leastC = note(2, c0 * own, c1 * other, run);
    if (d0 * own < leastD || d1 * other < leastD) leastD = note(3, d0 * own, d1 * other, run);
  }
  lanes[0] = leastA;
  lanes[1] = leastB;
  lanes[2] = leastC;
  lanes[3] = leastD;
}
