// What is known of one quantity at many settings. Each has a few quantiles, and between them the quantity is linear in the
// normal score. That follows a warped normal distribution closely, and has closed forms far into the tails.

/** The normal scores of the quantiles are multiples of this, which is near that of a probability of 0.9. */
const STEP = 1.3;
export const SCORES = [-2, -1, 0, 1, 2].map((steps) => steps * STEP);
const [COUNT, MIDDLE] = [SCORES.length, SCORES.length >> 1];

/** E[max(z + Z, 0)] for a standard normal Z. */
export type Excess = (z: number) => number;

export class Quantiles {
  /** `data` has a rising row for each setting. No slope is less than `leastSlope`, so that what is certain has tails too. */
  constructor(
    private readonly data: Float64Array,
    private readonly leastSlope: number,
    private readonly excess: Excess,
  ) {}

  median(i: number): number {
    return this.data[i * COUNT + MIDDLE];
  }

  /** Between quantile k and the next. The outermost stretches go on for ever. */
  private slope(i: number, k: number): number {
    return Math.max((this.data[i * COUNT + k + 1] - this.data[i * COUNT + k]) / STEP, this.leastSlope);
  }

  /** About the standard deviation. */
  deviation(i: number): number {
    return (this.data[i * COUNT + MIDDLE + 1] - this.data[i * COUNT + MIDDLE - 1]) / (2 * STEP);
  }

  /** The normal score of the probability that the quantity is below the threshold. */
  scoreOf(i: number, threshold: number): number {
    let rest = threshold - this.median(i);
    const inner = rest < 0 ? MIDDLE - 1 : MIDDLE;
    const [slope, side] = [this.slope(i, inner), rest < 0 ? -1 : 1];
    if (Math.abs(rest) <= STEP * slope) return rest / slope;
    rest -= side * STEP * slope;
    return side * STEP + rest / this.slope(i, inner + side);
  }

  /** E[max(threshold − quantity, 0)], which is the integral of the probability up to the threshold. */
  shortfall(i: number, threshold: number): number {
    const score = this.scoreOf(i, threshold);
    let total = 0;
    for (let k = 0, below = 0; ; k++) {
      const isLast = k === COUNT - 2 || score <= SCORES[k + 1];
      const upTo = this.excess(isLast ? score : SCORES[k + 1]);
      total += this.slope(i, k) * (upTo - below);
      if (isLast) return total;
      below = upTo;
    }
  }

  /** E[max(reach − |quantity|, 0)]. */
  shortfallOfSize(i: number, reach: number): number {
    if (reach <= 0) return 0;
    return Math.max(this.shortfall(i, reach) - 2 * this.shortfall(i, 0) + this.shortfall(i, -reach), 0);
  }

  mean(i: number): number {
    let mean = this.median(i);
    for (let k = 1; k < COUNT - 1; k++)
      mean += (this.slope(i, k) - this.slope(i, k - 1)) * this.excess(-Math.abs(SCORES[k]));
    return mean;
  }

  /** E|quantity|. */
  meanSize(i: number): number {
    return this.mean(i) + 2 * this.shortfall(i, 0);
  }
}
