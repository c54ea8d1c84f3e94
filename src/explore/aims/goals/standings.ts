// How the runs so far stand by the goals.
import { indicesUpTo, middleOf, sum } from "../../../base/points.js";
import type { Forecast } from "../../../goals/forecast.js";
import { asValues, type Goal, lossOf } from "../../../goals/goals.js";
import { type Knowledge, LEAST_NOISE, Outlook, scenariosOf } from "../../../goals/outlook.js";
import { compromiseAmong, frontOf } from "../../../goals/pareto.js";
import { distance } from "../../../numeric/vectors.js";
import { withNoise } from "../../../surrogate/model.js";
import type { Site } from "../../history.js";
import type { AimContext, BestRun } from "../aim.js";

/** A step takes time in the cube of the runs that it models. Of more, half are the nearest to the best. */
const MOST_MODELLED = 200;

const isAllowed = ({ state, isOutside }: Site): boolean => state === "good" && !isOutside;

/** In the noisiest output, as a share of its results' range. */
export const noiseOf = ({ outputs }: Knowledge): number =>
  Math.max(0, ...Array.from(outputs.values(), ({ models }) => middleOf(models.map((model) => withNoise(model, 0)))));

export class Standings {
  constructor(
    private readonly context: AimContext,
    private readonly goals: readonly Goal[],
  ) {}

  /** The runs that meet every constraint. */
  get allowed(): Site[] {
    return this.context.history.sites.filter(isAllowed);
  }

  private lossesOf({ values }: Site): number[] {
    const { names } = this.context.formulas;
    return this.goals.map((goal) => lossOf(goal, values?.[names.indexOf(goal.output)] ?? NaN));
  }

  /** The allowed runs that no other beats, as they were measured. */
  get front(): Site[] {
    const { allowed } = this;
    return frontOf(allowed.map((site) => this.lossesOf(site))).map((i) => allowed[i]);
  }

  /** The runs that models learn from. */
  get modelled(): Site[] {
    const told = this.context.history.sites.filter(({ row }) => row);
    if (told.length <= MOST_MODELLED) return told;
    const { front } = this;
    const gaps = told.map(({ place }) => Math.min(...front.map((site) => distance(site.place, place))));
    const ranked = indicesUpTo(told.length).sort((a, b) => gaps[a] - gaps[b] || b - a);
    const [half, rest] = [MOST_MODELLED / 2, told.length - MOST_MODELLED / 2];
    return indicesUpTo(MOST_MODELLED).map(
      (k) => told[ranked[k < half ? k : half + Math.floor(((k - half) * rest) / half)]],
    );
  }

  /** The runs whose places the models are to allow for: those above, and the latest that are under way. */
  get heeded(): Site[] {
    const waiting = this.context.history.sites.filter(({ state }) => state === "pending");
    return [...new Set([...this.modelled, ...waiting.slice(-MOST_MODELLED)])];
  }

  /** As measured, unless the models show noise. Then it is by what they expect, among the runs that are likely to meet the limits again. */
  best(knowledge?: Knowledge): BestRun | undefined {
    const { goals, allowed } = this;
    const { history, formulas } = this.context;
    const { core } = history;
    if (allowed.length === 0) return undefined;
    if (!knowledge || noiseOf(knowledge) < LEAST_NOISE) {
      const losses = allowed.map((site) => this.lossesOf(site));
      return { site: allowed[compromiseAmong(core, goals, losses)] };
    }
    const runs = this.modelled.filter(isAllowed);
    const judged = core.scope(() => {
      const outlook = new Outlook(core, formulas, asValues(goals), knowledge, scenariosOf(knowledge, Infinity));
      const forecasts = outlook.at(history.gather("settings", runs));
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
}
