// The search for settings to recommend: the best by the goals among those that are very likely to meet the limits.
import { NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { dot, extremes, indicesUpTo, Points, sum } from "../base/points.js";
import { Random } from "../base/random.js";
import { desirability, type Frame, sharesIn, tradeOffsAmong } from "../goals/pareto.js";
import { bestOf, distance, single } from "../numeric/vectors.js";
import { type InputSpace, ListedSpace } from "../space/input-space.js";
import { FIRST_RADIUS, LocalSearch, type Scorer } from "../space/local-search.js";
import type { Appraisal, Appraiser } from "./appraiser.js";

/** A point of the cube. */
export interface Prospect extends Appraisal {
  point: Float64Array;
}

/** More is better, and 1 is about all that there is to gain. */
export type Worth = (appraisal: Appraisal, settings: Float64Array) => number;

/**
 * The chance of meeting the limits that is `wanted`. It is a little over 0.9, since `predict` works it out in another way. If no
 * setting has as much, a `share` of the best chance must do. A setting that has been repeated is kept down to a share too.
 */
const CHANCE = { wanted: 0.91, share: 0.9, repeated: 0.93 };
/** The worth that is given up to keep clear of that bound, which lets a search slide along it. */
const BARRIER = 0.001;
/** The points of a region that are appraised at first, and the rows of a list. */
const SAMPLED = { region: 1000, list: 20_000, atOnce: 500 };
/** A search starts from the best few points, and the best that it finds is climbed from again. */
const [STARTS, POLISHES] = [3, 2];
/** So many settings are moved onto the front before a compromise is chosen. */
const TRACED = 12;
/** At an end of the front, the other goals count so much. Moving onto it, the goal that gains least counts most, by this sharpness. */
const [OTHERS_WEIGHT, SHARPNESS] = [0.05, 60];
/** Trade-offs differ by these shares of the front's size, and alternatives by this share of a variable's range. */
const APART = { atEnd: 0.1, onFront: 0.02, inRegion: 0.2 };
/** A repeated setting is kept unless another is better by what its repeats could show, and by so much worth besides. */
const AS_GOOD = { oneGoal: 2 * BARRIER, several: 0.05 };
/** A compromise is a matter of taste, so the one that is being confirmed may be so many times as far behind. */
const LOYALTY = 3;

export class SettingSearch {
  /** Those found so far that have the wanted chance. */
  private prospects: Prospect[] = [];
  /** The losses of settings all over the space. */
  private spread: number[][] = [];
  private leastLogChance = -Infinity;
  private isExhaustive = false;
  private readonly random: Random;
  /** Those that have been moved onto the front. */
  private readonly traced: Prospect[] = [];
  private frame!: Frame;

  private constructor(
    private readonly job: Job,
    private readonly appraiser: Appraiser,
    private readonly space: InputSpace,
  ) {
    this.random = new Random(job.seed, 3);
  }

  /** `hints` are points that may lie outside the space, such as the runs. */
  static async open(job: Job, appraiser: Appraiser, space: InputSpace, hints: Points): Promise<SettingSearch> {
    const search = new SettingSearch(job, appraiser, space);
    await search.survey(hints);
    if (appraiser.goals.length > 1) await search.traceFront();
    return search;
  }

  private async appraised(points: Points): Promise<Prospect[]> {
    const prospects: Prospect[] = [];
    for (let first = 0; first < points.count; first += SAMPLED.atOnce) {
      const some = points.slice(first, first + SAMPLED.atOnce);
      const { appraisals } = this.appraiser.at(this.space.compiled.cube.values(some));
      prospects.push(...appraisals.map((appraisal, i) => ({ ...appraisal, point: some.row(i) })));
      await this.job.pause();
    }
    return prospects.filter(({ losses }) => losses.every(Number.isFinite));
  }

  /** The nearest settings of the space. */
  private async nearest(points: Points): Promise<Prospect[]> {
    const near: Points[] = [];
    for (let i = 0; i < points.count; i++)
      near.push((await this.space.near(points.row(i), single(points.row(i)))).slice(0, 1));
    return this.appraised(points.slice(0, 0).concat(...near));
  }

  private async survey(hints: Points): Promise<void> {
    const { job, space, random } = this;
    const size = space instanceof ListedSpace ? SAMPLED.list : SAMPLED.region;
    const points = space.anywhere(random, size);
    this.isExhaustive = space instanceof ListedSpace && points.count < size;
    this.prospects = [...(await this.appraised(points)), ...(this.isExhaustive ? [] : await this.nearest(hints))];
    if (this.prospects.length === 0)
      throw new NotFoundError("the goals' formulas have no value at any setting that was tried");
    this.spread = this.prospects.map(({ losses }) => losses);
    const wanted = job.core.log(CHANCE.wanted);
    const likeliest = () => extremes(this.prospects.map(({ logChance }) => logChance))[1];
    if (likeliest() < wanted / 2) await this.best(this.safety);
    this.leastLogChance = likeliest() > wanted ? wanted : likeliest() + job.core.log(CHANCE.share);
    this.prospects = this.prospects.filter(({ logChance }) => logChance > this.leastLogChance);
    this.frame = this.tradeOffs().frame;
  }

  /** It goes on rising where the chance is all but 1. */
  private readonly safety = ({ logChance }: Appraisal): number => -BARRIER * this.job.core.log(1e-15 - logChance);

  /** How well a setting serves all the goals. With none, how safe it is. */
  readonly worth = (appraisal: Appraisal): number => {
    const { core, goals } = this.appraiser;
    return goals.length > 0 ? desirability(core, goals, this.frame, appraisal.losses) : this.safety(appraisal);
  };

  private tradeOffs(): { front: Prospect[]; frame: Frame } {
    const rows = this.appraiser.goals.length > 1 ? this.prospects.map(({ losses }) => losses) : [];
    const { front, frame } = tradeOffsAmong(rows, this.spread);
    return { front: front.map((i) => this.prospects[i]), frame };
  }

  /** A setting that lacks the wanted chance scores −Infinity. */
  scorerFor(worth: Worth): Scorer {
    const { core } = this.job;
    const isBound = this.leastLogChance > -Infinity;
    return (settings) => {
      const { appraisals, clearances } = this.appraiser.at(settings);
      const surpluses = Float64Array.from(appraisals, ({ logChance }) =>
        isBound ? logChance - this.leastLogChance : 1,
      );
      const scores = surpluses.map((surplus, i) =>
        surplus > 0 ? worth(appraisals[i], settings.row(i)) / BARRIER + core.log(surplus) : -Infinity,
      );
      return { scores, walls: [...clearances, surpluses.map((surplus) => surplus / BARRIER)] };
    };
  }

  private async climbed(start: Prospect, worth: Worth, radius: number): Promise<Prospect> {
    if (this.isExhaustive) return start;
    const local = new LocalSearch(this.job.core, this.space, this.scorerFor(worth), this.random);
    const [score] = local.scoresOf(single(start.point)).scores;
    const [found] = await this.appraised(single((await local.climb({ point: start.point, score }, radius)).point));
    this.prospects.push(found);
    return found;
  }

  /** Those that are worth anything, the best first. */
  private ranked(prospects: Prospect[], worth: Worth): Prospect[] {
    const { cube } = this.space.compiled;
    const points = prospects.map(({ point }) => point);
    const settings = cube.values(Points.of(cube.dimension, points));
    const worths = prospects.map((prospect, i) => worth(prospect, settings.row(i)));
    const order = indicesUpTo(prospects.length).filter((i) => worths[i] > -Infinity);
    return order.sort((a, b) => worths[b] - worths[a]).map((i) => prospects[i]);
  }

  async best(worth: Worth, starts = STARTS): Promise<Prospect | undefined> {
    const found: Prospect[] = [];
    for (const start of this.ranked(this.prospects, worth).slice(0, starts))
      found.push(await this.climbed(start, worth, FIRST_RADIUS.scattered));
    let [best] = this.ranked(found, worth);
    for (let k = 0; best && k < POLISHES; k++) best = await this.climbed(best, worth, FIRST_RADIUS.good);
    return best;
  }

  private async traceFront(): Promise<void> {
    const { goals } = this.appraiser;
    // The first ends show the front's size, by which the second are weighed.
    for (const starts of [STARTS, 1]) {
      for (const k of goals.keys()) {
        const weights = goals.map((_, j) => (j === k ? 1 : OTHERS_WEIGHT));
        await this.best(({ losses }) => -dot(weights, sharesIn(this.frame, losses)), starts);
      }
      this.frame = this.tradeOffs().frame;
    }
    while (this.traced.length < TRACED) {
      const next = await this.tradeOffApartFrom(this.traced);
      if (!next) break;
      this.traced.push(next.prospect);
    }
    this.frame = this.tradeOffs().frame;
  }

  /** Up to so many settings from all along the front, with its first and its last. */
  frontOf(most: number): Prospect[] {
    const { front } = this.tradeOffs();
    const stride = Math.ceil(front.length / most);
    return front.filter((prospect, k) => k % stride === 0 || k === front.length - 1 || this.traced.includes(prospect));
  }

  /** An end of the front, or else the trade-off that is least like these, and what it was climbed by. Undefined if all are much like one of them. */
  async tradeOffApartFrom(others: readonly Appraisal[]): Promise<{ prospect: Prospect; worth: Worth } | undefined> {
    const { core, goals } = this.appraiser;
    const { front } = this.tradeOffs();
    const placeOf = ({ losses }: Appraisal) => Float64Array.from(sharesIn(this.frame, losses));
    const gapOf = (prospect: Prospect) =>
      Math.min(...others.map((other) => distance(placeOf(prospect), placeOf(other))));
    const ends = indicesUpTo(goals.length)
      .sort((a, b) => goals[b].weight - goals[a].weight)
      .flatMap((goal) => front[bestOf(front.length, (k) => -front[k].losses[goal], -Infinity)] ?? []);
    const start =
      ends.find((end) => gapOf(end) > APART.atEnd) ??
      front[bestOf(front.length, (k) => gapOf(front[k]), APART.onFront)];
    if (!start) return undefined;
    const anchor = placeOf(start);
    // A smooth form of the least gain among the goals (Wierzbicki 1980).
    const worth: Worth = (appraisal) => {
      const changes = placeOf(appraisal).map((share, k) => SHARPNESS * (share - anchor[k]));
      const [, worst] = extremes(changes);
      return -(worst + core.log(sum(changes.map((change) => core.exp(change - worst))))) / SHARPNESS;
    };
    return { prospect: await this.climbed(start, worth, FIRST_RADIUS.good), worth };
  }

  /** The best setting that differs clearly from these, or else at all. The user's own candidates are taken as they rank. */
  async alternativeTo(others: Points, isNextBest: boolean): Promise<{ prospect: Prospect; worth: Worth } | undefined> {
    const { embed } = this.appraiser.knowledge;
    const places = embed(others);
    for (const apart of isNextBest ? [0] : [APART.inRegion, APART.inRegion / 4, 0]) {
      const worth: Worth = (appraisal, settings) => {
        const place = embed(single(settings)).data;
        const isApart = indicesUpTo(places.count).every((i) => distance(place, places.row(i)) > apart + 1e-9);
        return isApart ? this.worth(appraisal) : -Infinity;
      };
      const prospect = await this.best(worth);
      if (prospect) return { prospect, worth };
    }
    return undefined;
  }

  /** The best of these points that is about as good as `best`. What has been tried is not given up for a gain that so many `repeats` could not show. */
  async asGoodAs(
    best: Prospect,
    repeated: Points,
    repeats: number,
    isBeingConfirmed: boolean,
  ): Promise<Prospect | undefined> {
    const { core, goals } = this.appraiser;
    const leastLogChance = this.leastLogChance + core.log(CHANCE.repeated);
    const bar =
      this.worth(best) - (goals.length > 1 ? AS_GOOD.several : AS_GOOD.oneGoal) * (isBeingConfirmed ? LOYALTY : 1);
    const kept = (await this.nearest(repeated)).filter((prospect) => {
      const losses = prospect.losses.map((loss, k) => loss - prospect.deviations[k] / Math.sqrt(repeats));
      return prospect.logChance > leastLogChance && this.worth({ ...prospect, losses }) >= bar;
    });
    return this.ranked(kept, this.worth)[0];
  }
}
