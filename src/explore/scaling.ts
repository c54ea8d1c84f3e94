/** What counts as a distance of 1 in each output: its range, its standard deviation, or its own unit. */
export type OutputScale = "range" | "sd" | "none";

/** The spread of values that come one by one (Welford 1962). */
export class SpreadTally {
  private count = 0;
  private least = Infinity;
  private greatest = -Infinity;
  private mean = 0;
  /** The sum of squared deviations, in shares of the range, so that no square overflows or vanishes. */
  private squares = 0;

  add(value: number): void {
    const before = this.greatest - this.least;
    this.least = Math.min(this.least, value);
    this.greatest = Math.max(this.greatest, value);
    const [range, deviation] = [this.greatest - this.least, value - this.mean];
    this.mean += deviation / ++this.count;
    if (range > 0)
      this.squares =
        this.squares * (before / range) * (before / range) + (deviation / range) * ((value - this.mean) / range);
  }

  /** The length that counts as 1. Values that are all alike keep their own unit. */
  spread(scale: OutputScale): number {
    const range = this.greatest - this.least;
    if (scale === "none" || !(range > 0)) return 1;
    return scale === "range" ? range : range * Math.sqrt(this.squares / (this.count - 1));
  }
}

export function spreadOf(values: readonly number[], scale: OutputScale): number {
  const tally = new SpreadTally();
  for (const value of values) tally.add(value);
  return tally.spread(scale);
}
