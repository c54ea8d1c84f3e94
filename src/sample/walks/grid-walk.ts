// Uniform points under linear rules on many stepped variables: a `GridChain` that is tuned, tested and thinned.
import type { Job } from "../../base/job.js";
import { clamp, Points, sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { Subspace } from "../../problem/subspace.js";
import { randomPoints } from "../rejection.js";
import { GridChain, linearRulesOf } from "./grid-chain.js";

/** With fewer variables a population costs little, and is surer to find every piece of a sparse grid. */
const LEAST_DIMENSION = 12;
/** The price of breaking a rule is tuned until the chain spends this share of its time within the rules. */
const SHARE = { least: 0.15, most: 0.5 };
const PRICE = { first: 0.05, factor: 1.15, most: 30 };
/** A sweep is one move for each variable. Tuning ends once so many rounds have met the rules. */
const TUNING = { sweeps: 20, leastMoves: 2000, rounds: 40, mostRounds: 300 };
/** Correlations are taken over so many looks, which makes their standard error 0.1. */
const LOOKS = 100;
/** Looks are far enough apart once all but a twentieth of the variables, which chance may flatter, are below this. */
const MIXED = { correlation: 0.45, quantile: 0.95 };
/** Past so many sweeps between looks, a population does as well. */
const MOST_SWEEPS = 512;
/** Independent points are so many times as far apart, which leaves a correlation of 0.02 or less. */
const INDEPENDENT = 4;
/** A chain that takes so many times the moves expected is lost outside the rules. */
const PATIENCE = 200;

/** How alike successive looks are, in the variables that are slowest to change. */
function correlationOf(looks: Points): number {
  const correlations: number[] = [];
  for (let axis = 0; axis < looks.dimension; axis++) {
    const column = looks.column(axis);
    const mean = sum(column) / looks.count;
    let [squares, jumps] = [0, 0];
    for (let i = 1; i < looks.count; i++) {
      squares += (column[i] - mean) * (column[i] - mean);
      jumps += (column[i] - column[i - 1]) * (column[i] - column[i - 1]);
    }
    if (jumps > 0) correlations.push(1 - jumps / (2 * squares));
  }
  // If most variables never changed, the chain may be stuck.
  if (correlations.length < looks.dimension / 2) return 1;
  return Float64Array.from(correlations).sort()[Math.floor(MIXED.quantile * correlations.length)];
}

export class GridWalk {
  /** The share of moves that end within the rules, and the number of those between two looks. */
  private share = 0;
  private visits = 0;

  private constructor(
    private readonly job: Job,
    private readonly random: Random,
    private readonly dimension: number,
    private readonly chain: GridChain,
  ) {}

  /** Undefined if the space does not suit it, or the chain finds no point or mixes too slowly. Nothing is evaluated. */
  static async open(job: Job, space: Subspace, random: Random): Promise<GridWalk | undefined> {
    if (space.dimension < LEAST_DIMENSION || !space.rules.some(({ limitOnGrid }) => limitOnGrid !== undefined))
      return undefined;
    const own = random.fork();
    const walk = new GridWalk(job, own, space.dimension, new GridChain(job.core, own, space, linearRulesOf(space)));
    return walk.chain.axes.length > 0 && (await walk.tune()) && (await walk.findSpacing()) ? walk : undefined;
  }

  private async tune(): Promise<boolean> {
    const { chain, job } = this;
    const moves = Math.max(TUNING.sweeps * chain.axes.length, TUNING.leastMoves);
    const shares: number[] = [];
    chain.price = PRICE.first;
    for (let round = 0, met = 0; met < TUNING.rounds; round++) {
      if (round === TUNING.mostRounds) return false;
      const share = chain.run(Infinity, moves, true) / moves;
      const factor = share < SHARE.least ? PRICE.factor : share > SHARE.most ? 1 / PRICE.factor : 1;
      chain.price = clamp(chain.price * factor, PRICE.first, PRICE.most);
      if (share > 0) met++;
      shares.push(share);
      await job.pause();
    }
    const latest = shares.slice(-TUNING.rounds / 2);
    this.share = sum(latest) / latest.length;
    return true;
  }

  private advance(visits: number): boolean {
    const { chain, share } = this;
    return chain.run(visits, PATIENCE * (visits / share + TUNING.sweeps * chain.axes.length)) === visits;
  }

  private async findSpacing(): Promise<boolean> {
    const { chain, job } = this;
    const looks = new Points(chain.axes.length, LOOKS);
    for (let sweeps = 2; sweeps <= MOST_SWEEPS; ) {
      this.visits = Math.ceil(this.share * sweeps * chain.axes.length);
      for (let look = 0; look < LOOKS; look++) {
        if (!this.advance(this.visits)) return false;
        looks.row(look).set(chain.state);
        await job.pause();
      }
      const correlation = correlationOf(looks);
      if (correlation < MIXED.correlation) return true;
      sweeps *= clamp(job.core.log(MIXED.correlation) / job.core.log(Math.min(correlation, 0.99)), 1.3, 4);
    }
    return false;
  }

  /** Points that meet the linear rules. The time limit can make them fewer. */
  async sample(count: number, independent = false): Promise<Points> {
    const { job, chain, dimension } = this;
    const points = randomPoints(this.random, dimension, count);
    for (let i = 0; i < count; i++) {
      const isLate = job.outOfTime() && i > 2 * job.wanted;
      if (isLate || !this.advance(this.visits * (independent ? INDEPENDENT : 1))) return points.slice(0, i);
      chain.write(points.data, i * dimension);
      if (job.isPauseDue) await job.pause();
    }
    return points;
  }
}
