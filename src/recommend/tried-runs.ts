// What the runs themselves say of a recommended setting: the best of them, and those that repeat it.
import type { Core } from "../../bindings/core.js";
import { clamp, countsOf, indicesUpTo, indicesWhere, middleOf, type Points, sum } from "../base/points.js";
import { digitsOf } from "../base/words.js";
import type { Analysis } from "../fit/fitted.js";
import { type Goal, lossOf } from "../goals/goals.js";
import { LEAST_NOISE } from "../goals/outlook.js";
import { compromiseAmong } from "../goals/pareto.js";
import { single } from "../numeric/vectors.js";
import { hasMeasuredOutputs } from "../problem/declared.js";
import type { OutputFormulas } from "../problem/outputs.js";
import { justBeyond } from "../results/outcome.js";
import { usualVariance } from "../surrogate/model.js";

/** The mean of the runs that confirm a setting is good to this share of the range of each goal's results, at 95%. */
const PRECISION = 0.1;
/** With noise, so many runs at least, and never more than a user would make. */
const CONFIRMING = { least: 3, most: 12 };
/** A run repeats a setting if it is within this share of each variable's range. Without noise it must be the setting itself. */
const NEAR = { noisy: 0.02, exact: 1e-6 };
/** No instrument gives so many digits, but a prediction has them. */
const UNMEASURED_DIGITS = 13;

export class TriedRuns {
  /** The runs that it takes to confirm a setting. */
  readonly needed: number;
  /** Those whose results seem to be predictions that were pasted among the runs. */
  readonly unmeasured: number[];
  private readonly points: Points;

  /** `used` are the outputs that the goals and the limits depend on, and `ofGoals` those that the goals do. */
  constructor(
    private readonly core: Core,
    private readonly analysis: Analysis,
    private readonly formulas: OutputFormulas,
    private readonly used: readonly string[],
    ofGoals: readonly string[],
  ) {
    this.points = analysis.space.embed(analysis.table.settings);
    // The models' results have a range of 1.
    const shares = used.map((name) => {
      const { models = [] } = analysis.fitted.outputs.get(name) ?? {};
      return middleOf(models.map((model) => Math.sqrt(model.scale * usualVariance(model))));
    });
    const margin = (2 * Math.max(0, ...shares.filter((_, k) => ofGoals.includes(used[k])))) / PRECISION;
    this.needed = shares.some((share) => share > LEAST_NOISE)
      ? clamp(Math.ceil(margin * margin), CONFIRMING.least, CONFIRMING.most)
      : 1;
    this.unmeasured =
      this.needed > 1 && hasMeasuredOutputs(analysis.fitted.compiled.blueprint.problem) ? this.withEveryDigit() : [];
  }

  /** The runs whose results have every digit. Where over a quarter do, a program made them, and only copies are suspect. */
  private withEveryDigit(): number[] {
    const { rows, results } = this.analysis.table;
    const valuesOf = (run: number) =>
      results.flatMap(({ name, outcomes }) => (this.used.includes(name) ? outcomes[run].value : []));
    const long = indicesWhere(rows.length, (run) =>
      valuesOf(run).every((value) => Number.isFinite(value) && digitsOf(value).digits >= UNMEASURED_DIGITS),
    );
    const counts = countsOf(long.map((run) => String(valuesOf(run))));
    return 4 * long.length < rows.length ? long : long.filter((run) => counts.get(String(valuesOf(run))) !== 1);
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

  isPending(run: number): boolean {
    return this.statesOf(run).includes("pending") && !this.hasFailed(run);
  }

  /** Whether it has a measurement of every output that is used. */
  hasResults(run: number): boolean {
    return this.statesOf(run).every((state) => state === "measured") && !this.unmeasured.includes(run);
  }

  /** Whether it has those, and none is an outlier. */
  isSound(run: number): boolean {
    return this.hasResults(run) && !this.isOutlier(run);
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
  meanOf(runs: readonly number[]): ReturnType<TriedRuns["judged"]> {
    const { results } = this.analysis.table;
    const means = results.map(({ name, outcomes }) => [
      name,
      sum(runs.map((run) => justBeyond(outcomes[run]))) / runs.length,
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

  /** The runs at the setting of the table's last, if there are several. They are likely to have been made to confirm it. */
  latestRepeats(): number[] {
    const { settings } = this.analysis.table;
    const runs = this.runsAt(settings.row(settings.count - 1));
    return runs.length > 1 ? runs : [];
  }

  /** The first of each group of sound runs that repeat one setting. Without noise, one run is enough. */
  repeated(): number[] {
    const { settings } = this.analysis.table;
    return indicesUpTo(settings.count).filter((run) => {
      const group = this.isSound(run) ? this.runsAt(settings.row(run)).filter((other) => this.isSound(other)) : [];
      return group[0] === run && group.length >= Math.min(this.needed, 2);
    });
  }

  /** The first run of each setting that has failed more than once, and as often as not. A model of failure may take that for accidents. */
  failing(): number[] {
    const { settings } = this.analysis.table;
    return indicesUpTo(settings.count).filter((run) => {
      const there = this.hasFailed(run) ? this.runsAt(settings.row(run)) : [];
      const failed = there.filter((other) => this.hasFailed(other));
      return failed[0] === run && failed.length > 1 && 2 * failed.length >= there.length;
    });
  }

  /** Among these runs, the one whose results meet the limits and serve the goals best, as they were measured. */
  bestAmong(runs: readonly number[], goals: readonly Goal[]): number | undefined {
    const lossesOf = (run: number) => goals.map((goal) => lossOf(goal, this.meanOf([run]).outputs[goal.output]));
    const allowed = runs.filter(
      (run) => this.isSound(run) && this.meanOf([run]).isAllowed && lossesOf(run).every(Number.isFinite),
    );
    return allowed.length > 0 && goals.length > 0
      ? allowed[compromiseAmong(this.core, goals, allowed.map(lossesOf))]
      : undefined;
  }
}
