// From a problem and its runs to the settings to use.
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { indicesWhere, Points } from "../base/points.js";
import { rowNames } from "../base/recorded.js";
import { listed } from "../base/words.js";
import { placeExisting } from "../design/given-rows.js";
import { type Given, readGiven } from "../design/given-values.js";
import { CAUTION } from "../fit/cautions.js";
import { type Analysis, fitProblem } from "../fit/fitted.js";
import { FEWEST_VALUES } from "../fit/observe.js";
import { RowPredictor } from "../fit/predictions.js";
import { failureModels } from "../goals/failures.js";
import {
  equalityAmong,
  type Goal,
  type GoalAim,
  goalsOf,
  HOW_TO_SET_GOALS,
  outputsOfGoals,
  outputsUsed,
  warnOfUnheededByGoals,
} from "../goals/goals.js";
import type { Knowledge } from "../goals/outlook.js";
import { CompiledProblem } from "../problem/compiled.js";
import { withoutSteps } from "../problem/declared.js";
import { PROMISED } from "../problem/formula/conditions.js";
import type { Problem, Row } from "../problem/types.js";
import { outcomeIn, PENDING } from "../results/outcome.js";
import { type ChoiceOptions, Choices, compileFor, type Slice } from "../space/choices.js";
import { Appraiser } from "./appraiser.js";
import { creditBy } from "./credits.js";
import { TriedRuns } from "./tried-runs.js";
import { Adviser, type Verdict } from "./verdict.js";
import type { Leeway } from "./window.js";
import { doubtsOf, isUnlikely, wordsFor } from "./words.js";

export interface Request extends ChoiceOptions {
  n: number;
  aim?: GoalAim;
  given?: readonly object[];
  block?: string;
}

/** What a row's `caution` may be, besides those of a prediction. */
const DOUBTS = { model: "the model is too poor to rely on", limits: "unlikely to meet the limits" };

/** A model needs some values. An output that is nearly always beyond a bound, as an impurity may be, is taken to be at it. */
function withBoundsAsValues(job: Job, runs: readonly Row[], names: readonly string[]): Row[] {
  const rows = [...runs];
  for (const name of names) {
    const outcomes = runs.map((run, i) => outcomeIn(Object(run), name, "the runs", i));
    const bounded = indicesWhere(runs.length, (i) => outcomes[i].side !== 0);
    const measured = outcomes.filter(({ state }) => state === "measured").length;
    if (bounded.length === 0 || measured - bounded.length >= FEWEST_VALUES) continue;
    job.warn(`${name} is nearly always only a bound, so it is taken to be at that bound`);
    for (const i of bounded) rows[i] = { ...rows[i], [name]: outcomes[i].value };
  }
  return rows;
}

async function knowledgeOf(
  job: Job,
  { fitted, space, table }: Analysis,
  used: string[],
  tried: TriedRuns,
): Promise<Knowledge> {
  const outputs: Knowledge["outputs"] = new Map();
  for (const name of used) {
    const output = fitted.outputs.get(name);
    if (!output || output.models.length === 0)
      throw new InputError(`no run has a value for ${name}, so no setting can be recommended`);
    outputs.set(name, output);
  }
  const ended = indicesWhere(table.rows.length, (run) => tried.hasFailed(run) || tried.isSound(run));
  const failed = ended.map((run) => tried.hasFailed(run));
  const failure = await failureModels(job, space.embed(table.settings.take(ended)), failed, space.axes);
  return { embed: space.embed, outputs, failure };
}

function warnOfDistributions(job: Job, { declared }: CompiledProblem, pinned: readonly number[] = []): void {
  const varying = declared
    .filter(({ distribution }, axis) => distribution && !pinned.includes(axis))
    .map(({ name }) => name);
  if (varying.length > 0)
    job.warn(
      `${listed(varying)} ${varying.length > 1 ? "have distributions, but are" : "has a distribution, but is"} chosen here like any setting; put what you cannot choose in \`given\``,
    );
}

/** What goes with the first setting that is recommended. An index of a run is that among those given. */
export interface Advice {
  /** The setting's index among the rows. */
  row: number;
  /** How far each variable may move by itself while the limits probably still hold. Empty if there are no limits. */
  window: Record<string, Leeway>;
  /** The run whose results were best as measured, among those that met every constraint. */
  bestRun: number | null;
  /** The runs that have given results at this setting, and how many it takes to confirm it. */
  repeats: number[];
  repeatsNeeded: number;
  /** There are enough of them, and they bear it out. */
  isConfirmed: boolean;
}

export interface Recommendation {
  goals: Goal[];
  analysis: Analysis;
  predictions: RowPredictor;
  /** All the outputs of a run, with those that formulas give. */
  results(run: number): Record<string, number>;
  /** One for each given row, or else one. */
  verdicts: Verdict[];
  advice: Advice[];
  isReliable: boolean;
  words: string[];
}

/** With a slice for each given row, or else the whole. A setting that has been run may be recommended, so none is taken. */
async function choicesFor(job: Job, compiled: CompiledProblem, request: Request, given?: Given) {
  const [taken, wanted] = [new Points(compiled.declared.length, 0), 1];
  const choices = await Choices.open(job, compiled, request, placeExisting(compiled, taken), wanted);
  const slices: Slice[] = given ? [] : [{ space: choices.space }];
  for (let i = 0; given && i < given.rows.length; i++)
    slices.push(
      await choices.givenSlice(given.axes, given.values.row(i), wanted, taken, `given ${rowNames(given.rows, [i])}`),
    );
  return { choices, slices };
}

export async function recommendBy(
  job: Job,
  problem: Problem,
  runs: readonly Row[],
  request: Request,
): Promise<Recommendation> {
  const { core } = job;
  const compiled = await compileFor(job, problem, request);
  const [formulas, goals] = [compiled.loadOutputs(), goalsOf(problem, request.aim)];
  if (goals.length === 0 && (formulas.rules.length === 0 || request.aim))
    throw new InputError(`the problem has no goals; ${HOW_TO_SET_GOALS}`);
  const given = request.given && readGiven(job, compiled, request.given);
  const equality = equalityAmong(formulas);
  if (equality) throw new InputError(equality);
  warnOfUnheededByGoals(job, compiled, request.aim);
  warnOfDistributions(job, compiled, given?.axes);
  if (formulas.reported.length === 0)
    job.warn(
      'no output is measured, so the formulas are only modelled from the runs; "explore" finds their best setting more nearly',
    );
  const { choices, slices } = await choicesFor(job, compiled, request, given);

  const used = outputsUsed(problem, formulas, goals);
  const ofGoals = outputsOfGoals(problem, formulas, goals);
  const limited = formulas.limited.filter((name) => !ofGoals.includes(name));
  const analysis = await fitProblem(job, problem, withBoundsAsValues(job, runs, limited), { block: request.block });
  const tried = new TriedRuns(core, analysis, formulas, used, ofGoals);
  if (tried.unmeasured.length > 0)
    job.warn(
      `the results in ${rowNames(runs, tried.unmeasured)} look like predictions, so they confirm nothing; put in what was measured, or "${PENDING}"`,
    );
  const knowledge = await knowledgeOf(job, analysis, used, tried);
  const failing = knowledge.embed(analysis.table.settings.take(tried.failing()));
  const appraiser = new Appraiser(core, formulas, goals, knowledge, creditBy(core, analysis, tried, goals), failing);
  const predictions = new RowPredictor(core, analysis.fitted);
  const smooth = await CompiledProblem.of(job, withoutSteps(problem), { tolerances: PROMISED, simulated: true });
  const around = { compiled, smooth, space: analysis.space, predictions, outlook: appraiser.outlook };
  const adviser = new Adviser(job, analysis, choices, appraiser, tried, around);
  const verdicts: Verdict[] = [];
  for (const [i, slice] of slices.entries()) {
    await job.pause("select", i / slices.length);
    verdicts.push(await adviser.verdictIn(slice, request.n, given?.rows[i]));
  }

  const doubts = doubtsOf(analysis.findings, used, ofGoals);
  const rows = verdicts.flatMap((verdict) => verdict.rows);
  const unlikely = rows.filter(isUnlikely);
  if (doubts) job.warn(`${doubts}, so the recommendation is only a guess`);
  else if (unlikely.length > 0) job.warn("no setting was found that is likely to meet the limits");
  for (const row of doubts ? rows : unlikely) row[CAUTION] = doubts ? DOUBTS.model : DOUBTS.limits;
  const advice = verdicts.map(
    ({ rows: [first], profiles, bestRun, confirmation }): Advice => ({
      row: rows.indexOf(first),
      window: Object.fromEntries(
        predictions.hasProbability ? profiles.map(({ variable, leeway }) => [variable, leeway]) : [],
      ),
      bestRun: bestRun?.index ?? null,
      repeats: confirmation.repeats,
      repeatsNeeded: tried.needed,
      isConfirmed: !doubts && !confirmation.lack,
    }),
  );
  const words = wordsFor(
    { problem, goals, used, analysis, doubts, needed: tried.needed, given: given?.rows },
    verdicts,
  );
  const results = (run: number) => tried.meanOf([run]).outputs;
  return { goals, analysis, predictions, results, verdicts, advice, isReliable: !doubts, words };
}
