// Where the next run may be: the methods wish for points, and get feasible ones that have not been run.
import { Field } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { clamp, indicesWhere, Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import type { Metric } from "../measure/metric.js";
import { single } from "../numeric/vectors.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Projector } from "../problem/projector.js";
import { Subspace } from "../problem/subspace.js";
import { randomPoints } from "../sample/rejection.js";
import { PointStore } from "./point-store.js";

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

export abstract class InputSpace {
  readonly axes: Axis[];
  /** p: the number of directions in which the region extends. */
  readonly dimension: number;
  /** The number of coordinates that distances are taken in. */
  readonly width: number;

  constructor(
    protected readonly job: Job,
    readonly compiled: CompiledProblem,
    readonly metric: Metric,
  ) {
    this.axes = axesOf(metric);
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

  /** Tells that a run is made here, in the coordinates of `embed`. */
  occupy(_place: Float64Array): void {}
}

/** A region in which points can move. `pool` is a sample of it, unless it is the whole cube. */
export class OpenSpace extends InputSpace {
  private readonly projector: Projector;

  constructor(
    job: Job,
    compiled: CompiledProblem,
    metric: Metric,
    private readonly pool?: Points,
    extent?: readonly number[],
  ) {
    super(job, compiled, metric);
    this.projector = new Projector(job, compiled, { extent });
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

  async near(origin: Float64Array, { dimension, count, data }: Points): Promise<Points> {
    const { compiled, projector } = this;
    const inside = new Points(dimension, count);
    for (let at = 0; at < data.length; at++) inside.data[at] = clamp(data[at], 0, 1);
    const targets = this.settled(origin, compiled.cube.snapped(inside));
    if (isUnconstrained(compiled) || count === 0) return targets;
    const tried = await compiled.evaluate(targets);
    const outside = indicesWhere(count, (i) => !tried.isFeasible(i));
    if (outside.length === 0) return targets;
    const start = await projector.linearise(await compiled.evaluate(single(origin)));
    const { at } = await projector.land(start.take(new Int32Array(outside.length)), targets.take(outside));
    return tried.feasible().points.concat(at.feasible().points);
  }

  anywhere(random: Random, count: number): Points {
    const { pool, compiled } = this;
    if (!pool) return compiled.cube.snapped(randomPoints(random, compiled.cube.dimension, count));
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
  ) {
    super(job, compiled, metric);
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

  override occupy(place: Float64Array): void {
    const { indices, squaredDistances } = this.places.nearest(single(place));
    // Where variables of weight 0 alone tell rows apart, the place does not say which row was run.
    const isTelling = this.metric.axes.every(({ weight }) => weight > 0);
    if (squaredDistances[0] > 0 || !isTelling) return;
    this.used.add(indices[0]);
    this.places.write(indices[0], single(new Float64Array(this.width).fill(GONE)));
  }
}
