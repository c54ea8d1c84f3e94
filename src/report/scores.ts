import type { Job } from "../base/job.js";
import { extremes, Points } from "../base/points.js";
import { measuresFor, scoresBy } from "../criteria/measures.js";
import { fillDistance } from "../measure/distances.js";
import type { Metric } from "../measure/metric.js";
import type { Row } from "../problem/types.js";
import type { Scores } from "./picture.js";

/** Scores designs against one uniform sample of the region, so that they can be compared. */
export class Scorer {
  private readonly ranges: { name: string; least: number; width: number }[];

  constructor(
    private readonly job: Job,
    private readonly metric: Metric,
    /** The sample's positions in the cube. */
    private readonly reference: Points,
    /** The sample's rows, which have the outputs that formulas give. */
    private readonly referenceRows: readonly Row[],
    outputs: readonly string[],
  ) {
    this.ranges = outputs
      .map((name) => {
        const [least, greatest] = extremes(referenceRows.map((row) => Number(row[name])).filter(Number.isFinite));
        return { name, least, width: greatest - least };
      })
      .filter(({ width }) => width > 0);
  }

  private scaledOutputs(rows: readonly Row[]): Points {
    const scaled = rows.map((row) => this.ranges.map(({ name, least, width }) => (Number(row[name]) - least) / width));
    return Points.of(
      this.ranges.length,
      scaled.filter((point) => point.every(Number.isFinite)),
    );
  }

  private fill(design: Points, reference: Points): number | null {
    return design.data.length > 0 && reference.count > 0 ? fillDistance(this.job.core, design, reference) : null;
  }

  /** `positions` and `rows` have the existing runs first, and `fixed` is their number. */
  async score(positions: Points, rows: readonly Row[], fixed: number): Promise<Scores> {
    const { job, metric, reference } = this;
    return {
      ...(await scoresBy(measuresFor("report"), { job, metric, positions, fixed, reference })),
      outputFill: this.fill(this.scaledOutputs(rows), this.scaledOutputs(this.referenceRows)),
    };
  }
}

/** Each score's median over an odd number of designs. */
export function medianScores(all: readonly Scores[]): Scores {
  const median = (key: string) =>
    all.map((scores) => scores[key]).sort((a, b) => Number(a) - Number(b) || 0)[all.length >> 1];
  return Object.fromEntries(Object.keys(all[0]).map((key) => [key, median(key)]));
}
