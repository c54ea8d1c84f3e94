// A local search for the feasible setting with the highest score.
import type { Core } from "../../bindings/core.js";
import { Field } from "../../bindings/records.js";
import { clamp, dot, indicesWhere, Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import { solveInPlace } from "../numeric/cholesky.js";
import { bestOf, distance, single } from "../numeric/vectors.js";
import { type Axis, axesOf, type InputSpace, moved } from "./input-space.js";

export interface Scores {
  /** A gain of 1 is a large one, as it is in a logarithm. */
  scores: Float64Array;
  /** Smooth quantities, near whose zeros the score falls steeply. A change of 1 is a small one. */
  walls: Float64Array[];
}

/** It scores the variables' values. */
export type Scorer = (settings: Points) => Scores;

export interface ScoredPoint {
  point: Float64Array;
  score: number;
}

/** A search is made for every run, so it is cut short. */
const MOST_ROUNDS = 16;
/** The search ends after two rounds in a row that gain less than this. */
const LEAST_GAIN = 0.02;
/** The step of the central differences that give slopes. A discrete variable moves to its next value. */
const PROBE = 1e-4;
/** Each round tries uphill steps of so many times its radius, and some random ones. */
const [REACHES, RANDOM_STEPS] = [[0.1, 0.35, 1, 3], 8];
/** The radius follows the winning step, a little `ahead` and within a factor of `change`. With no winner it falls by `failure`. */
const RADIUS = { ahead: 1.5, change: 3, failure: 8, most: 0.5 };
/** A point that is likely to be near its peak already starts with shorter steps. */
export const FIRST_RADIUS = { scattered: 0.15, good: 0.05 };

export class LocalSearch {
  /** The axes that may change, and the numeric ones among them. */
  private readonly free: Axis[];
  private readonly axes: Axis[];

  constructor(
    private readonly core: Core,
    private readonly space: InputSpace,
    private readonly scorer: Scorer,
    private readonly random: Random,
  ) {
    this.free = axesOf(space.modelMetric).filter(({ axis }) => !space.pinned.includes(axis));
    this.axes = this.free.filter(({ hasLevels }) => !hasLevels);
  }

  /** Of points of the cube. */
  scoresOf(points: Points): Scores {
    return this.scorer(this.space.compiled.cube.values(points));
  }

  /** The point, and then for each axis a point above it and one below. */
  private probesAround(point: Float64Array, width: number): Points {
    const { cube } = this.space.compiled;
    const probes = single(point).take(new Int32Array(2 * this.axes.length + 1));
    for (const [j, { axis, unit }] of this.axes.entries()) {
      const [lower, upper] = [cube.field(axis, Field.Lower), cube.field(axis, Field.Upper)];
      if (point[axis] < cube.field(axis, Field.Absent)) continue;
      const cells = cube.field(axis, Field.Cells);
      const step = Math.max(width * unit, cells > 1 ? (upper - lower) / (cells - 1) : 0);
      probes.row(2 * j + 1)[axis] = Math.min(point[axis] + step, upper);
      probes.row(2 * j + 2)[axis] = Math.max(point[axis] - step, lower);
    }
    return probes;
  }

  /** The steepest steps within ellipsoids that are thin across the near walls, so that they run along them (Dikin 1967). */
  private uphill(point: Float64Array, radius: number): Float64Array[] {
    const { axes } = this;
    const { cube } = this.space.compiled;
    const probes = this.probesAround(point, Math.min(PROBE, radius / 10));
    const { scores, walls } = this.scoresOf(probes);
    const slopesOf = (values: Float64Array, per = 1) =>
      Float64Array.from(axes, ({ axis, unit }, j) => {
        const width = (probes.row(2 * j + 1)[axis] - probes.row(2 * j + 2)[axis]) / unit;
        const slope = (values[2 * j + 1] - values[2 * j + 2]) / (width * per);
        return Number.isFinite(slope) ? slope : 0;
      });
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
    const { core, space, random, axes } = this;
    return Array.from({ length: RANDOM_STEPS }, (_, k) => {
      if (k % 2 === 0) {
        const step = axes.map(() => random.normal(core));
        return moved(axes, point, step, radius / Math.sqrt(axes.length));
      }
      const { axis } = random.pick(this.free);
      const cells = space.compiled.cube.field(axis, Field.Cells);
      const nextCell = point[axis] + (2 * random.below(2) - 1) / cells;
      return point.with(axis, cells > 0 && random.next() < 0.5 ? nextCell : 1.2 * random.next() - 0.1);
    });
  }

  /** A start whose score is −Infinity need not be feasible, since any point that is found will replace it. */
  async climb(start: ScoredPoint, firstRadius: number): Promise<ScoredPoint> {
    let [best, radius] = [start, firstRadius];
    for (let round = 0, idle = 0; this.free.length > 0 && round < MOST_ROUNDS && idle < 2; round++) {
      const targets = [...this.uphill(best.point, radius), ...this.around(best.point, radius)];
      const points = await this.space.near(best.point, Points.of(best.point.length, targets));
      const { scores } = this.scoresOf(points);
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

/** So many of the points with the highest scores, the best first. */
export function leaders(points: Points, scores: ArrayLike<number>, count: number): ScoredPoint[] {
  return indicesWhere(points.count, (i) => scores[i] > -Infinity)
    .sort((a, b) => scores[b] - scores[a])
    .slice(0, count)
    .map((i) => ({ point: points.row(i).slice(), score: scores[i] }));
}

export const highestOf = (found: readonly ScoredPoint[]): ScoredPoint | undefined =>
  found[bestOf(found.length, (k) => found[k].score, -Infinity)];
