// The aim `goals`: each run is the one that is worth most, by `Acquisition`.
import { Points } from "../../../base/points.js";
import type { Random } from "../../../base/random.js";
import { NO_CHANCE } from "../../../goals/forecast.js";
import { equalityAmong, type Goal, outputsUsed } from "../../../goals/goals.js";
import type { Knowledge } from "../../../goals/outlook.js";
import { hasMeasuredOutputs } from "../../../problem/declared.js";
import type { Slice } from "../../../space/choices.js";
import { ListedSpace } from "../../../space/input-space.js";
import {
  FIRST_RADIUS,
  highestOf,
  LocalSearch,
  leaders,
  type ScoredPoint,
  type Scorer,
} from "../../../space/local-search.js";
import type { Proposal } from "../../history.js";
import type { Aim, AimContext, BestRun } from "../aim.js";
import { Learning } from "../learning.js";
import { Acquisition } from "./acquisition.js";
import { Standings } from "./standings.js";

/** So many points from all over are scored. A list is searched more widely, and a shorter one wholly. */
const SCATTERED = { region: 300, list: 3000 };
/** With one goal, so many of them show how far its losses differ. */
const FOR_SCALE = 30;
/** Searches start from the best few of them, and from as many of the best runs. */
const STARTS = 2;
/** A run that is under way only lowers the others' scores, so for each that is still wanted, so many of a list's best rows are kept. */
const SHORTLIST = 30;
/** The logarithm of the gain that is worth as much as filling a gap, as a share of all that the results differ by. */
const NEGLIGIBLE = -21;

export class GoalSeeker implements Aim {
  readonly used: string[];
  hasConverged = false;
  private readonly learning: Learning;
  private readonly standings: Standings;
  /** The rows that are worth scoring again, for the run that leaves so many `ahead`. */
  private shortlist?: { knowledge: Knowledge; ahead: number; points: Points };

  constructor(
    private readonly context: AimContext,
    private readonly goals: readonly Goal[],
  ) {
    this.used = outputsUsed(context.history.space.compiled.blueprint.problem, context.formulas, goals);
    const equality = equalityAmong(context.formulas);
    if (equality) context.job.warn(equality);
    this.learning = new Learning(context, this.used);
    this.standings = new Standings(context, goals);
  }

  private knowledge(): Promise<Knowledge | undefined> {
    return this.learning.update(() => this.standings.modelled);
  }

  async best(): Promise<BestRun | undefined> {
    const { problem } = this.context.history.space.compiled.blueprint;
    const mayBeNoisy = hasMeasuredOutputs(problem) && this.standings.allowed.length > 1;
    return this.standings.best(mayBeNoisy ? await this.knowledge() : undefined);
  }

  async propose(random: Random, ahead: number, slice: Slice): Promise<Proposal | undefined> {
    const { job, isByHand } = this.context;
    const knowledge = await this.knowledge();
    if (!knowledge && isByHand)
      job.warn("the aim cannot be followed until its outputs have results, so these runs are only spread");
    await job.pause();
    const winner = knowledge && (await job.core.scopeAsync(() => this.choose(knowledge, slice, ahead, random)));
    return winner && { point: winner.point };
  }

  /**
   * The run with the greatest gain. Where a run that is under way leaves none to be expected, its neighbours still test the
   * models' word for it. Where the ended runs leave none either, the largest gap is filled.
   */
  private async choose(
    knowledge: Knowledge,
    slice: Slice,
    ahead: number,
    random: Random,
  ): Promise<ScoredPoint | undefined> {
    const { context, goals, standings, shortlist } = this;
    const { cube } = slice.space.compiled;
    const runs = standings.heeded;
    const acquisition = new Acquisition(context, goals, knowledge, runs);
    const isListed = slice.space instanceof ListedSpace;
    const scattered = slice.space.anywhere(random, isListed ? SCATTERED.list : SCATTERED.region);
    const isScoredWhole = isListed && scattered.count < SCATTERED.list;
    const hasShortlist = shortlist?.knowledge === knowledge && shortlist.ahead === ahead && !slice.values;
    const points = hasShortlist ? shortlist.points : scattered;
    const frame = acquisition.frameAmong(cube.values(scattered.slice(0, goals.length > 1 ? undefined : FOR_SCALE)));
    const gapFiller = () => highestOf(leaders(scattered, acquisition.byGap()(cube.values(scattered)).scores, 1));

    const ended = runs.filter(({ state }) => state !== "pending");
    for (const reached of ended.length < runs.length ? [runs, ended] : [runs]) {
      const scorer = await acquisition.byGainBeyond(reached, slice, frame);
      const found = isScoredWhole
        ? leaders(points, scorer(cube.values(points)).scores, SHORTLIST * ahead)
        : await this.climbed(slice, scorer, points, random);
      const kept = found.map(({ point }) => point);
      if (isScoredWhole) this.shortlist = { knowledge, ahead: ahead - 1, points: Points.of(cube.dimension, kept) };
      const winner = highestOf(found);
      if (!winner || winner.score < NO_CHANCE) return gapFiller();
      if (winner.score > NEGLIGIBLE || winner.score > NEGLIGIBLE + (gapFiller()?.score ?? 0)) return winner;
    }
    this.hasConverged = true;
    return gapFiller();
  }

  private async climbed({ space }: Slice, scorer: Scorer, points: Points, random: Random): Promise<ScoredPoint[]> {
    const local = new LocalSearch(this.context.job.core, space, scorer, random);
    const found: ScoredPoint[] = [];
    for (const start of leaders(points, local.scoresOf(points).scores, STARTS))
      found.push(await local.climb(start, FIRST_RADIUS.scattered));
    const { front } = this.standings;
    for (const k of random.permutation(front.length).subarray(0, STARTS))
      found.push(await local.climb({ point: front[k].point, score: -Infinity }, FIRST_RADIUS.good));
    return found;
  }
}
