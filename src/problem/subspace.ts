import type { Core } from "../../bindings/core.js";
import { RuleKind } from "../../bindings/records.js";
import { clamp, indicesWhere, Points } from "../base/points.js";
import type { CompiledProblem } from "./compiled.js";
import { isLinearEquality } from "./linear/equalities.js";
import { type Batch, Evaluated, evaluate, type Region, type Rule } from "./region.js";
import { cellCount, isFixed, type Variable } from "./variables.js";

/** A coordinate that the equalities determine: offset + weights·(the free coordinates). */
interface Solved {
  axis: number;
  offset: number;
  weights: Float64Array;
  /** The free coordinates whose weight is not 0: in a network, few. */
  sources: Int32Array;
}

/** A solved coordinate may leave the cube by this much through rounding. */
const ROUNDING = 1e-14;

/**
 * A problem's region with its linear equalities solved and its fixed variables left out. Its axes are the
 * variables that stay free. The map back is affine, so what is uniform here is uniform there.
 */
export class Subspace implements Region {
  readonly dimension: number;
  readonly rules: Rule[];
  readonly hasDensity: boolean;
  /** For each axis, that of the whole cube. */
  readonly free: number[];
  readonly variables: Variable[];
  private readonly solved: Solved[];
  /** The rules of the whole region that still apply. The bounds of the solved variables follow them. */
  private readonly kept: number[];

  constructor(
    private readonly core: Core,
    private readonly compiled: CompiledProblem,
  ) {
    const { region, cube, pivots } = compiled;
    this.free = indicesWhere(cube.dimension, (axis) => !pivots.has(axis) && !isFixed(cube.variables[axis]));
    this.variables = this.free.map((axis) => cube.variables[axis]);
    this.dimension = this.free.length;
    this.hasDensity = region.hasDensity;
    this.solved = [...pivots].map(([axis, row]) => ({
      axis,
      offset: row[cube.dimension],
      weights: Float64Array.from(this.free, (free) => -row[free]),
      sources: Int32Array.from(indicesWhere(this.dimension, (j) => row[this.free[j]] !== 0)),
    }));

    this.kept = indicesWhere(
      region.rules.length,
      (k) => region.rules[k].axes.length > 0 && !isLinearEquality(region.rules[k]),
    );
    const bounds = this.solved.flatMap(({ axis, offset, weights }) => {
      const label = `the bounds of ${cube.variables[axis].name}`;
      const rule = { label, kind: RuleKind.Inequality, axes: this.axesOf([axis]) };
      return [
        { ...rule, slopes: weights.map((weight) => -weight), limit: offset + ROUNDING },
        { ...rule, slopes: weights, limit: 1 + ROUNDING - offset },
      ];
    });
    this.rules = [...this.kept.map((k) => this.restate(region.rules[k])), ...bounds];
  }

  private get isWhole(): boolean {
    return this.dimension === this.compiled.cube.dimension && this.kept.length === this.compiled.region.rules.length;
  }

  /** Whether the region has no volume even here, so that points must be moved onto it. */
  get isSurface(): boolean {
    return this.rules.some(
      ({ kind, axes }) => kind === RuleKind.Equality && axes.some((axis) => cellCount(this.variables[axis]) === 0),
    );
  }

  /** A point inside the linear constraints on continuous variables. */
  get inner(): Float64Array {
    const { cube, linear } = this.compiled;
    const positions = cube.positionsOfValues(Points.of(cube.dimension, [linear.inner])).data;
    const bounded = new Set<number>();
    for (const { limit, axes } of this.rules) for (const axis of limit === undefined ? [] : axes) bounded.add(axis);
    return Float64Array.from(this.free, (whole, axis) => (bounded.has(axis) ? positions[whole] : 0.5));
  }

  private axesOf(wholeAxes: readonly number[]): number[] {
    const own = new Set(wholeAxes);
    const through = this.solved.filter(({ axis }) => own.has(axis));
    return indicesWhere(
      this.dimension,
      (j) => own.has(this.free[j]) || through.some(({ weights }) => weights[j] !== 0),
    );
  }

  private restate({ slopes, limit, limitOnGrid, ...rule }: Rule): Rule {
    const axes = this.axesOf(rule.axes);
    if (!slopes) return { ...rule, axes };
    const through = new Float64Array(this.dimension);
    let shift = 0;
    for (const { axis, offset, weights } of this.solved) {
      if (slopes[axis] === 0) continue;
      for (let j = 0; j < weights.length; j++) through[j] += slopes[axis] * weights[j];
      shift += slopes[axis] * offset;
    }
    return {
      ...rule,
      axes,
      slopes: through.map((slope, j) => slopes[this.free[j]] + slope),
      limit: limit === undefined ? undefined : limit - shift,
      limitOnGrid: limitOnGrid === undefined ? undefined : limitOnGrid - shift,
    };
  }

  private liftInto(from: Float64Array, count: number, to: Float64Array): void {
    const { dimension, free, solved } = this;
    const whole = this.compiled.cube.dimension;
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < dimension; j++) to[i * whole + free[j]] = from[i * dimension + j];
      for (const { axis, offset, weights, sources } of solved) {
        let coordinate = offset;
        for (let k = 0; k < sources.length; k++) coordinate += weights[sources[k]] * from[i * dimension + sources[k]];
        to[i * whole + axis] = coordinate;
      }
    }
  }

  /** The same points in the whole cube, each in the middle of its cells. */
  lift(points: Points): Points {
    const { cube } = this.compiled;
    const lifted = new Points(cube.dimension, points.count);
    this.liftInto(points.data, points.count, lifted.data);
    for (const { axis } of this.solved) {
      for (let at = axis; at < lifted.data.length; at += cube.dimension) lifted.data[at] = clamp(lifted.data[at], 0, 1);
    }
    return cube.snapped(lifted);
  }

  /** Feasible points of this space as the whole region would have described them, with no new evaluation. */
  liftFeasible({ points, margins, verdicts, logDensities }: Evaluated): Evaluated {
    const width = this.compiled.region.rules.length;
    const lifted = new Points(width, points.count);
    for (let i = 0; i < points.count; i++) {
      for (let k = 0; k < this.kept.length; k++)
        lifted.data[i * width + this.kept[k]] = margins.data[i * margins.dimension + k];
    }
    return new Evaluated(this.lift(points), lifted, verdicts, logDensities.slice());
  }

  evaluate(points: Points): Promise<Evaluated> {
    return evaluate(this.core, this, points);
  }

  /** What the whole region says of the points. */
  evaluateLifted(points: Points): Promise<Evaluated> {
    return this.compiled.evaluate(this.lift(points));
  }

  batch(capacity: number): Batch {
    const { region, cube } = this.compiled;
    const whole = region.batch(capacity);
    if (this.isWhole) return whole;
    const { kept, solved } = this;
    const [width, wholeWidth] = [this.rules.length, region.rules.length];
    const [points, margins] = [this.core.floats(capacity * this.dimension), this.core.floats(capacity * width)];
    const evaluate = async (count: number) => {
      this.liftInto(points.data, count, whole.points.data);
      await whole.evaluate(count);
      const [from, to, lifted, verdicts] = [whole.margins.data, margins.data, whole.points.data, whole.verdicts.data];
      for (let i = 0, at = 0; i < count; i++) {
        for (const k of kept) to[at++] = from[i * wholeWidth + k];
        for (const { axis } of solved) {
          const coordinate = lifted[i * cube.dimension + axis];
          to[at++] = -ROUNDING - coordinate;
          to[at++] = coordinate - 1 - ROUNDING;
          if (coordinate < -ROUNDING || coordinate > 1 + ROUNDING) verdicts[i] = 0;
        }
      }
    };
    return { points, margins, logDensities: whole.logDensities, verdicts: whole.verdicts, evaluate };
  }
}
