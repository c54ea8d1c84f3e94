// Algorithm 2, filldistance (Wang, Generale, Kalidindi and Joseph 2023): the local fill distance of each output.

import type { Core } from "../../../bindings/core.js";
import { extremes, Points } from "../../base/points.js";
import { Random } from "../../base/random.js";
import { PointStore } from "../../measure/point-store.js";
import { inBall, minus, single } from "../../numeric/vectors.js";
import { type OutputScale, SpreadTally } from "../scaling.js";
import { approxGen, approxGenSizes } from "./approx-gen.js";

/** The scales stay frozen until one is off by this factor. */
const DRIFT = 1.1;

/**
 * The outputs so far, and the approximating set that stands for the unknown output space. Each output gives
 * that set a fixed number of points, which depend only on its nearest neighbours. So a new output remakes the
 * points of those whose neighbour it becomes, and takes over the points that it is nearest to.
 */
export class Gaps {
  /** For each output, the length that counts as 1. */
  spreads: number[];
  /** The scaled outputs. Each one's bound is the distance to its last neighbour. */
  readonly outputs: PointStore;
  /** Each point's label is its nearest output, and its bound the distance to that. */
  readonly approximating: PointStore;
  private readonly columns: number[][];
  private readonly tallies: SpreadTally[];
  /** For each output, its points in the unit ball. */
  private readonly balls: Points[] = [];
  /** p ∧ q, the dimension of the output space. */
  readonly rank: number;
  private readonly sizes: ReturnType<typeof approxGenSizes>;
  private readonly random: Random;
  private widest = { squares: new Float64Array(), points: new Int32Array() };
  private largestSquare = 0;

  constructor(
    private readonly core: Core,
    seed: number,
    inputDimension: number,
    readonly dimension: number,
    readonly scale: OutputScale,
  ) {
    this.rank = Math.min(inputDimension, dimension);
    this.sizes = approxGenSizes(this.rank);
    this.columns = Array.from({ length: dimension }, () => []);
    this.tallies = this.columns.map(() => new SpreadTally());
    this.spreads = this.columns.map(() => 1);
    this.random = new Random(seed, -1);
    [this.outputs, this.approximating] = [new PointStore(core, dimension), new PointStore(core, dimension, false)];
  }

  get count(): number {
    return this.balls.length;
  }

  /** Measured from the first output, so that a large common offset costs no digits. */
  scaled(values: ArrayLike<number>): Float64Array {
    const { spreads, columns } = this;
    const scaled = new Float64Array(spreads.length);
    for (let k = 0; k < scaled.length; k++) scaled[k] = (values[k] - columns[k][0]) / spreads[k];
    return scaled;
  }

  /** Notes an output, which counts from the next `update` on. Returns its index. */
  add(values: ArrayLike<number>): number {
    const { core, random, rank } = this;
    for (const [k, column] of this.columns.entries()) column.push(values[k]);
    for (const [k, tally] of this.tallies.entries()) tally.add(values[k]);
    const ball = Array.from({ length: this.sizes.inBall }, () => inBall(core, random, rank, 1));
    return this.balls.push(Points.of(rank, ball)) - 1;
  }

  update(): void {
    const { core, outputs, approximating, count } = this;
    if (outputs.count === count) return;
    const spreads = this.tallies.map((tally) => tally.spread(this.scale));
    const hasDrifted = spreads.some((now, k) => now > DRIFT * this.spreads[k] || DRIFT * now < this.spreads[k]);
    if (hasDrifted || count > 2 * outputs.count) this.rebuild(spreads);
    while (outputs.count < count) this.insert(outputs.count);
    this.widest = core.scope(() => {
      const [squares, points] = [core.floats(count), core.ints(count)];
      const { bounds, labels } = approximating;
      core.kernels.farthestOfEach(bounds, labels, approximating.count, count, squares, points);
      return { squares: squares.data.slice(), points: points.data.slice() };
    });
    this.largestSquare = Math.max(extremes(this.widest.squares)[1], 0);
  }

  /** The local fill distance of an output (equation 5). */
  around(index: number): number {
    return Math.sqrt(this.widest.squares[index]);
  }

  /** The largest local fill distance. It is infinite until two outputs differ, since nothing is known till then. */
  get largest(): number {
    return Math.sqrt(this.largestSquare) || Infinity;
  }

  /** The distance from each scaled point to the nearest output. */
  clearancesOf(points: Points): Float64Array {
    return this.outputs.nearest(points).squaredDistances.map(Math.sqrt);
  }

  /** The point of the approximating set at which an output's local fill distance is reached. */
  gapOf(index: number): Float64Array {
    const point = this.widest.points[index];
    return point < 0 ? this.outputs.at(index) : this.approximating.at(point);
  }

  private placed(index: number): Float64Array {
    return this.scaled(this.columns.map((column) => column[index]));
  }

  private rebuild(spreads: number[]): void {
    const { outputs, count } = this;
    this.spreads = spreads;
    outputs.resize(0);
    for (let i = 0; i < count; i++) outputs.append(single(this.placed(i)));
    this.approximating.resize(count * this.sizes.each);
    for (let i = 0; i < count; i++) this.remake(i);
  }

  private insert(index: number): void {
    const { outputs, approximating } = this;
    const point = this.placed(index);
    const disturbed = outputs.closerTo(point);
    approximating.claim(point, index);
    outputs.append(single(point));
    approximating.resize(outputs.count * this.sizes.each);
    for (const other of [...disturbed, index]) this.remake(other);
  }

  private remake(index: number): void {
    const { outputs, approximating } = this;
    const { neighbours, each } = this.sizes;
    const centre = outputs.at(index);
    const { indices, squaredDistances } = outputs.nearest(single(centre), Math.min(neighbours + 1, outputs.count));
    outputs.bounds.data[index] = squaredDistances[neighbours] ?? Infinity;
    const edges = Array.from(indices.subarray(1), (other) => minus(outputs.at(other), centre));
    const points = approxGen(centre, edges, this.balls[index], Math.sqrt(squaredDistances[1] ?? 0));
    const nearest = outputs.nearest(points);
    approximating.write(index * each, points);
    approximating.bounds.data.set(nearest.squaredDistances, index * each);
    approximating.labels.data.set(nearest.indices, index * each);
  }
}
