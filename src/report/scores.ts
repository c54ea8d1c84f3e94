import { extremes, Points } from "../base/points.js";
import type { Scored } from "../criteria/criterion.js";
import { measuresFor, scoresBy } from "../criteria/measures.js";
import { fillDistance } from "../measure/distances.js";
import type { Row } from "../problem/types.js";
import type { Scores } from "./picture.js";

/** `positions` and `rows` have the existing runs first, and `fixed` is their number. */
type Scorer = (positions: Points, rows: readonly Row[], fixed: number) => Promise<Scores>;

/**
 * Scores designs against one uniform sample of the region, so that they can be compared. `sampleRows` has the outputs
 * that formulas give there, and `options` those of the criteria.
 */
export function scorerFor(
  region: Pick<Scored, "job" | "metric" | "reference">,
  sampleRows: Row[],
  outputs: string[],
  options?: object,
): Scorer {
  const ranges = outputs.flatMap((name) => {
    const [least, greatest] = extremes(sampleRows.map((row) => Number(row[name])).filter(Number.isFinite));
    return greatest > least ? { name, least, width: greatest - least } : [];
  });
  const scaledOutputs = (rows: readonly Row[]): Points => {
    const scaled = rows.map((row) => ranges.map(({ name, least, width }) => (Number(row[name]) - least) / width));
    const finite = scaled.filter((point) => point.every(Number.isFinite));
    return Points.of(ranges.length, finite);
  };
  const reachable = scaledOutputs(sampleRows);
  return async (positions, rows, fixed) => {
    const scores = await scoresBy(measuresFor("report"), { ...region, positions, fixed }, options);
    const reached = scaledOutputs(rows);
    const hasOutputs = reached.data.length > 0 && reachable.count > 0;
    return { ...scores, outputFill: hasOutputs ? fillDistance(region.job.core, reached, reachable) : null };
  };
}

/** Each score's median over an odd number of designs. */
export function medianScores(all: readonly Scores[]): Scores {
  const median = (key: string) =>
    all.map((scores) => scores[key]).sort((a, b) => Number(a) - Number(b) || 0)[all.length >> 1];
  return Object.fromEntries(Object.keys(all[0]).map((key) => [key, median(key)]));
}
