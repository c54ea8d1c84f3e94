import type { Floats } from "../../../bindings/kernels.js";
import type { Job } from "../../base/job.js";
import { clamp, indicesUpTo, Points, sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { decomposeQr } from "../../numeric/gram-schmidt.js";
import { addMultiple } from "../../numeric/vectors.js";
import type { Subspace } from "../../problem/subspace.js";
import { randomPoints } from "../rejection.js";
import { type Centre, Walls } from "./walls.js";

/** Stands for the reciprocal of a rate of 0. Its product with any slack is finite. */
const STILL = 1e200;
/** Enough to estimate a covariance from, and few enough that their first flights cost little. */
const WALKERS = 256;
/** In standard deviations of the polytope. In a shorter flight, drawing the velocity is most of the cost. */
const FLIGHT = 2;
/** For each entry of the state. A flight in a well-rounded polytope has about one. */
const MOST_BOUNCES = 40;
/** The walkers are looked at after so many flights, at least so many times a round, until there are so many points an axis. */
const ROUND = { flights: 2, looks: 3, pointsPerAxis: 10 };
const MOST_ROUNDS = 8;
/** Rounding ends when the correlation between looks is below this, or stops falling. */
const WELL_ROUNDED = 0.45;
/** The correlation that may be left between one walker's points, for any variable or rule. */
const CORRELATION = { independent: 0.02, covering: 0.4 };
/** Between two points of a walker. A walk that would need more gives a warning. */
const MOST_FLIGHTS = 200;
/** The walkers of one call of the kernel go over about so many numbers, in some milliseconds. */
const WORK_BETWEEN_PAUSES = 1e7;

/** The greatest correlation of an entry of the walkers' states with itself, from one look to the next. */
function slowestCorrelation(looks: readonly Points[]): number {
  const [before, after] = [looks.slice(0, -1), looks.slice(1)].map(([first, ...others]) => first.concat(...others));
  let slowest = 0;
  for (let j = 0; j < before.dimension; j++) {
    const [a, b] = [before.column(j), after.column(j)];
    const mean = (sum(a) + sum(b)) / (2 * a.length);
    let products = 0;
    let squares = 0;
    for (let i = 0; i < a.length; i++) {
      products += 2 * (a[i] - mean) * (b[i] - mean);
      squares += (a[i] - mean) * (a[i] - mean) + (b[i] - mean) * (b[i] - mean);
    }
    // An entry that never moves is padding, or a rule that rounding errors have tilted.
    if (a.some((value, i) => value !== b[i])) slowest = Math.max(slowest, products / squares);
  }
  return slowest;
}

/** The part of a region's cube that its linear inequalities on continuous variables leave. */
export class Polytope {
  private readonly walls: Walls;
  private centre?: Centre;
  /** Directions in which the polytope is about equally wide. `sample` finds them. */
  shape: Float64Array[] = [];

  constructor(
    private readonly job: Job,
    readonly space: Subspace,
    readonly random: Random,
  ) {
    this.walls = new Walls(space);
  }

  get isCube(): boolean {
    return this.walls.isCube;
  }

  /** What both kinds of walk need. It lasts as long as the scope that it was made in. */
  private load(rates: Points) {
    const { core } = this.job;
    const { dimension, width, matrix, lower, upper } = this.walls;
    return core.record("Polytope", {
      dimension,
      width,
      matrix: core.floats(matrix.data),
      lower: core.floats(lower),
      upper: core.floats(upper),
      rates: core.floats(rates.data),
      state: core.floats(width),
      random: core.ints(this.random.fork().state),
    });
  }

  /** A step of hit-and-run along the given directions. It lasts as long as the scope that it was made in. */
  hitAndRun(directions: readonly Float64Array[]) {
    const { core } = this.job;
    const states = directions.map((direction) => this.walls.stateOf(direction));
    const rates = Points.of(this.walls.width, states);
    const walk = core.record("Walk", {
      polytope: this.load(rates),
      inverseRates: core.floats(rates.data.map((rate) => (Math.abs(rate) > 1 / STILL ? 1 / rate : STILL))),
      directions: directions.length,
    });
    return (points: Floats, count: number, window: number) => core.kernels.hitAndRun(walk, points, count, 1, window);
  }

  /** A billiard walk by the present shape, which gives the states after some flights. It lasts as long as the scope. */
  private async billiard(): Promise<(states: Points, flights: number) => Promise<Points>> {
    const { job, walls, shape } = this;
    const { core } = job;
    const { dimension, width } = walls;
    const [rates, normals] = [new Points(width, dimension), new Points(width, width)];
    for (const [k, direction] of shape.entries()) {
      const along = walls.stateOf(direction);
      rates.row(k).set(along);
      for (let j = 0; j < width; j++) if (along[j] !== 0) addMultiple(normals.row(j), along, along[j]);
      await job.pause();
    }
    const billiard = core.record("Billiard", {
      polytope: this.load(rates),
      normals: core.floats(normals.data),
      velocity: core.floats(width),
      duration: FLIGHT,
      mostBounces: MOST_BOUNCES * width,
    });
    const few = core.floats(WALKERS * width);
    return async (states, flights) => {
      const moved = new Points(width, states.count);
      const together = clamp(Math.floor(WORK_BETWEEN_PAUSES / (flights * width * width)), 1, WALKERS);
      for (let first = 0; first < states.count; first += together) {
        const { count, data } = states.slice(first, first + together);
        few.data.set(data);
        core.kernels.bounce(billiard, few, count, flights);
        moved.data.set(few.data.subarray(0, data.length), first * width);
        await job.pause();
      }
      return moved;
    };
  }

  /** A square root of the states' covariance. QR keeps widths that forming the covariance would round away. */
  private shapeOf(states: Points): Promise<Float64Array[]> {
    const centred = Array.from({ length: this.walls.dimension }, (_, axis) => {
      const column = states.column(axis);
      const mean = sum(column) / states.count;
      return column.map((u) => (u - mean) / Math.sqrt(states.count));
    });
    return decomposeQr(centred, () => this.job.pause());
  }

  /**
   * Uniform points, by a billiard walk that is rounded by its own walkers' covariance (Haraldsdóttir and others 2017).
   * How far apart in time they are taken follows from how fast the walkers are seen to forget. The time limit can make them fewer.
   */
  async sample(count: number, independent = false): Promise<Points> {
    const { job, walls } = this;
    const { core } = job;
    const { dimension, width } = walls;
    if (this.isCube) return randomPoints(this.random, dimension, count);
    this.centre ??= await walls.centre(this.space.inner, () => job.pause());
    const { point, shape } = this.centre;
    this.shape = shape;
    let states = Points.of(width, Array(WALKERS).fill(walls.stateOf(point)));

    let correlation = 1;
    const lookCount = Math.max(ROUND.looks, Math.ceil((ROUND.pointsPerAxis * dimension) / WALKERS));
    for (let round = 1; !job.outOfTime(); round++) {
      const looks: Points[] = [];
      await core.scopeAsync(async () => {
        const walk = await this.billiard();
        states = await walk(states, ROUND.flights);
        for (; looks.length < lookCount && !job.outOfTime(); looks.push(states))
          states = await walk(states, ROUND.flights);
      });
      if (job.outOfTime()) break;
      const before = correlation;
      correlation = slowestCorrelation(looks);
      const isStuck = round > 1 && correlation < 0.9 && 1 - correlation < 1.2 * (1 - before);
      if (correlation < WELL_ROUNDED || isStuck || round === MOST_ROUNDS) break;
      this.shape = await this.shapeOf(looks[0].concat(...looks.slice(1)));
    }

    const wanted = CORRELATION[independent ? "independent" : "covering"];
    const needed = Math.ceil((ROUND.flights * core.log(wanted)) / core.log(clamp(correlation, 0.1, 0.9999)));
    if (independent && needed > MOST_FLIGHTS)
      job.warn("the walk through the linear constraints' region mixed slowly, so the rows may not be uniform");
    return core.scopeAsync(async () => {
      const walk = await this.billiard();
      const points = new Points(dimension, count);
      for (let found = 0; found < count; found += WALKERS) {
        if (job.outOfTime() && found > 2 * job.wanted) return points.slice(0, found);
        states = await walk(states.slice(0, count - found), job.outOfTime() ? 1 : Math.min(needed, MOST_FLIGHTS));
        points.data.set(states.columns(indicesUpTo(dimension)).data, found * dimension);
      }
      return points;
    });
  }
}
