// From a problem and its runs to the settings to use.
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { indicesWhere, Points } from "../base/points.js";
import { rowNames } from "../base/recorded.js";
import { listed } from "../base/words.js";
import { placeExisting } from "../design/given-rows.js";
import { readGiven } from "../design/given-values.js";
import { CAUTION } from "../fit/cautions.js";
import { type Analysis, fitProblem } from "../fit/fitted.js";
import { RowPredictor } from "../fit/predictions.js";
import { failureModels } from "../goals/failures.js";
import { type Goal, type GoalAim, goalsOf, HOW_TO_SET_GOALS, outputsUsed } from "../goals/goals.js";
import type { Knowledge } from "../goals/outlook.js";
import { CompiledProblem } from "../problem/compiled.js";
import { withoutSteps } from "../problem/declared.js";
import { PROMISED } from "../problem/formula/conditions.js";
import type { Problem, Row } from "../problem/types.js";
import { type ChoiceOptions, Choices, compileFor, type Slice } from "../space/choices.js";
import { Appraiser } from "./appraiser.js";
import { creditBy } from "./credits.js";
import { Evidence } from "./evidence.js";
import { Adviser, type Verdict } from "./verdict.js";
import { doubtsOf, wordsFor } from "./words.js";

export interface Request extends ChoiceOptions {
  n: number;
  aim?: GoalAim;
  given?: readonly object[];
  block?: string;
}

const UNRELIABLE = "the model is too poor to rely on";

async function knowledgeOf(
  job: Job,
  { fitted, space, table }: Analysis,
  used: string[],
  evidence: Evidence,
): Promise<Knowledge> {
  const outputs: Knowledge["outputs"] = new Map();
  for (const name of used) {
    const output = fitted.outputs.get(name);
    if (!output || output.models.length === 0)
      throw new InputError(`no run has a value for ${name}, so no setting can be recommended`);
    outputs.set(name, output);
  }
  const ended = indicesWhere(table.rows.length, (run) => evidence.hasFailed(run) || evidence.isSound(run));
  const failed = ended.map((run) => evidence.hasFailed(run));
  const failure = await failureModels(job, space.embed(table.settings.take(ended)), failed, space.axes);
  return { embed: space.embed, outputs, failure };
}

function warnOfUnheeded(
  job: Job,
  { declared, region, blueprint }: CompiledProblem,
  { aim }: Request,
  pinned: readonly number[] = [],
) {
  const varying = declared
    .filter(({ distribution }, axis) => distribution && !pinned.includes(axis))
    .map(({ name }) => name);
  if (varying.length > 0)
    job.warn(
      `${listed(varying)} ${varying.length > 1 ? "have distributions, but are" : "has a distribution, but is"} chosen here like any setting; put what you cannot choose in \`given\``,
    );
  if (region.hasDensity) job.warn("logDensity plays no part in seeking the best setting");
  if (aim && aim !== "goals" && goalsOf(blueprint.problem).length > 0)
    job.warn(`\`aim\` ${aim} takes the place of the problem's goals`);
}

export interface Recommendation {
  goals: Goal[];
  analysis: Analysis;
  predictions: RowPredictor;
  /** All the outputs of a run, with those that formulas give. */
  results(run: number): Record<string, number>;
  /** One for each given row, or else one. */
  verdicts: Verdict[];
  isReliable: boolean;
  words: string[];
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
  warnOfUnheeded(job, compiled, request, given?.axes);
  const none = new Points(compiled.declared.length, 0);
  const choices = await Choices.open(job, compiled, request, placeExisting(compiled, none), 1);
  const slices: Slice[] = given ? [] : [{ space: choices.space }];
  for (let i = 0; given && i < given.rows.length; i++)
    slices.push(
      await choices.givenSlice(given.axes, given.values.row(i), 1, none, `given ${rowNames(given.rows, [i])}`),
    );

  const analysis = await fitProblem(job, problem, runs, { block: request.block });
  const used = outputsUsed(problem, formulas, goals);
  const evidence = new Evidence(core, analysis, formulas, used);
  const knowledge = await knowledgeOf(job, analysis, used, evidence);
  const appraiser = new Appraiser(core, formulas, goals, knowledge, creditBy(core, analysis, evidence, goals));
  const predictions = new RowPredictor(core, analysis.fitted);
  const smooth = await CompiledProblem.of(job, withoutSteps(problem), { tolerances: PROMISED, simulated: true });
  const around = { compiled, smooth, space: analysis.space, predictions, outlook: appraiser.outlook };
  const adviser = new Adviser(job, analysis, choices, appraiser, evidence, around);
  const verdicts: Verdict[] = [];
  for (const [i, slice] of slices.entries()) {
    await job.pause("select", i / slices.length);
    const verdict = await adviser.verdictIn(slice, request.n, given?.rows[i]);
    verdict.advice.row = verdicts.flatMap(({ rows }) => rows).length;
    verdicts.push(verdict);
  }

  const doubts = doubtsOf(analysis.findings, used, outputsUsed(problem, formulas, goals, false));
  if (doubts) {
    job.warn(`${doubts}, so the recommendation is only a guess`);
    for (const row of verdicts.flatMap(({ rows }) => rows)) row[CAUTION] = UNRELIABLE;
    for (const { advice } of verdicts) advice.isConfirmed = false;
  }
  const words = wordsFor({ problem, goals, used, analysis, doubts, given: given?.rows }, verdicts);
  return {
    goals,
    analysis,
    predictions,
    results: (run) => evidence.meanOf([run]).outputs,
    verdicts,
    isReliable: !doubts,
    words,
  };
}
