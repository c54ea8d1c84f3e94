// The aim `goals`: the greatest expected gain, times the chance that the run gives a result which meets the limits
// (Jones, Schonlau and Welch 1998; Schonlau, Welch and Jones 1998). It is averaged over the models that the runs allow.
import { clamp, indicesUpTo, indicesWhere, middleOf, Points, sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { logChanceOfResult } from "../../goals/failures.js";
import { type Goal, lossOf, outputsUsed } from "../../goals/goals.js";
import { expectedGain } from "../../goals/hypervolume.js";
import {
  clearancesBy,
  type Forecast,
  type Knowledge,
  LEAST_NOISE,
  logChanceBy,
  NO_CHANCE,
  Outlook,
  scenariosOf,
} from "../../goals/outlook.js";
import { compromiseAmong, type Frame, frontOf, tradeOffsAmong } from "../../goals/pareto.js";
import { nearestNeighbours } from "../../measure/distances.js";
import { distance } from "../../numeric/vectors.js";
import { hasMeasuredOutputs } from "../../problem/declared.js";
import { outcomeIn } from "../../results/outcome.js";
import type { Slice } from "../../space/choices.js";
import { ListedSpace } from "../../space/input-space.js";
import {
  FIRST_RADIUS,
  highestOf,
  LocalSearch,
  leaders,
  type ScoredPoint,
  type Scorer,
} from "../../space/local-search.js";
import { withNoise, withRuns } from "../../surrogate/model.js";
import { predict } from "../../surrogate/predictor.js";
import type { Site } from "../history.js";
import type { Aim, AimContext, BestRun } from "./aim.js";
import { Learning } from "./learning.js";

/** A step takes time in the cube of the runs that it models. Of more, half are the nearest to the best. */
const MOST_MODELLED = 200;
/** More scenarios did not choose better runs. */
const SCENARIOS = 8;
/** Searches start from the best few of so many points from all over, and from as many of the best runs. A list is searched more widely. */
const [SCATTERED, LISTED, STARTS] = [300, 3000, 2];
/** A run that is under way only lowers the others' scores, so for each that is still wanted, so many of the best rows are kept. */
const SHORTLIST = 30;
/** A run keeps this far from those that have ended, as a share of the variables' ranges: as far as the noise is large, within these bounds. */
const SPACING = { least: 0.001, most: 0.025 };
/** Runs keep about this far from those under way, and at least half as far, so that a batch does not test one guess several times. A front may be short. */
const BATCH_SPACING = { one: 0.05, several: 0.01 };
/** The logarithm of a gain that is not worth a run, as a share of all that the results differ by. */
const NEGLIGIBLE = -21;

const isAllowed = ({ state, isOutside }: Site): boolean => state === "good" && !isOutside;

const noiseOf = ({ outputs }: Knowledge): number =>
  Math.max(0, ...Array.from(outputs.values(), ({ models }) => middleOf(models.map((model) => withNoise(model, 0)))));

export function seekGoals(context: AimContext, goals: readonly Goal[]): Aim {
  const { job, history, formulas, isByHand } = context;
  const { core, sites } = history;
  const { compiled } = history.space;
  const { problem } = compiled.blueprint;
  const isListed = history.space instanceof ListedSpace;
  // Much of what a model takes for noise among real candidates belongs to each of them, and may be a gain. With several
  // goals, luck in one would pass for a gain along the whole front.
  const countsScatter = isListed && goals.length === 1;
  const used = outputsUsed(problem, formulas, goals);
  const learning = new Learning(context, used);
  /** The rows of a list that are worth scoring again for the next run of a batch. */
  let shortlist: { knowledge: Knowledge; ahead: number; points: Points } | undefined;
  const settingsOf = (runs: readonly Site[]) => history.gather("settings", runs);
  const measuredLosses = ({ values }: Site) =>
    goals.map((goal) => lossOf(goal, values?.[formulas.names.indexOf(goal.output)] ?? NaN));

  /** The allowed runs that no other beats, as they were measured. */
  function front(): Site[] {
    const allowed = sites.filter(isAllowed);
    return frontOf(allowed.map(measuredLosses)).map((i) => allowed[i]);
  }

  function modelled(): Site[] {
    const told = sites.filter(({ row }) => row);
    if (told.length <= MOST_MODELLED) return told;
    const best = front();
    const gaps = told.map(({ place }) => Math.min(...best.map((site) => distance(site.place, place)), 1e9));
    const ranked = indicesUpTo(told.length).sort((a, b) => gaps[a] - gaps[b]);
    const [half, rest] = [MOST_MODELLED / 2, told.length - MOST_MODELLED / 2];
    return indicesUpTo(MOST_MODELLED).map(
      (k) => told[ranked[k < half ? k : half + Math.floor(((k - half) * rest) / half)]],
    );
  }

  /** Runs with no result are believed to give what each model expects (Ginsbourger, Le Riche and Carraro 2010). */
  function outlookBeyond(knowledge: Knowledge, runs: Site[]): Outlook {
    const lacking = used.map((name) =>
      knowledge.embed(settingsOf(runs.filter(({ row }) => !row || outcomeIn(row, name, "", 0).state !== "measured"))),
    );
    const scenarios = scenariosOf(knowledge, SCENARIOS).map((models) =>
      models.map((fitted, k) => {
        const model = countsScatter ? fitted : { ...fitted, scatter: 0 };
        if (lacking[k].count === 0) return model;
        return withRuns(core, model, lacking[k], predict(core, model, lacking[k]).means, middleOf(model.variances));
      }),
    );
    return new Outlook(core, formulas, goals, knowledge, scenarios);
  }

  const lossesIn = (forecast: Forecast, i: number) => goals.map((_, k) => forecast.loss(k, i));

  /**
   * What each scenario takes to be reached: by the models, since the best result may owe much to noise. In a slice, that is
   * what the runs would have given with its values, since other values may allow far more.
   */
  async function reachedBy(outlook: Outlook, knowledge: Knowledge, runs: Site[], { space, values }: Slice) {
    let settings = settingsOf(runs);
    let counts = runs.map(
      ({ state, isOutside, values: results }) => !isOutside && (state === "pending" || results !== undefined),
    );
    if (values) {
      settings = settings.map((value, at) =>
        space.pinned.includes(at % values.length) ? values[at % values.length] : value,
      );
      const checked = await compiled.check(settings);
      counts = counts.map((is, i) => is && checked[i].broken.length === 0);
    }
    const isExact = !values && noiseOf(knowledge) < LEAST_NOISE;
    return outlook.at(settings).map((forecast) => {
      const meetsLimits = (i: number) =>
        isExact && runs[i].state !== "pending" ? runs[i].state === "good" : forecast.logChances[i] > -Math.LN2;
      return indicesWhere(runs.length, (i) => counts[i] && meetsLimits(i)).map((i) => lossesIn(forecast, i));
    });
  }

  /** Around the front that the models expect among these settings. */
  function frameBy(outlook: Outlook, settings: Points): Frame {
    const forecasts = outlook.at(settings);
    const all = indicesUpTo(settings.count).map((i) =>
      goals.map((_, k) => middleOf(forecasts.map((own) => own.loss(k, i)))),
    );
    const isLikely = (i: number) => middleOf(forecasts.map(({ logChances }) => logChances[i])) > -Math.LN2;
    const success = outlook.successAt(settings);
    const likely = all.filter((_, i) => isLikely(i) && !(success && success[i] < 0));
    // One goal has no front whose ends would need a bound.
    return tradeOffsAmong(goals.length > 1 ? likely : [], all).frame;
  }

  /** `worthOf` tells what a run at a forecast's setting i is worth if it succeeds. */
  function scorerBy(
    outlook: Outlook,
    knowledge: Knowledge,
    worthOf: (forecast: Forecast, scenario: number, i: number, gap: number) => number,
  ): Scorer {
    const [ended, waiting] = [history.settled, sites.filter(({ state }) => state === "pending")].map((runs) =>
      knowledge.embed(settingsOf(runs)),
    );
    const spacing = clamp(noiseOf(knowledge), SPACING.least, SPACING.most);
    const gapsTo = (runs: Points, points: Points) =>
      runs.count > 0 && points.count > 0
        ? nearestNeighbours(core, runs, points, 1).squaredDistances.map(Math.sqrt)
        : new Float64Array(points.count).fill(Infinity);
    return (settings) => {
      const points = knowledge.embed(settings);
      const [toEnded, toWaiting] = [gapsTo(ended, points), gapsTo(waiting, points)];
      const [forecasts, success] = [outlook.at(settings), outlook.successAt(settings)];
      const scores = toEnded.map((gap, i) => {
        const room = toWaiting[i] / (goals.length > 1 ? BATCH_SPACING.several : BATCH_SPACING.one);
        if (isListed ? gap * room === 0 : gap < spacing || room < 0.5) return -Infinity;
        const crowding = isListed ? 1 : 1 - 1 / (1 + room * room * room * room);
        const worth = (s: number) => crowding * worthOf(forecasts[s], s, i, Math.min(gap, toWaiting[i]));
        return logChanceBy(core, forecasts, i, worth) + (success ? logChanceOfResult(core, success[i]) : 0);
      });
      const walls = clearancesBy(forecasts);
      return { scores, walls: success ? [...walls, success] : walls };
    };
  }

  async function search(slice: Slice, scorer: Scorer, points: Points, random: Random): Promise<ScoredPoint[]> {
    const local = new LocalSearch(core, slice.space, scorer, random);
    const { scores } = local.scoresOf(points);
    if (isListed && points.count < LISTED) return leaders(points, scores, points.count);
    const found: ScoredPoint[] = [];
    for (const start of leaders(points, scores, STARTS)) found.push(await local.climb(start, FIRST_RADIUS.scattered));
    const best = front();
    for (const k of random.permutation(best.length).subarray(0, STARTS))
      found.push(await local.climb({ point: best[k].point, score: -Infinity }, FIRST_RADIUS.good));
    return found;
  }

  async function choose(
    knowledge: Knowledge,
    slice: Slice,
    ahead: number,
    random: Random,
  ): Promise<ScoredPoint | undefined> {
    const { space } = slice;
    const runs = [
      ...new Set([...modelled(), ...sites.filter(({ state }) => state === "pending").slice(-MOST_MODELLED)]),
    ];
    const outlook = outlookBeyond(knowledge, runs);
    const scattered = space.anywhere(random, isListed ? LISTED : SCATTERED);
    const isShort = shortlist?.knowledge === knowledge && shortlist.ahead === ahead && !slice.values;
    const points = isShort && shortlist ? shortlist.points : scattered;
    const reached = await reachedBy(outlook, knowledge, runs, slice);
    const some = scattered.slice(0, goals.length > 1 ? undefined : 30);
    const frame = frameBy(
      outlook,
      compiled.cube.values(some).concat(settingsOf(runs.filter(({ isOutside }) => !isOutside))),
    );
    const gains = reached.map((losses) => expectedGain(losses, frame));
    const byGain = scorerBy(outlook, knowledge, (forecast, s, i) => gains[s](forecast, i));
    const found = await search(slice, byGain, points, random);
    const kept = found.slice(0, SHORTLIST * ahead).map(({ point }) => point);
    if (isListed && points.count < LISTED)
      shortlist = { knowledge, ahead: ahead - 1, points: Points.of(points.dimension, kept) };
    const winner = highestOf(found);
    if (winner && winner.score > (reached.flat().length > 0 ? NEGLIGIBLE : NO_CHANCE)) return winner;
    job.warn(CONVERGED);
    const byGap = scorerBy(outlook, knowledge, (_forecast, _s, _i, gap) => gap);
    return highestOf(leaders(scattered, byGap(compiled.cube.values(scattered)).scores, 1));
  }

  async function propose(random: Random, ahead: number, slice: Slice) {
    const knowledge = await learning.update(modelled);
    if (!knowledge && isByHand)
      job.warn("the aim cannot be followed until its outputs have results, so these runs are only spread");
    await job.pause();
    const winner = knowledge && (await core.scopeAsync(() => choose(knowledge, slice, ahead, random)));
    return winner && { point: winner.point };
  }

  async function best(): Promise<BestRun | undefined> {
    const allowed = sites.filter(isAllowed);
    const knowledge = allowed.length > 1 && hasMeasuredOutputs(problem) ? await learning.update(modelled) : undefined;
    if (!knowledge || noiseOf(knowledge) < LEAST_NOISE)
      return allowed.length > 0
        ? { site: allowed[compromiseAmong(core, goals, allowed.map(measuredLosses))] }
        : undefined;
    const runs = modelled().filter(isAllowed);
    const asValues = goals.map(({ output }) => ({ output, sign: 1, weight: 1 }));
    const judged = core.scope(() => {
      const forecasts = new Outlook(core, formulas, asValues, knowledge, scenariosOf(knowledge, Infinity)).at(
        settingsOf(runs),
      );
      const meanOf = (of: (forecast: Forecast) => number) => sum(forecasts.map(of)) / forecasts.length;
      return runs.map((site, i) => ({
        site,
        expected: Object.fromEntries(goals.map(({ output }, k) => [output, meanOf((own) => own.loss(k, i))])),
        isLikely: meanOf(({ logChances }) => core.exp(logChances[i])) > 0.5,
      }));
    });
    const among = judged.some(({ isLikely }) => isLikely) ? judged.filter(({ isLikely }) => isLikely) : judged;
    const losses = among.map(({ expected }) => goals.map((goal) => lossOf(goal, expected[goal.output])));
    return among[compromiseAmong(core, goals, losses)];
  }

  return { propose, best, used };
}

const CONVERGED =
  "the models expect no further gain, so some runs only fill the largest gaps, in case they have missed one";
