// What a run would be worth: its expected gain, times the chance that it gives a result which meets the limits (Jones,
// Schonlau and Welch 1998; Schonlau, Welch and Jones 1998), averaged over the models that the runs allow.
import { clamp, indicesUpTo, indicesWhere, middleOf, type Points } from "../../../base/points.js";
import { logChanceOfResult } from "../../../goals/failures.js";
import { clearancesBy, type Forecast, logChanceBy } from "../../../goals/forecast.js";
import type { Goal } from "../../../goals/goals.js";
import { expectedGain } from "../../../goals/hypervolume.js";
import { type Knowledge, LEAST_NOISE, Outlook, scenariosOf } from "../../../goals/outlook.js";
import { type Frame, tradeOffsAmong } from "../../../goals/pareto.js";
import { nearestNeighbours } from "../../../measure/distances.js";
import { outcomeIn } from "../../../results/outcome.js";
import type { Slice } from "../../../space/choices.js";
import { ListedSpace } from "../../../space/input-space.js";
import type { Scorer } from "../../../space/local-search.js";
import { withRuns } from "../../../surrogate/model.js";
import { predict } from "../../../surrogate/predictor.js";
import type { Site } from "../../history.js";
import type { AimContext } from "../aim.js";
import { noiseOf } from "./standings.js";

/** A score takes time in step with them. */
const SCENARIOS = 8;
/**
 * A short study cannot follow up all that a sample of models leaves open, so only this share of their deviations counts (De Ath,
 * Everson, Rahat and Fieldsend 2021). Scatter among the deviations already makes a search keep near its best, so then more does.
 */
const DOUBT = { usual: 0.6, withScatter: 0.8 };
/** A run keeps as far from those that have ended as the noise is large, within these shares of the variables' ranges. */
const SPACING = { least: 0.001, most: 0.025 };
/** It keeps about this far from those under way, and at least half as far, so that a batch does not test one guess several times. */
const BATCH_SPACING = { oneGoal: 0.05, several: 0.01 };

/** It lasts as long as the scope that it was made in. */
export class Acquisition {
  private readonly outlook: Outlook;
  /** The rows of a list differ enough for their owner, so they need no spacing. */
  private readonly isListed: boolean;

  /** Those of the `runs` that have no result are believed to give what each model expects (Ginsbourger, Le Riche and Carraro 2010). */
  constructor(
    private readonly context: AimContext,
    private readonly goals: readonly Goal[],
    private readonly knowledge: Knowledge,
    private readonly runs: readonly Site[],
  ) {
    const { core, space } = context.history;
    this.isListed = space instanceof ListedSpace;
    // Much of what a model takes for noise among real candidates belongs to each of them, and may be a gain. With several
    // goals, luck in one would pass for a gain along the whole front.
    const countsScatter = this.isListed && goals.length === 1;
    const lacking = Array.from(knowledge.outputs.keys(), (name) =>
      this.pointsOf(runs.filter(({ row }) => !row || outcomeIn(row, name, "the runs", 0).state !== "measured")),
    );
    const scenarios = scenariosOf(knowledge, SCENARIOS).map((models) =>
      models.map((fitted, k) => {
        const model = countsScatter ? fitted : { ...fitted, scatter: 0 };
        if (lacking[k].count === 0) return model;
        return withRuns(core, model, lacking[k], predict(core, model, lacking[k]).means, middleOf(model.variances));
      }),
    );
    const doubt = countsScatter ? DOUBT.withScatter : DOUBT.usual;
    const outputs = new Map(
      Array.from(knowledge.outputs, ([name, own]) => [
        name,
        own.models.length > 1 ? { ...own, calibration: doubt } : own,
      ]),
    );
    this.outlook = new Outlook(core, context.formulas, goals, { ...knowledge, outputs }, scenarios);
  }

  private pointsOf(runs: readonly Site[]): Points {
    return this.knowledge.embed(this.context.history.gather("settings", runs));
  }

  /** Around the front that the models expect among the runs and these settings. */
  frameAmong(others: Points): Frame {
    const { goals, outlook, runs } = this;
    const inside = runs.filter(({ isOutside }) => !isOutside);
    const settings = others.concat(this.context.history.gather("settings", inside));
    const [forecasts, success] = [outlook.at(settings), outlook.successAt(settings)];
    const all = indicesUpTo(settings.count).map((i) =>
      goals.map((_, k) => middleOf(forecasts.map((own) => own.loss(k, i)))),
    );
    const isLikely = (i: number) => middleOf(forecasts.map(({ logChances }) => logChances[i])) > -Math.LN2;
    const likely = all.filter((_, i) => isLikely(i) && !(success && success[i] < 0));
    // One goal has no front whose ends would need a bound.
    return tradeOffsAmong(goals.length > 1 ? likely : [], all).frame;
  }

  /**
   * The losses that each scenario takes these runs to reach, since the best result may owe much to noise. In a slice, they are
   * what the runs would have given with its values, since other values may allow far more.
   */
  private async reachedBy(runs: readonly Site[], { space, values }: Slice): Promise<number[][][]> {
    const { context, goals, knowledge } = this;
    const hopeful = runs.filter((site) => !site.isOutside && (site.state === "pending" || site.values));
    const settings = context.history.gather("settings", hopeful);
    for (let i = 0; values && i < settings.count; i++)
      for (const axis of space.pinned) settings.row(i)[axis] = values[axis];
    const checked = values && (await space.compiled.check(settings));
    const isExact = !values && noiseOf(knowledge) < LEAST_NOISE;
    return this.outlook.at(settings).map((forecast) => {
      const meetsLimits = (i: number) =>
        isExact && hopeful[i].state !== "pending" ? hopeful[i].state === "good" : forecast.logChances[i] > -Math.LN2;
      const counted = indicesWhere(hopeful.length, (i) => meetsLimits(i) && !checked?.[i].broken.length);
      return counted.map((i) => goals.map((_, k) => forecast.loss(k, i)));
    });
  }

  /** By the expected gain beyond these runs, as a share of the frame. */
  async byGainBeyond(runs: readonly Site[], slice: Slice, frame: Frame): Promise<Scorer> {
    const gains = (await this.reachedBy(runs, slice)).map((losses) => expectedGain(losses, frame));
    return this.scorerBy((forecasts, s, i) => gains[s](forecasts[s], i));
  }

  /** By the distance from the nearest run. */
  byGap(): Scorer {
    return this.scorerBy((_forecasts, _s, _i, gap) => gap);
  }

  /** `worthOf` tells what a run at setting i is worth in scenario s, if it succeeds. Scores are logarithms. */
  private scorerBy(worthOf: (forecasts: Forecast[], s: number, i: number, gap: number) => number): Scorer {
    const { goals, knowledge, outlook, isListed } = this;
    const { core, sites, settled } = this.context.history;
    const [ended, waiting] = [this.pointsOf(settled), this.pointsOf(sites.filter(({ state }) => state === "pending"))];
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
        const room = toWaiting[i] / (goals.length > 1 ? BATCH_SPACING.several : BATCH_SPACING.oneGoal);
        if (isListed ? gap === 0 || room === 0 : gap < spacing || room < 0.5) return -Infinity;
        const crowding = isListed ? 1 : 1 - 1 / (1 + room * room * room * room);
        const worth = (s: number) => crowding * worthOf(forecasts, s, i, Math.min(gap, toWaiting[i]));
        return logChanceBy(core, forecasts, i, worth) + (success ? logChanceOfResult(core, success[i]) : 0);
      });
      const walls = clearancesBy(forecasts);
      return { scores, walls: success ? [...walls, success] : walls };
    };
  }
}
