import type { Core } from "../../bindings/core.js";
import { RuleKind } from "../../bindings/records.js";
import { clamp, dot, indicesWhere, Points } from "../base/points.js";
import type { CompiledProblem } from "./compiled.js";
import { type Batch, Evaluated, evaluate, type Region, type Rule } from "./region.js";
import { cellCount, isFixed, type Variable } from "./variables.js";

/** A coordinate that the equalities determine: offset + weights·(the free coordinates). */
interface Solved {
  axis: number;
  offset: number;
  weights: Float64Array;
}

/** A solved coordinate may leave the cube by this much through rounding. */
const ROUNDING = 1e-14;

const isLinearEquality = ({ kind, limit }: Rule): boolean => kind === RuleKind.Equality && limit !== undefined;

/** Gauss-Jordan elimination with complete pivoting. Each row is its slopes and then its limit. */
function eliminate(rows: Float64Array[], dimension: number): Map<number, Float64Array> {
  const pivots = new Map<number, Float64Array>();
  const open = new Set<Float64Array>(
    rows.map((row) => {
      const size = Math.max(...row.subarray(0, dimension).map(Math.abs)) || 1;
      return row.map((entry) => entry / size);
    }),
  );
  for (;;) {
    let best: { row: Float64Array; axis: number } | undefined;
    // What is left below this is the rounding error of rows that repeat others.
    let largest = 1e-12;
    for (const row of open) {
      for (let axis = 0; axis < dimension; axis++) {
        if (Math.abs(row[axis]) > largest) [best, largest] = [{ row, axis }, Math.abs(row[axis])];
      }
    }
    if (!best) return pivots;
    const { row, axis } = best;
    open.delete(row);
    const pivot = row.map((entry) => entry / row[axis]);
    for (const other of [...open, ...pivots.values()]) {
      const factor = other[axis];
      for (let j = 0; j <= dimension; j++) other[j] -= factor * pivot[j];
    }
    pivots.set(axis, pivot);
  }
}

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
    const { region, cube } = compiled;
    const equalities = region.rules.filter(isLinearEquality);
    const pivots = eliminate(
      equalities.map(({ slopes = [], limit = 0 }) => Float64Array.of(...slopes, limit)),
      cube.dimension,
    );
    this.free = indicesWhere(cube.dimension, (axis) => !pivots.has(axis) && !isFixed(cube.variables[axis]));
    this.variables = this.free.map((axis) => cube.variables[axis]);
    this.dimension = this.free.length;
    this.hasDensity = region.hasDensity;
    this.solved = [...pivots].map(([axis, row]) => ({
      axis,
      offset: row[cube.dimension],
      weights: Float64Array.from(this.free, (free) => -row[free]),
    }));

    this.kept = indicesWhere(
      region.rules.length,
      (k) => region.rules[k].axes.length > 0 && !isLinearEquality(region.rules[k]),
    );
    const bounds = this.solved.flatMap(({ axis, offset, weights }) => {
      const rule = {
        label: `the bounds of ${cube.variables[axis].name}`,
        kind: RuleKind.Inequality,
        axes: this.axesOf([axis]),
      };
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
    const isLinear = (axis: number) => this.rules.some(({ limit, axes }) => limit !== undefined && axes.includes(axis));
    return Float64Array.from(this.free, (whole, axis) => (isLinear(axis) ? positions[whole] : 0.5));
  }

  private axesOf(wholeAxes: readonly number[]): number[] {
    const through = this.solved.filter(({ axis }) => wholeAxes.includes(axis));
    return indicesWhere(
      this.dimension,
      (j) => wholeAxes.includes(this.free[j]) || through.some(({ weights }) => weights[j] !== 0),
    );
  }

  private restate({ slopes, limit, ...rule }: Rule): Rule {
    const axes = this.axesOf(rule.axes);
    if (!slopes) return { ...rule, axes };
    const through = this.solved.map(({ axis }) => slopes[axis]);
    return {
      ...rule,
      axes,
      slopes: Float64Array.from(
        this.free,
        (axis, j) =>
          slopes[axis] +
          dot(
            through,
            this.solved.map(({ weights }) => weights[j]),
          ),
      ),
      limit:
        limit === undefined
          ? undefined
          : limit -
            dot(
              through,
              this.solved.map(({ offset }) => offset),
            ),
    };
  }

  private liftInto(from: Float64Array, count: number, to: Float64Array): void {
    const { dimension, free, solved } = this;
    const whole = this.compiled.cube.dimension;
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < dimension; j++) to[i * whole + free[j]] = from[i * dimension + j];
      for (const { axis, offset, weights } of solved) {
        let coordinate = offset;
        for (let j = 0; j < dimension; j++) coordinate += weights[j] * from[i * dimension + j];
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

  batch(capacity: number): Batch {
    const { region, cube } = this.compiled;
    const whole = region.batch(capacity);
    if (this.isWhole) return whole;
    const { kept, solved } = this;
    const [width, wholeWidth] = [this.rules.length, region.rules.length];
    const [points, margins] = [this.core.floats(capacity * this.dimension), this.core.floats(capacity * width)];
    const evaluateLifted = async (count: number) => {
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
    return { points, margins, logDensities: whole.logDensities, verdicts: whole.verdicts, evaluate: evaluateLifted };
  }
}
