// A truncated distribution as a table of its quantiles, with a cubic between each two (Hörmann and Leydold 2003). Reading it
// takes only arithmetic, so it is fast, and the same on every engine.
import { cubicBetween, probabilityOf, quantileOf } from "../../../bindings/js/region/quantiles.js";
import type { Law } from "./families.js";

/** The probability beyond the cut of a tail that has no end: six deviations of a normal distribution. */
const CUT_TAIL = 1e-9;
/** The error in probability that a cubic may have: a share of the nearer tail, and a floor above rounding. */
const TOLERANCE = { relative: 1e-8, absolute: 1e-13 };
/** A cubic is tried off its middle, where symmetry would hide its error, and spans no more probability than this. */
const [TRIED_AT, WIDEST_PIECE] = [0.4, 1 / 64];

/** A piece is nearly straight, so that a few corrections invert it. */
const MOST_BEND = 0.005;

/** The probability between two values, from the tail that keeps its digits. */
export function massBetween(law: Law, low: number, high: number): number {
  const [[belowLow, aboveLow], [belowHigh, aboveHigh]] = [law.tails(low), law.tails(high)];
  return belowLow < 0.5 ? belowHigh - belowLow : aboveLow - aboveHigh;
}

/** The range without the far ends of its tails. */
export function withTailsCut(law: Law, low: number, high: number): [number, number] {
  const negligible = CUT_TAIL * massBetween(law, low, high);
  const cut = (end: number, sign: number): number => {
    const isBeyond = (x: number) => massBetween(law, Math.min(x, end), Math.max(x, end)) <= negligible;
    const step = (length: number) => Math.min(Math.max(law.middle + length, low), high);
    let [inner, outer] = [step(0), step(0)];
    for (let length = law.width; isBeyond(inner); length *= 2) inner = step(-sign * length);
    for (let length = law.width; !isBeyond(outer); length *= 2) outer = step(sign * length);
    for (let x = inner / 2 + outer / 2; sign * inner < sign * x && sign * x < sign * outer; x = inner / 2 + outer / 2) {
      if (isBeyond(x)) outer = x;
      else inner = x;
    }
    return outer;
  };
  return [cut(low, -1), cut(high, 1)];
}

export class Quantiles {
  /** As assembly/region/quantiles.ts lays it out. */
  readonly table: Float64Array;

  constructor(law: Law, low: number, high: number) {
    const mass = massBetween(law, low, high);
    const [below, above] = law.tails(low);
    const knotAt = (x: number): number[] => {
      const tails = law.tails(x);
      return [(below < 0.5 ? tails[0] - below : above - tails[1]) / mass, x, mass / (law.density(x) || 0)];
    };
    const table = [0, ...knotAt(low)];
    const pair = new Float64Array(6);
    for (const ahead = [knotAt(high)]; ahead.length > 0; ) {
      const [left, right] = [table.slice(-3), ahead[ahead.length - 1]];
      const tried = knotAt(left[1] + TRIED_AT * (right[1] - left[1]));
      const [probability, x, slope] = tried;
      pair.set([...left, ...right]);
      const miss = Math.abs(cubicBetween(pair, 0, probability) - x);
      const allowed = TOLERANCE.relative * Math.min(probability, 1 - probability) + TOLERANCE.absolute;
      const span = right[0] - left[0];
      const isClose = span <= WIDEST_PIECE && miss <= allowed * slope + 1e-15 * Math.abs(x) && slope < Infinity;
      const isStraight = Math.abs((probability - left[0]) / span - TRIED_AT) <= MOST_BEND;
      if (
        (isClose && (isStraight || right[1] - left[1] < 1e-13 * Math.abs(x))) ||
        !(span > TOLERANCE.absolute && x > left[1] && x < right[1])
      ) {
        table.push(Math.max(right[0], left[0]), right[1], right[2]);
        ahead.pop();
      } else ahead.push(tried);
    }
    table[0] = (table.length - 1) / 3;
    this.table = Float64Array.from(table);
  }

  valueAt(probability: number): number {
    return quantileOf(this.table, 0, probability);
  }

  probabilityBelow(value: number): number {
    return probabilityOf(this.table, 0, value);
  }

  /** The probability below a range, and that within it. On a grid, each value stands for half a step to either side. */
  stretch(min: number, max: number, step = 0): [start: number, span: number] {
    const start = this.probabilityBelow(min - step / 2);
    return [start, this.probabilityBelow(max + step / 2) - start];
  }
}
