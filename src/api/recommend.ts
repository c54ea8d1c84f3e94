import { InputError } from "../base/errors.js";
import { JOB_OPTIONS, type Job, openJob, withinMemory } from "../base/job.js";
import { checkOptions, type Given, option, withDefaults } from "../base/option.js";
import { suiting, whole } from "../base/shape.js";
import { shown } from "../base/words.js";
import { DESIGN_OPTIONS } from "../design/request.js";
import type { KnownRun } from "../explore/options.js";
import { type GoalAim, isGoalAim } from "../goals/goals.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { type Advice, recommendBy } from "../recommend/recommend.js";
import { BLOCK_OPTION } from "../results/runs.js";
import { type Summary, summaryOf } from "./summary.js";

export const RECOMMEND_OPTIONS = {
  /** The number of settings: trade-offs between several goals, or alternatives. The default is 1. */
  n: option(whole(1, 100), "the number of settings: trade-offs between the goals, or alternatives", {
    default: 1,
    takes: "rows",
  }),
  /** One goal in the place of the problem's, as in `maximize:yield`. */
  aim: option(
    suiting<GoalAim>("goals, minimize:NAME or maximize:NAME", isGoalAim),
    "minimize:NAME or maximize:NAME, in the place of the problem's goals",
  ),
  /** The most significant digits of a variable's value. The settings are feasible, and are predicted, as rounded. */
  digits: DESIGN_OPTIONS.digits,
  candidates: DESIGN_OPTIONS.candidates,
  /** Values that cannot be chosen. There are n settings for each of these rows, whose other keys are returned too. */
  given: { ...DESIGN_OPTIONS.given, help: "values that you cannot choose; each of its rows gets its own settings" },
  /** The key of the runs that names their blocks. The default is `block`, if they have it. */
  block: BLOCK_OPTION,
  ...JOB_OPTIONS,
};

export interface RecommendOptions<V extends Variables = Variables> extends Given<typeof RECOMMEND_OPTIONS> {
  /** Choose only among these rows. They are returned with any other keys that they have. */
  candidates?: readonly Row<V>[];
}

export interface RecommendResult<V extends Variables = Variables> {
  /** The best first, each with the columns that `predict` gives. */
  rows: (Row<V> & Row)[];
  summary: Summary & {
    n: number;
    /** False if the models are too poor to recommend anything. The rows are then only guesses, and have a `caution`. */
    isReliable: boolean;
    /** One for each given row, or else one. */
    advice: Advice[];
    /** All of it in sentences. */
    words: string[];
  };
}

/** As `recommend`, with all that a report needs. The job stays open, since its predictions need its core. */
export async function recommendFor(problem: Problem, runs: readonly Row[], options: RecommendOptions) {
  checkOptions(RECOMMEND_OPTIONS, options);
  if (!Array.isArray(runs) || runs.length === 0)
    throw new InputError(`the runs must be a list of at least one row, got ${shown(runs)}`);
  if (options.given?.length === 0) throw new InputError("`given` has no rows");
  const job: Job = await openJob(options);
  job.stopIfCancelled();
  const { n } = withDefaults(RECOMMEND_OPTIONS, options);
  const recommendation = await withinMemory(() => recommendBy(job, problem, runs, { ...options, n }));
  const { verdicts, advice, isReliable, words } = recommendation;
  const rows = verdicts.flatMap((verdict) => verdict.rows);
  const result: RecommendResult = { rows, summary: summaryOf(job, { n: rows.length, isReliable, advice, words }) };
  return { result, recommendation };
}

/**
 * The setting to use: the best by the problem's goals among those that are very likely to meet its limits. With several
 * goals it is a compromise, and further rows are trade-offs. The runs are as for `fit`.
 *
 * @throws InputError, ImpossibleError, NotFoundError or CancelledError
 * @example
 * const problem = { variables: { x: [0, 1], z: [0, 1] }, outputs: { y: { goal: "maximize" } } } as const;
 * const { rows, summary } = await recommend(problem, runs);
 * console.log(rows[0], summary.words);
 */
export async function recommend<const V extends Variables>(
  problem: Problem<V>,
  runs: readonly KnownRun<NoInfer<V>>[],
  options: RecommendOptions<NoInfer<V>> = {},
): Promise<RecommendResult<V>> {
  const { result } = await recommendFor(problem as Problem, runs as readonly Row[], options as RecommendOptions);
  return result as RecommendResult<V>;
}
