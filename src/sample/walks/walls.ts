import { RuleKind } from "../../../bindings/records.js";
import { dot, Points, sum } from "../../base/points.js";
import { decomposeQr } from "../../numeric/gram-schmidt.js";
import { addMultiple, axisVectors } from "../../numeric/vectors.js";
import type { Region } from "../../problem/region.js";

/** Stands for a missing side of a rule. */
const FAR = 1e8;
/** Rules whose slopes differ by no more than this are parallel. */
const PARALLEL = 1e-14;
/** A point on a wall, or past it by rounding, counts as this far inside. */
const LEAST_SLACK = 1e-13;
/** Newton's method stops when its step is this short, in units of the ellipsoid; it takes about ten steps. */
const [CENTRED, MOST_NEWTON_STEPS] = [0.5, 30];

/** A point in the middle of a polytope, and directions in which it is about equally wide. */
export interface Centre {
  point: Float64Array;
  shape: Float64Array[];
}

/**
 * A region's cube and its linear inequalities, as bounds on a state: a point's coordinates, and then the values of the
 * rules. Parallel rules share an entry, which in a flux network saves most of them.
 */
export class Walls {
  readonly dimension: number;
  /** The length of a state, which is even. */
  readonly width: number;
  /** A row for each entry after the coordinates, with a largest slope of 1. */
  readonly matrix: Points;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly isCube: boolean;

  constructor({ dimension, rules }: Region) {
    // Any uneven weights will do: parallel rules have the same sum by them, and few others do.
    const weights = Float64Array.from({ length: dimension }, (_, j) => Math.sqrt(j + 2.5));
    const pairs = axisVectors(weights.map(() => 1)).map((slopes, j) => ({ slopes, key: weights[j], low: 0, high: 1 }));
    this.isCube = true;
    for (const { kind, slopes, limit } of rules) {
      if (kind !== RuleKind.Inequality || !slopes || limit === undefined) continue;
      const size = slopes.reduce((most, slope) => Math.max(most, Math.abs(slope)), 0);
      // A rule that the equalities already settle has only rounding errors for slopes.
      if (!(size > 0) || sum(slopes.map((slope) => Math.max(slope, 0))) <= limit) continue;
      const divisor = dot(slopes, weights) < 0 ? -size : size;
      const scaled = slopes.map((slope) => slope / divisor);
      const key = dot(scaled, weights);
      const twin = pairs.find(
        (pair) =>
          Math.abs(pair.key - key) < 1e-9 && pair.slopes.every((slope, j) => Math.abs(slope - scaled[j]) <= PARALLEL),
      );
      const pair = twin ?? { slopes: scaled, key, low: -FAR, high: FAR };
      if (!twin) pairs.push(pair);
      if (divisor > 0) pair.high = Math.min(pair.high, limit / divisor);
      else pair.low = Math.max(pair.low, limit / divisor);
      this.isCube = false;
    }
    if (pairs.length & 1) pairs.push({ slopes: new Float64Array(dimension), key: 0, low: -FAR, high: FAR });
    this.dimension = dimension;
    this.width = pairs.length;
    const rows = pairs.slice(dimension).map(({ slopes }) => slopes);
    this.matrix = Points.of(dimension, rows);
    this.lower = Float64Array.from(pairs, ({ low }) => low);
    this.upper = Float64Array.from(pairs, ({ high }) => high);
  }

  /** A point's state, or the rates at which the state changes along a direction. */
  stateOf(vector: Float64Array): Float64Array {
    const { dimension, matrix } = this;
    const state = new Float64Array(this.width);
    state.set(vector);
    for (let j = 0; j < dimension; j++) {
      if (vector[j] === 0) continue;
      for (let i = 0; i < matrix.count; i++) state[dimension + i] += matrix.data[i * dimension + j] * vector[j];
    }
    return state;
  }

  /** How far along a step the logarithmic barrier is least, by bisection on its slope. */
  private stepLength(below: Float64Array, above: Float64Array, step: Float64Array): number {
    let near = 0;
    let far = step.reduce((least, rate, j) => Math.min(least, (rate > 0 ? above[j] : below[j]) / Math.abs(rate)), FAR);
    for (let halving = 0; halving < 12; halving++) {
      const middle = (near + far) / 2;
      const slope = sum(step.map((rate, j) => rate / (above[j] - middle * rate) - rate / (below[j] + middle * rate)));
      [near, far] = slope < 0 ? [middle, far] : [near, middle];
    }
    return near;
  }

  /**
   * The analytic centre (Sonnevend 1986), by Newton's method from an inner point, and the axes of Dikin's ellipsoid
   * there: a first guess at the polytope's shape, however thin and oblique it is.
   */
  async centre(inner: Float64Array, pause: () => Promise<void>): Promise<Centre> {
    const { dimension, lower, upper } = this;
    const axes = axisVectors(inner.map(() => 1)).map((axis) => this.stateOf(axis));
    const point = inner.slice();
    for (let steps = 0; ; steps++) {
      const state = this.stateOf(point);
      const below = state.map((value, j) => Math.max(value - lower[j], LEAST_SLACK));
      const above = state.map((value, j) => Math.max(upper[j] - value, LEAST_SLACK));
      const weights = below.map((slack, j) => Math.sqrt(1 / (slack * slack) + 1 / (above[j] * above[j])));
      const basis = axes.map((rates) => rates.map((rate, j) => rate * weights[j]));
      await decomposeQr(basis, pause);
      const shape = basis.map((unit) => unit.slice(0, dimension).map((entry, j) => entry / weights[j]));
      const descent = below.map((slack, j) => (1 / slack - 1 / above[j]) / weights[j]);
      const parts = basis.map((unit) => dot(unit, descent));
      if (!(dot(parts, parts) > CENTRED * CENTRED) || steps === MOST_NEWTON_STEPS) return { point, shape };
      const step = new Float64Array(dimension);
      for (const [k, direction] of shape.entries()) addMultiple(step, direction, parts[k]);
      addMultiple(point, step, this.stepLength(below, above, this.stateOf(step)));
    }
  }
}
