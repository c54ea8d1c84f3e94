// The points at which a polynomial is best measured: a region's corners, and the middles of its edges and faces.

import { Field } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { extremes, indicesUpTo, indicesWhere, type Points, sum } from "../base/points.js";
import { Random } from "../base/random.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Projector } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";
import { replicatesOf } from "../results/replicates.js";
import { endsOf, mainLevelsOf } from "./factors.js";
import type { LinearModel } from "./model.js";

/** A step towards a curved boundary stops short of it, so it is taken so many times. */
const STEPS_TO_CURVES = 3;
/** A step may meet several rules, one after another. */
const CORRECTIONS = 8;
/** A middle is that of so many corners, by turns. */
const MIDDLES = [2, 2, 2, 3, 3, 4];
/** A search for the region's ends may stop this far short of a bound. */
const NEAR_BOUND = 2e-3;
/** Points that differ by less than this share of the region are one. */
const SAME = 1e-7;

/** Moves points within a region, along some of its axes. */
export class Mover {
  readonly projector: Projector;
  /** The axes that steps can change. */
  readonly axes: number[];
  private readonly ends: [low: number, high: number][];

  /** `outermost` reach the region's ends. */
  constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    outermost: Points,
    axes: readonly number[],
  ) {
    const { cube } = compiled;
    this.ends = cube.variables.map((_, axis) => {
      const [low, high] = extremes(outermost.column(axis).filter((u) => u >= cube.field(axis, Field.Absent)));
      const [least, most] = endsOf(cube, axis);
      if (low >= most || high <= least) return [low, high];
      return [low < least + NEAR_BOUND ? least : low, high > most - NEAR_BOUND ? most : high];
    });
    const extent = this.ends.map(([low, high], axis) => (axes.includes(axis) && high > low ? high - low : 0));
    this.projector = new Projector(job, compiled, { extent, rounds: CORRECTIONS });
    this.axes = indicesWhere(cube.dimension, (axis) => this.projector.extent[axis] > 0);
  }

  /** What one step of one point may cost. */
  get evaluationsPerStep(): number {
    return this.projector.measured.length + this.projector.rounds;
  }

  /** Whether a point keeps out of the tails of the distributions that it is moved in. */
  isCentral(point: Float64Array): boolean {
    const { cube } = this.compiled;
    const isWithin = (u: number, [low, high]: number[]) => u >= low - SAME && u <= high + SAME;
    return this.axes.every(
      (axis) =>
        !cube.variables[axis].distribution ||
        point[axis] < cube.field(axis, Field.Absent) ||
        isWithin(point[axis], this.ends[axis]),
    );
  }

  /** The points with each coordinate that can move replaced. */
  aimed(points: Points, aim: (i: number, axis: number, ends: number[]) => number): Points {
    const { cube } = this.compiled;
    const targets = points.copy();
    for (const axis of this.axes) {
      const [absent, ends] = [cube.field(axis, Field.Absent), this.ends[axis]];
      const [least, most] = cube.variables[axis].distribution ? ends : [absent > 0 ? absent : -Infinity, Infinity];
      for (let i = 0, at = axis; i < points.count; i++, at += points.dimension)
        if (points.data[at] >= absent) targets.data[at] = Math.min(Math.max(aim(i, axis, ends), least), most);
    }
    return targets;
  }

  /** Where each point gets to on its way to its target. One that finds no feasible place stays. */
  async towards(from: Evaluated, targets: Points): Promise<Evaluated> {
    const reached = from.copy();
    for (let step = 0; step < (this.projector.measured.length > 0 ? STEPS_TO_CURVES : 1); step++) {
      const { at } = await this.projector.land(await this.projector.linearise(reached), targets);
      for (let i = 0; i < at.count; i++) if (at.isFeasible(i)) reached.setRow(i, at, i);
    }
    return reached;
  }

  /** Without the points that repeat an earlier one on these axes, and those that occur fewer than `least` times. */
  distinct(points: Evaluated, axes: readonly number[], least = 1): Evaluated {
    const grains = axes.map((axis) => SAME * (this.projector.extent[axis] || 1));
    const rounded = points.points.columns(axes).map((u, at) => Math.round(u / grains[at % axes.length]) + 0);
    const groups = replicatesOf(rounded);
    return points.take(groups.filter(({ length }) => length >= least).map(([first]) => first));
  }

  /**
   * Up to `count` points, as far as half of the evaluations that are left allow. They come from points of `pool` that are aimed at
   * a grid of as many levels as `degrees` need, or far beyond a corner of it; and from the middles of a few such corners.
   */
  async corners(pool: Evaluated, degrees: readonly number[], count: number, random: Random): Promise<Evaluated> {
    const affordable = this.job.evaluationsLeft / (2 * (STEPS_TO_CURVES + 1) * this.evaluationsPerStep);
    const each = Math.floor(Math.min(count, affordable) / 2);
    if (this.axes.length === 0 || each === 0) return pool.first(0);
    const from = pool.take(random.draws(pool.count, each));
    const targets = this.aimed(from.points, (i, axis, [low, high]) => {
      const steps = Math.max(degrees[axis], 1);
      const share = i % 3 > 0 ? random.below(steps + 1) / steps : 0.5 + 12 * (random.next() - 0.5);
      return low * (1 - share) + high * share;
    });
    const outer = await this.towards(from, targets);
    if (Math.max(...degrees) < 2) return outer;
    // Many far targets lead to each vertex. A curved boundary has none.
    const farthest = outer.filter((i) => i % 3 === 0);
    const vertices = this.distinct(farthest, this.axes, 2);
    const far = vertices.concat(
      farthest.first(vertices.count > this.axes.length ? vertices.count >> 2 : farthest.count),
    );
    const [some, ...others] = [0, 1, 2, 3].map(() => far.take(random.draws(far.count, each)));
    const middles = this.aimed(some.points, (i, axis) => {
      const ends = [some, ...others.slice(0, MIDDLES[i % MIDDLES.length] - 1)].map(({ points }) => points.row(i)[axis]);
      const present = ends.filter((u) => u >= this.compiled.cube.field(axis, Field.Absent));
      return sum(present) / present.length;
    });
    return outer.concat(await this.towards(some, middles));
  }
}

/** The ends of a model's terms, and its largest variance, are sought among so many points. */
const OUTER = { corners: 2000, points: 6000 };

/** Feasible points at the corners and the main levels. `pool` has the region's ends, and lends the ruled axes where no step can be taken. */
export async function outerPoints(
  job: Job,
  compiled: CompiledProblem,
  { degrees }: LinearModel,
  ruled: readonly number[],
  pool: Evaluated,
  movable = ruled,
): Promise<Points> {
  const random = new Random(0);
  const mover = new Mover(job, compiled, pool.points, movable);
  const corners = await mover.corners(pool, degrees, OUTER.corners, random);
  const all = corners.concat(pool.first(corners.count > 0 ? corners.count >> 2 : pool.count));
  const central = all.filter((i) => mover.isCentral(all.points.row(i)));
  const some = central.count > 0 ? central : all;
  const points = some.points.take(indicesUpTo(Math.max(OUTER.points, some.count)).map((i) => i % some.count));
  for (const axis of indicesWhere(points.dimension, (j) => !ruled.includes(j))) {
    const choices = [1, Math.max(degrees[axis], 1)].map((degree) => mainLevelsOf(compiled, axis, degree));
    for (let i = 0; i < points.count; i++) points.row(i)[axis] = random.pick(choices[Math.min(random.below(4), 1)]);
  }
  return points;
}
