// Sampling a polytope from the inside, so that its volume does not matter.
import { inverse, Matrix, QrDecomposition } from "ml-matrix";
import type { Core } from "../../bindings/core.js";
import type { Floats } from "../../bindings/kernels.js";
import { RuleKind } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { dot, Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import type { Region } from "../problem/region.js";
import { randomPoints } from "./rejection.js";

/** Stands for a missing side of a rule, and for the reciprocal of a rate of 0. Their product is finite. */
const [FAR, STILL] = [1e8, 1e200];
/** A window that is longer than any chord. */
const WHOLE_CHORD = 1e15;
const ROUNDINGS = 5;

export const unitVectors = (lengths: ArrayLike<number>): Float64Array[] =>
  Array.from(lengths, (length, axis) => Float64Array.from(lengths, (_, j) => (j === axis ? length : 0)));

/** The part of a region's cube that its linear inequalities on continuous variables leave. */
export class Polytope {
  /** Each row has a largest slope of 1. */
  private readonly rows: { slopes: Float64Array; limit: number }[];
  private readonly dimension: number;
  /** Directions in which the polytope is about equally wide. `sample` finds them. */
  shape: Float64Array[] = [];

  constructor(
    private readonly core: Core,
    region: Region,
    private readonly inner: Float64Array,
  ) {
    this.dimension = region.dimension;
    this.rows = region.rules.flatMap(({ kind, slopes, limit }) => {
      const size = Math.max(0, ...(slopes ?? []).map(Math.abs));
      // A rule that the equalities already settle has only rounding errors for slopes.
      if (kind !== RuleKind.Inequality || !slopes || limit === undefined || !(size > 0)) return [];
      const greatest = sum(slopes.map((slope) => Math.max(slope, 0)));
      return greatest <= limit ? [] : [{ slopes: slopes.map((slope) => slope / size), limit: limit / size }];
    });
  }

  get isCube(): boolean {
    return this.rows.length === 0;
  }

  /** Hit-and-run along the given directions. It lasts as long as the scope that it was made in. */
  walker(
    random: Random,
    directions: readonly Float64Array[],
  ): (points: Floats, count: number, steps: number, window: number) => void {
    const { core, dimension, rows } = this;
    const width = (dimension + rows.length + 1) & ~1;
    const rates = Points.of(
      width,
      directions.map((direction) => [...direction, ...rows.map(({ slopes }) => dot(slopes, direction))]),
    );
    const [lower, upper] = [new Float64Array(width).fill(-FAR).fill(0, 0, dimension), new Float64Array(width).fill(1)];
    upper.set(
      rows.map(({ limit }) => limit),
      dimension,
    );
    const matrix = Points.of(dimension, [...rows.map(({ slopes }) => slopes), []]);
    const walk = core.record("Walk", {
      dimension,
      width,
      matrix: core.floats(matrix.data),
      lower: core.floats(lower),
      upper: core.floats(upper),
      rates: core.floats(rates.data),
      inverseRates: core.floats(rates.data.map((rate) => (Math.abs(rate) > 1 / STILL ? 1 / rate : STILL))),
      directions: directions.length,
      state: core.floats(width),
      random: core.ints(random.fork().state),
    });
    return (points, count, steps, window) => core.kernels.hitAndRun(walk, points, count, steps, window);
  }

  /** The axes of Dikin's ellipsoid at the inner point: a first guess at the shape, however thin and oblique it is. */
  private innerShape(): Float64Array[] {
    const { inner, rows } = this;
    const faces = [
      ...unitVectors(inner.map((u) => 1 / Math.max(Math.min(u, 1 - u), 1e-13))),
      ...rows.map(({ slopes, limit }) => {
        const slack = Math.max(limit - dot(slopes, inner), 1e-13);
        return slopes.map((slope) => slope / slack);
      }),
    ];
    const factor = new QrDecomposition(new Matrix(faces.map((face) => [...face]))).upperTriangularMatrix;
    return inverse(factor)
      .transpose()
      .to2DArray()
      .map((column) => Float64Array.from(column));
  }

  /** A square root of the points' covariance. QR keeps widths that forming the covariance would round away. */
  private static shapeOf(points: Points): Float64Array[] {
    const centred = Matrix.from1DArray(points.count, points.dimension, points.data)
      .center("column")
      .div(Math.sqrt(points.count));
    return new QrDecomposition(centred).upperTriangularMatrix.to2DArray().map((row) => Float64Array.from(row));
  }

  /** Uniform points, by hit-and-run with rounding (Haraldsdóttir and others 2017). `care` multiplies the steps between them. */
  sample(job: Job, random: Random, count: number, care = 1): Promise<Points> {
    const { core, dimension } = this;
    if (this.isCube) return Promise.resolve(randomPoints(random, dimension, count));
    const walkers = Math.max(256, 6 * dimension);
    const steps = Math.ceil(dimension * (8 + Math.min(dimension, 60) / 4));
    const axes = unitVectors(new Float64Array(dimension).fill(1));

    return core.scopeAsync(async () => {
      const points = core.floats(Points.of(dimension, Array(walkers).fill(this.inner)).data);
      const advance = async (total: number) => {
        await core.scopeAsync(async () => {
          const walk = this.walker(random, [...axes, ...this.shape]);
          for (let done = 0; done < total; done += 200) {
            walk(points, walkers, Math.min(200, total - done), WHOLE_CHORD);
            await job.pause();
          }
        });
        return Points.copied(dimension, walkers, points.data);
      };
      this.shape = this.innerShape();
      for (let round = 0; round < ROUNDINGS && !(round > 0 && job.outOfTime()); round++) {
        this.shape = Polytope.shapeOf(await advance(steps)).filter((direction) => direction.some((rate) => rate !== 0));
      }
      const parts: Points[] = [];
      while (parts.length * walkers < count)
        parts.push(await advance(Math.ceil(job.outOfTime() ? dimension : care * steps)));
      return parts[0].concat(...parts.slice(1)).slice(0, count);
    });
  }
}
