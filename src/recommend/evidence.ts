// What the runs themselves say of a recommended setting: the best of them, and those that repeat it.
import type { Core } from "../../bindings/core.js";
import { clamp, indicesUpTo, indicesWhere, middleOf, type Points, sum } from "../base/points.js";
import type { Analysis } from "../fit/fitted.js";
import type { Fitted } from "../fit/predictions.js";
import { type Goal, lossOf } from "../goals/goals.js";
import { LEAST_NOISE } from "../goals/outlook.js";
import { compromiseAmong } from "../goals/pareto.js";
import { single } from "../numeric/vectors.js";
import type { OutputFormulas } from "../problem/outputs.js";
import { usualVariance } from "../surrogate/model.js";

/** The mean of the runs that confirm a setting is good to this share of each output's range, at 95%. */
const PRECISION = 0.1;
/** With noise, so many runs at least, and never more than a user would make. */
const CONFIRMING = { least: 3, most: 12 };
/** A run repeats a setting if it is within this share of each variable's range. Without noise it must be the setting itself. */
const NEAR = { noisy: 0.02, exact: 1e-6 };

export class Evidence {
  /** The runs that it takes to confirm a setting. */
  readonly needed: number;
  private readonly points: Points;

  /** `used` are the outputs that the goals and the limits depend on. */
  constructor(
    private readonly core: Core,
    private readonly analysis: Analysis,
    private readonly formulas: OutputFormulas,
    private readonly used: readonly string[],
  ) {
    this.points = analysis.space.embed(analysis.table.settings);
    // The models' results have a range of 1.
    const shares = used.map((name) => {
      const { models = [] } = analysis.fitted.outputs.get(name) ?? {};
      return middleOf(models.map((model) => Math.sqrt(model.scale * usualVariance(model))));
    });
    const margin = (2 * Math.max(0, ...shares)) / PRECISION;
    this.needed = shares.some((share) => share > LEAST_NOISE)
      ? clamp(Math.ceil(margin * margin), CONFIRMING.least, CONFIRMING.most)
      : 1;
  }

  private isOutlier(run: number): boolean {
    return this.used.some((name) => this.analysis.findings[name].outliers.some(({ index }) => index === run));
  }

  private statesOf(run: number): string[] {
    return this.analysis.table.results.flatMap(({ name, outcomes }) =>
      this.used.includes(name) ? outcomes[run].state : [],
    );
  }

  hasFailed(run: number): boolean {
    return this.statesOf(run).includes("failed");
  }

  /** It has every result that is used, and none is in doubt. */
  isSound(run: number): boolean {
    return this.statesOf(run).every((state) => state === "measured") && !this.isOutlier(run);
  }

  /** All the outputs that follow from these results at a run's setting, and whether they meet the limits. */
  judged(run: number, results: Record<string, number>): { outputs: Record<string, number>; isAllowed: boolean } {
    const { names, reported } = this.formulas;
    const given = reported.map((name) => results[name] ?? NaN);
    const { outputs, broken } = this.formulas.judge(this.analysis.table.settings.row(run), given);
    const derived = Object.fromEntries(names.map((name, k) => [name, outputs[k]]));
    return { outputs: { ...derived, ...results }, isAllowed: broken.length === 0 };
  }

  /** The same for what some runs at one setting gave on average. */
  meanOf(runs: readonly number[]): ReturnType<Evidence["judged"]> {
    const { results } = this.analysis.table;
    const means = results.map(({ name, outcomes }) => [
      name,
      sum(runs.map((run) => outcomes[run].value)) / runs.length,
    ]);
    return this.judged(runs[0], Object.fromEntries(means));
  }

  /** The runs that have this setting's values on these axes, or by default on all. */
  runsAt(setting: Float64Array, axes?: readonly number[]): number[] {
    const { points } = this;
    const { space } = this.analysis;
    const [own, near] = [space.embed(single(setting)).data, this.needed > 1 ? NEAR.noisy : NEAR.exact];
    const columns = indicesWhere(own.length, (c) => !axes || axes.includes(space.axes[c]));
    return indicesWhere(points.count, (run) =>
      columns.every((c) => Math.abs(points.data[run * own.length + c] - own[c]) <= near),
    );
  }

  /** The first of each group of sound runs that repeat one setting. Without noise, one run is enough. */
  repeated(): number[] {
    const { settings } = this.analysis.table;
    return indicesUpTo(settings.count).filter((run) => {
      const group = this.isSound(run) ? this.runsAt(settings.row(run)).filter((other) => this.isSound(other)) : [];
      return group[0] === run && group.length >= Math.min(this.needed, 2);
    });
  }

  /** Among these runs, the one whose results meet the limits and serve the goals best, as they were measured. */
  bestOf(runs: readonly number[], goals: readonly Goal[]): number | undefined {
    const lossesOf = (run: number) => goals.map((goal) => lossOf(goal, this.meanOf([run]).outputs[goal.output]));
    const allowed = runs.filter(
      (run) => this.isSound(run) && this.meanOf([run]).isAllowed && lossesOf(run).every(Number.isFinite),
    );
    return allowed.length > 0 && goals.length > 0
      ? allowed[compromiseAmong(this.core, goals, allowed.map(lossesOf))]
      : undefined;
  }
}

/** The fit that predicts the mean of so many runs at one setting, in one block. */
export function forMeanOf(fitted: Fitted, runs: number): Fitted {
  const outputs = [...fitted.outputs].map(([name, output]) => {
    const averaged = output.error > 0 ? 0 : 1 - 1 / runs;
    const models = output.models.map((model) => ({ ...model, scatter: model.scatter - averaged * model.noise }));
    return [name, { ...output, models, error: output.error / Math.sqrt(runs) }] as const;
  });
  return { ...fitted, outputs: new Map(outputs) };
}
