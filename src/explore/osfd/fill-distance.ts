// Local fill distances in the output space (Wang, Generale, Kalidindi and Joseph 2023, Algorithms 1 and 2).
import type { Core } from "../../../bindings/core.js";
import { extremes, Points } from "../../base/points.js";
import { Random } from "../../base/random.js";
import { basisOf, inBall, minus, single } from "../../numeric/vectors.js";
import { PointStore } from "../point-store.js";
import { type OutputScale, SpreadTally } from "../scaling.js";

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
  private readonly rank: number;
  /** k₁. */
  private readonly neighbours: number;
  private readonly ballSize: number;
  private readonly each: number;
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
    this.neighbours = 2 * this.rank;
    this.ballSize = this.neighbours + 2 * (this.rank + 1) + 1;
    this.each = this.rank + 2 + this.neighbours + this.ballSize;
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
    const ball = Array.from({ length: this.ballSize }, () => inBall(core, random, rank, 1));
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

  /** The distance from a scaled point to the nearest output. */
  clearanceOf(point: Float64Array): number {
    return Math.sqrt(this.outputs.nearest(single(point)).squaredDistances[0]);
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
    this.approximating.resize(count * this.each);
    for (let i = 0; i < count; i++) this.remake(i);
  }

  private insert(index: number): void {
    const { outputs, approximating } = this;
    const point = this.placed(index);
    const disturbed = outputs.closerTo(point);
    approximating.claim(point, index);
    outputs.append(single(point));
    approximating.resize(outputs.count * this.each);
    for (const other of [...disturbed, index]) this.remake(other);
  }

  private remake(index: number): void {
    const { outputs, approximating, neighbours } = this;
    const centre = outputs.at(index);
    const { indices, squaredDistances } = outputs.nearest(single(centre), Math.min(neighbours + 1, outputs.count));
    outputs.bounds.data[index] = squaredDistances[neighbours] ?? Infinity;
    const edges = Array.from(indices.subarray(1), (other) => minus(outputs.at(other), centre));
    const points = this.pointsAround(centre, edges, this.balls[index], Math.sqrt(squaredDistances[1] ?? 0));
    const nearest = outputs.nearest(points);
    approximating.write(index * this.each, points);
    approximating.bounds.data.set(nearest.squaredDistances, index * this.each);
    approximating.labels.data.set(nearest.indices, index * this.each);
  }

  /** `edges` lead from the centre to its neighbours. Where there are too few, points stay at the centre. */
  private pointsAround(centre: Float64Array, edges: Float64Array[], ball: Points, radius: number): Points {
    const { dimension, rank, each } = this;
    const points = new Points(dimension, each);
    const { data } = points;
    const shift = (slot: number, by: Float64Array, factor: number) => {
      for (let k = 0; k < dimension; k++) data[slot * dimension + k] += factor * by[k];
    };
    for (let slot = 0; slot < each; slot++) data.set(centre, slot * dimension);

    // A₁: the simplex's centroid (equation 8), and an axial point beyond each face (equation 9).
    const simplex = edges.slice(0, rank);
    for (const [l, edge] of simplex.entries()) {
      shift(0, edge, 1 / (simplex.length + 1));
      for (let j = 0; j <= simplex.length; j++) shift(1 + j, edge, j === l + 1 ? -0.5 : 1.5 / simplex.length);
    }
    // A₂: midpoints.
    for (const [l, edge] of edges.entries()) shift(rank + 2 + l, edge, 0.5);
    // A₃: a ball. If outputs outnumber inputs it lies in the simplex's span, which is what its principal components span.
    const axes =
      rank < dimension
        ? basisOf(simplex)
        : Array.from({ length: rank }, (_, axis) => new Float64Array(dimension).fill(1, axis, axis + 1));
    for (const [j, axis] of axes.entries())
      for (let i = 0; i < ball.count; i++) shift(each - ball.count + i, axis, radius * ball.data[i * rank + j]);
    return points;
  }
}
