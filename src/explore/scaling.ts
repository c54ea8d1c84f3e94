import { extremes, sum } from "../base/points.js";

/** What counts as a distance of 1 in each output: its range, its standard deviation, or its own unit. */
export type OutputScale = "range" | "sd" | "none";

/** The length that counts as 1 among these values. Values that are all alike keep their own unit. */
export function spreadOf(values: readonly number[], scale: OutputScale): number {
  if (scale === "none") return 1;
  const [least, greatest] = extremes(values);
  const range = greatest - least;
  if (!(range > 0)) return 1;
  if (scale === "range") return range;
  // In shares of the range, so that no square overflows or vanishes.
  const shares = values.map((value) => (value - least) / range);
  const mean = sum(shares) / shares.length;
  return range * Math.sqrt(sum(shares.map((share) => (share - mean) * (share - mean))) / (shares.length - 1));
}
