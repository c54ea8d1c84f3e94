// What settings are worth to someone who must rely on one.
import type { Core } from "../../bindings/core.js";
import { indicesUpTo, type Points, sum } from "../base/points.js";
import { rootMeanSquare } from "../fit/validate.js";
import { clearancesBy, logChanceBy } from "../goals/forecast.js";
import { asValues, type Goal, lossOf } from "../goals/goals.js";
import { type Knowledge, Outlook, scenariosOf } from "../goals/outlook.js";
import { logProbability } from "../numeric/normal.js";
import { distance, lengthOf } from "../numeric/vectors.js";
import type { OutputFormulas } from "../problem/outputs.js";
import type { Credit } from "./credits.js";

export interface Appraisal {
  /** For each goal: the loss to reckon with, and the standard deviation of a run's. */
  losses: number[];
  deviations: number[];
  /** Of a run's giving a result that meets every limit. */
  logChance: number;
}

/** As many as a fit has models. */
const SCENARIOS = 24;
/** So many deviations are added to the loss of the expected value, so that of two settings that promise alike, the better known is chosen. */
const RISK_AVERSION = 0.75;

/** Within about so many deviations of a target, nearer is hardly better. That leaves a search no kink to catch on. */
const NEAR_ENOUGH = 0.3;
/** Within about this share of the variables' ranges of a setting that is known to fail, others are likely to. */
const FAILING_REACH = 0.1;

/** It lasts as long as the scope that it was made in. */
export class Appraiser {
  readonly outlook: Outlook;

  constructor(
    readonly core: Core,
    formulas: OutputFormulas,
    readonly goals: readonly Goal[],
    readonly knowledge: Knowledge,
    private readonly credit: Credit,
    /** In the models' coordinates: the settings that are known to fail. */
    private readonly failing: Points,
  ) {
    this.outlook = new Outlook(core, formulas, asValues(goals), knowledge, scenariosOf(knowledge, SCENARIOS));
  }

  /** With the deviations by which each limit, and any place where runs fail, is cleared. */
  at(settings: Points): { appraisals: Appraisal[]; clearances: Float64Array[] } {
    const { core, goals, outlook, failing } = this;
    const [forecasts, success] = [outlook.at(settings), outlook.successAt(settings)];
    const points = this.knowledge.embed(settings);
    const appraisals = indicesUpTo(settings.count).map((i) => {
      const [losses, deviations] = [this.credit(points.row(i)), [] as number[]];
      for (const k of goals.keys()) {
        const each = Float64Array.from(forecasts, (forecast) => forecast.loss(k, i));
        const mean = sum(each) / each.length;
        const spreads = [...forecasts.map((forecast) => forecast.deviation(k, i)), ...each.map((own) => own - mean)];
        deviations.push(Math.SQRT2 * rootMeanSquare(Float64Array.from(spreads), 0));
        const loss = lossOf(goals[k], mean);
        const rounded = goals[k].target === undefined ? loss : lengthOf([loss, NEAR_ENOUGH * deviations[k]]);
        losses[k] += rounded + RISK_AVERSION * deviations[k];
      }
      let logChance = logChanceBy(core, forecasts, i) + (success ? logProbability(core, success[i]) : 0);
      for (let k = 0; k < failing.count; k++)
        logChance += logProbability(core, (2 * distance(failing.row(k), points.row(i))) / FAILING_REACH - 1);
      return { losses, deviations, logChance };
    });
    return { appraisals, clearances: [...clearancesBy(forecasts), ...(success ? [success] : [])] };
  }
}
