// Where a setting may be: a search wishes for points, and gets feasible ones.
import { Field } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { clamp, indicesWhere, Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import type { Metric } from "../measure/metric.js";
import { PointStore } from "../measure/point-store.js";
import { single } from "../numeric/vectors.js";
import { withPinned } from "../optimise/exchange/slices.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Projector } from "../problem/projector.js";
import { Subspace } from "../problem/subspace.js";
import { isFixed } from "../problem/variables.js";
import { randomPoints } from "../sample/rejection.js";

/** An axis of the cube that takes part in distances. */
export interface Axis {
  axis: number;
  /** Its first coordinate among those that distances are taken in. */
  column: number;
  /** The length along the axis that is a distance of 1. */
  unit: number;
  hasLevels: boolean;
}

export const axesOf = ({ active, axes, embeddedAxes }: Metric): Axis[] =>
  active.map((axis) => {
    const { scale, weight, levels } = axes[axis];
    return { axis, column: embeddedAxes.indexOf(axis), unit: 1 / (scale * Math.sqrt(weight)), hasLevels: levels > 0 };
  });

/** A point after a step, which has a distance for each of the axes. It may have left the cube. */
export function moved(axes: readonly Axis[], point: Float64Array, step: ArrayLike<number>, factor = 1): Float64Array {
  const result = point.slice();
  for (let j = 0; j < axes.length; j++) result[axes[j].axis] += factor * step[j] * axes[j].unit;
  return result;
}

export const isUnconstrained = ({ region }: CompiledProblem): boolean =>
  region.rules.length === 0 && !region.hasDensity;

/** A variable of weight 0 takes no part in distances, but it may still change an output. */
const withEveryVariable = (metric: Metric): Metric =>
  metric.only([...metric.axes.keys()], (axis) => (axis.weight > 0 ? axis : { ...axis, weight: 1, scale: 1 }));

export abstract class InputSpace {
  readonly axes: Axis[];
  /** The metric in which every variable counts. */
  readonly modelMetric: Metric;
  /** p: the number of directions in which the region extends. */
  readonly dimension: number;
  /** The number of coordinates that distances are taken in. */
  readonly width: number;

  constructor(
    protected readonly job: Job,
    readonly compiled: CompiledProblem,
    readonly metric: Metric,
    /** The axes on which all its points agree, since their values are given or held. */
    readonly pinned: readonly number[],
  ) {
    this.axes = axesOf(metric);
    this.modelMetric = withEveryVariable(metric);
    this.width = metric.embeddedAxes.length;
    const space = new Subspace(job.core, compiled);
    this.dimension = Math.max(1, Math.min(this.axes.length, space.dimension - Number(space.isSurface)));
  }

  /** Coordinates whose Euclidean distances are those between runs. */
  embed(points: Points, metric = this.metric): Points {
    return metric.embed(this.compiled.cube.positions(points));
  }

  /** Feasible points at or near the targets, which were reached from `origin`. Some targets may yield none. */
  abstract near(origin: Float64Array, targets: Points): Promise<Points>;

  /** Up to so many feasible points from all over the region. */
  abstract anywhere(random: Random, count: number): Points;

  /** Tells that a run is made at this point. */
  occupy(_point: Float64Array): void {}
}

/** Settings keep out of this share of each tail of a distribution, which for a normal one is beyond 2.8 deviations. */
export const TAIL = 0.0025;

/** A region in which points can move. `pool` is a sample of it, unless it is the whole cube. */
export class OpenSpace extends InputSpace {
  private readonly projector: Projector;
  private readonly pool?: Points;
  /** The axes whose tails are kept out of. */
  private readonly tailed: number[];

  constructor(
    job: Job,
    compiled: CompiledProblem,
    metric: Metric,
    extent: readonly number[],
    pool?: Points,
    pinned: readonly number[] = [],
  ) {
    super(job, compiled, metric, pinned);
    this.projector = new Projector(job, compiled, { extent: withPinned(extent, pinned) });
    const { variables } = compiled.cube;
    this.tailed = indicesWhere(variables.length, (axis) => {
      const variable = variables[axis];
      return variable.distribution !== undefined && !isFixed(variable) && !pinned.includes(axis);
    });
    const plausible = pool && this.admitted(pool, pool.row(0));
    // The constraints may leave little but a tail.
    if (plausible && 2 * plausible.count < pool.count) this.tailed = [];
    this.pool = this.tailed.length > 0 ? plausible : pool;
  }

  /** The coordinate, out of the tails. Below those, the variable is absent. */
  private plausible(axis: number, u: number): number {
    const absent = this.compiled.cube.field(axis, Field.Absent);
    return u < absent ? u : clamp(u, absent + TAIL * (1 - absent), 1 - TAIL * (1 - absent));
  }

  /** The targets in the cube, out of the tails, and on their steps. */
  private snapped(targets: Points): Points {
    const inside = targets.map((u) => clamp(u, 0, 1));
    for (const axis of this.tailed)
      for (let i = 0; i < inside.count; i++) inside.row(i)[axis] = this.plausible(axis, inside.row(i)[axis]);
    return this.compiled.cube.snapped(inside);
  }

  /** The points that are out of the tails, and have the pinned values of `like`. */
  private admitted(points: Points, like: Float64Array): Points {
    if (this.tailed.length + this.pinned.length === 0) return points;
    const snapped = this.snapped(points);
    return points.filter((i) => {
      const point = points.row(i);
      const isPlausible = this.tailed.every((axis) => point[axis] === snapped.row(i)[axis]);
      return isPlausible && this.pinned.every((axis) => point[axis] === like[axis]);
    });
  }

  /** The targets with just those variables active that should be. A step alone brings none in, and takes none out. */
  private settled(origin: Float64Array, targets: Points): Points {
    const { cube, formulas } = this.compiled;
    const axes = indicesWhere(cube.dimension, (axis) => cube.variables[axis].conditional === true);
    if (axes.length === 0) return targets;
    const spares = new Points(cube.dimension, targets.count);
    for (let i = 0; i < targets.count; i++) {
      const target = targets.row(i);
      const jumble = sum(target) * 1e4;
      for (const axis of axes) {
        const [inactive, lower] = [cube.field(axis, Field.Inactive), cube.field(axis, Field.Lower)];
        spares.row(i)[axis] = inactive + (1 - inactive) * ((jumble * (axis + Math.SQRT2)) % 1);
        target[axis] = origin[axis] < inactive ? origin[axis] : target[axis] < inactive ? lower : target[axis];
      }
    }
    const spare = cube.values(spares);
    return cube.pointsOfValues(formulas.activity.settled(cube.values(targets), (i, axis) => spare.row(i)[axis]));
  }

  async near(from: Float64Array, wishes: Points): Promise<Points> {
    const { pinned, pool } = this;
    const pin = (points: Points) =>
      pool && pinned.length > 0
        ? points.map((u, at) => (pinned.includes(at % from.length) ? pool.data[at % from.length] : u))
        : points;
    const origin = pin(single(from)).data;
    return this.admitted(await this.landed(origin, this.settled(origin, pin(this.snapped(wishes)))), origin);
  }

  private async landed(origin: Float64Array, targets: Points): Promise<Points> {
    const { compiled, projector } = this;
    if (isUnconstrained(compiled) || targets.count === 0) return targets;
    const tried = await compiled.evaluate(targets);
    const outside = indicesWhere(targets.count, (i) => !tried.isFeasible(i));
    if (outside.length === 0) return targets;
    const start = await projector.linearise(await compiled.evaluate(single(origin)));
    const { at } = await projector.land(start.take(new Int32Array(outside.length)), targets.take(outside));
    return tried.feasible().points.concat(at.feasible().points);
  }

  anywhere(random: Random, count: number): Points {
    const { pool, compiled } = this;
    if (!pool) return this.snapped(randomPoints(random, compiled.cube.dimension, count));
    return count >= pool.count ? pool : pool.take(random.draws(pool.count, count));
  }
}

/** Up to this many targets each get their own nearest row. More are a cloud, for which the origin's nearest stand. */
const FEW_TARGETS = 32;
const MOST_NEAREST = 400;
/** Rows that have been run are moved this far away, so that no search finds them. */
const GONE = 1e100;

/** A finite list of points: the user's candidates, or all that a grid has. */
export class ListedSpace extends InputSpace {
  private readonly places: PointStore;
  private readonly used = new Set<number>();

  constructor(
    job: Job,
    compiled: CompiledProblem,
    metric: Metric,
    private readonly pool: Points,
    pinned: readonly number[] = [],
  ) {
    super(job, compiled, metric, pinned);
    this.places = new PointStore(job.core, this.width);
    this.places.append(this.embed(pool));
  }

  async near(origin: Float64Array, targets: Points): Promise<Points> {
    const isCloud = targets.count > FEW_TARGETS;
    const k = Math.min(isCloud ? Math.min(targets.count, MOST_NEAREST) : 2, this.pool.count);
    const { indices } = this.places.nearest(this.embed(isCloud ? single(origin) : targets), k);
    return this.pool.take([...new Set(indices)].filter((index) => !this.used.has(index)));
  }

  anywhere(random: Random, count: number): Points {
    const left = indicesWhere(this.pool.count, (index) => !this.used.has(index));
    return this.pool.take(count >= left.length ? left : random.draws(left.length, count).map((k) => left[k]));
  }

  override occupy(point: Float64Array): void {
    // Rows may share their place, where only variables of weight 0 tell them apart.
    const { data, dimension, count } = this.pool;
    let index = 0;
    while (index < count && !point.every((u, axis) => u === data[index * dimension + axis])) index++;
    if (index === count) return;
    this.used.add(index);
    this.places.write(index, single(new Float64Array(this.width).fill(GONE)));
  }
}
