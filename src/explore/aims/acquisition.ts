// A local search for the feasible point with the highest value of an acquisition function.

import { Field } from "../../../bindings/records.js";
import { clamp, dot, Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { solveInPlace } from "../../numeric/cholesky.js";
import { bestOf, distance, single } from "../../numeric/vectors.js";
import type { History } from "../history.js";
import { type Axis, axesOf, moved } from "../input-space.js";

export interface AcquisitionValues {
  scores: Float64Array;
  /** Smooth quantities, near whose zeros the score falls steeply. A change of 1 is a small one. */
  walls: Float64Array[];
}

/** It scores points in the coordinates of the history's `modelMetric`. */
export type Acquisition = (places: Points) => AcquisitionValues;

export interface ScoredPoint {
  point: Float64Array;
  score: number;
}

/** A search is made for every run, so it is cut short. */
const MOST_ROUNDS = 16;
/** The search ends after two rounds in a row that gain less than this. Scores are logarithms. */
const LEAST_GAIN = 0.02;
/** The step of the central differences that give slopes. */
const PROBE = 1e-4;
/** Each round tries uphill steps of so many times its radius, and some random ones. */
const [REACHES, RANDOM_STEPS] = [[0.1, 0.35, 1, 3], 8];
/** The radius follows the winning step, a little `ahead` and within a factor of `change`. With no winner it falls by `failure`. */
const RADIUS = { ahead: 1.5, change: 3, failure: 8, most: 0.5 };

export class AcquisitionSearch {
  /** The numeric axes. */
  private readonly axes: Axis[];

  constructor(
    private readonly history: History,
    private readonly acquisition: Acquisition,
    private readonly random: Random,
  ) {
    this.axes = axesOf(history.modelMetric).filter(({ hasLevels }) => !hasLevels);
  }

  private placesOf(points: Points): Points {
    return this.history.space.embed(points, this.history.modelMetric);
  }

  /** −Infinity for a point that has been run. */
  scoresOf(points: Points): Float64Array {
    const { distances } = this.history.locate(points);
    return this.acquisition(this.placesOf(points)).scores.map((score, i) => (distances[i] > 0 ? score : -Infinity));
  }

  /** The steepest steps within ellipsoids that are thin across the near walls, so that they run along them (Dikin 1967). */
  private uphill(point: Float64Array, radius: number): Float64Array[] {
    const { axes } = this;
    const { cube } = this.history.space.compiled;
    const probes = this.placesOf(single(point)).take(new Int32Array(2 * axes.length + 1));
    const width = Math.min(PROBE, radius / 10);
    for (const [j, { column }] of axes.entries()) {
      probes.row(2 * j + 1)[column] += width;
      probes.row(2 * j + 2)[column] -= width;
    }
    const { scores, walls } = this.acquisition(probes);
    const slopesOf = (values: Float64Array, per = 1) =>
      Float64Array.from(axes, (_, j) => (values[2 * j + 1] - values[2 * j + 2]) / (2 * width * per));
    const gradient = slopesOf(scores);
    const normals = walls.map((wall) => slopesOf(wall, Math.max(Math.abs(wall[0]), 1)));

    const stepWithin = (reach: number, held: boolean[]): Float64Array => {
      const size = axes.length;
      const shape = new Float64Array(size * size);
      for (let i = 0; i < size; i++) {
        shape[i * size + i] = 1 / (reach * reach);
        for (let j = 0; j <= i && !held[i]; j++)
          for (const normal of held[j] ? [] : normals) shape[i * size + j] += normal[i] * normal[j];
      }
      const step = gradient.map((slope, j) => (held[j] ? 0 : slope));
      solveInPlace(shape, size, [step]);
      const stopped = axes.map(
        ({ axis }, j) => held[j] || (step[j] !== 0 && cube.isAtEnd(axis, Math.sign(step[j]), point[axis])),
      );
      if (stopped.some((is, j) => is && !held[j])) return stepWithin(reach, stopped);
      const length = Math.sqrt(dot(step, gradient));
      return step.map((part) => part / length);
    };
    const absent = axes.map(({ axis }) => point[axis] < cube.field(axis, Field.Absent));
    return REACHES.map((reach) => stepWithin(reach * radius, absent))
      .filter((step) => step.every(Number.isFinite))
      .flatMap((step) => [moved(axes, point, step), moved(axes, point, step, 0.5)]);
  }

  /** Half of these set one variable afresh, which is the only way to another level. */
  private around(point: Float64Array, radius: number): Float64Array[] {
    const { history, random, axes } = this;
    const { active } = history.modelMetric;
    return Array.from({ length: RANDOM_STEPS }, (_, k) => {
      if (k % 2 === 0) {
        const step = axes.map(() => random.normal(history.core));
        return moved(axes, point, step, radius / Math.sqrt(axes.length));
      }
      const axis = random.pick(active);
      const cells = history.space.compiled.cube.field(axis, Field.Cells);
      const nextCell = point[axis] + (2 * random.below(2) - 1) / cells;
      return point.with(axis, cells > 0 && random.next() < 0.5 ? nextCell : 1.2 * random.next() - 0.1);
    });
  }

  async climb(start: ScoredPoint, firstRadius: number): Promise<ScoredPoint> {
    let [best, radius] = [start, firstRadius];
    for (let round = 0, idle = 0; round < MOST_ROUNDS && idle < 2; round++) {
      const targets = [...this.uphill(best.point, radius), ...this.around(best.point, radius)];
      const points = await this.history.space.near(best.point, Points.of(best.point.length, targets));
      const scores = this.scoresOf(points);
      const winner = bestOf(points.count, (i) => scores[i], best.score);
      idle = winner >= 0 && scores[winner] > best.score + LEAST_GAIN ? 0 : idle + 1;
      if (winner < 0) radius /= RADIUS.failure;
      else {
        const { ahead, change, most } = RADIUS;
        radius = clamp(
          ahead * distance(points.row(winner), best.point),
          radius / change,
          Math.min(change * radius, most),
        );
        best = { point: points.row(winner).slice(), score: scores[winner] };
      }
    }
    return best;
  }
}
