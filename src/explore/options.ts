// What an explorer can be asked for, and what it says of options that play no part.
import { JOB_OPTIONS, type Job } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { type Given, option } from "../base/option.js";
import { oneOf, suiting, whole } from "../base/shape.js";
import { DESIGN_OPTIONS } from "../design/request.js";
import { goalsOf, isGoalAim, warnOfUnheededByGoals } from "../goals/goals.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { measuredNames, outputNames, outputSpec } from "../problem/declared.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { BLOCK_OPTION } from "../results/runs.js";
import type { AimName } from "./aims/aim.js";
import type { OutputScale } from "./scaling.js";

/** A run with its outputs. One that is NaN or null marks a run that gave no result. */
export type KnownRun<V extends Variables = Variables> = Row<V> | (Row<V> & Record<string, number | string | null>);

const isAim = (value: unknown): boolean => value === "outputs" || value === "model" || isGoalAim(value);
const AIMS = "goals, outputs, model, minimize:NAME or maximize:NAME";

export const EXPLORER_OPTIONS = {
  /**
   * What the runs are for: the problem's `goals`, or one in their place such as `maximize:yield`; spreading the `outputs`;
   * or a `model` that predicts well. The default is `goals` if the problem has any, and otherwise `outputs`.
   */
  aim: option(
    suiting<AimName>(AIMS, isAim),
    `what the runs are for: ${AIMS} (default: goals if there are any, else outputs)`,
  ),
  /** How the outputs are spread: the paper's `greedy`, `ei` or `two-phase`, or by default `auto`, which aims at gaps. */
  method: option(oneOf(["auto", "greedy", "ei", "two-phase"]), "", { default: "auto" }),
  /** How many runs, existing ones included, are spread over the inputs first. The default grows with the variables. */
  initial: option(whole(1, LIMITS.designRows), "runs that are spread over the inputs first"),
  /** What counts as a distance of 1 in each output. The default is `range`. */
  outputScale: option(oneOf<OutputScale>(["range", "sd", "none"]), "what counts as 1 in each output", {
    default: "range",
  }),
  /** The most significant digits of a variable's value. Each run is rounded before it is made, and stays feasible. */
  digits: DESIGN_OPTIONS.digits,
  existing: DESIGN_OPTIONS.existing,
  candidates: DESIGN_OPTIONS.candidates,
  /** The key of the runs that names their blocks. The default is `block`, if they have it. */
  block: BLOCK_OPTION,
  ...JOB_OPTIONS,
};

export interface ExplorerOptions<V extends Variables = Variables> extends Given<typeof EXPLORER_OPTIONS> {
  /** Runs that are already made, with their outputs. They are not returned. */
  existing?: readonly KnownRun<V>[];
  /** Choose only among these rows. They are returned with any other keys that they have. */
  candidates?: readonly Row<V>[];
}

/** The options that only concern the spreading of outputs. */
const FOR_OUTPUTS = ["method", "outputScale", "gap"];

export const defaultAim = (problem: Problem): AimName => (goalsOf(problem).length > 0 ? "goals" : "outputs");

/** To spread one measured output is seldom what is meant. */
export function suggestAims(job: Job, problem: Problem): void {
  const [measured, ...others] = measuredNames(problem);
  if (defaultAim(problem) === "outputs" && measured !== undefined && others.length === 0)
    job.warn(
      `the problem has no goal, so the runs only spread ${measured}; for the best setting give it one, or set \`aim\` to maximize:${measured} or minimize:${measured}; for a good model, set it to model`,
    );
}

/** The aim that was asked for, or else the default. It warns of what then plays no part. */
export function aimOf(job: Job, compiled: CompiledProblem, options: ExplorerOptions): AimName {
  const { problem } = compiled.blueprint;
  const { aim = defaultAim(problem) } = options;
  if (isGoalAim(aim)) warnOfUnheededByGoals(job, compiled, aim);
  else if (compiled.region.hasDensity && aim === "outputs")
    job.warn("logDensity plays no part in spreading the outputs");
  for (const name of aim === "outputs" ? [] : FOR_OUTPUTS)
    if (Reflect.get(options, name) !== undefined) job.warn(`\`${name}\` plays no part unless \`aim\` is outputs`);
  if (!isGoalAim(aim) && outputNames(problem).some((name) => "noise" in outputSpec(problem, name)))
    job.warn(`an output's noise plays no part in choosing runs for the aim ${aim}`);
  if (!isGoalAim(aim) && options.block !== undefined) job.warn(`the runs' blocks play no part in the aim ${aim}`);
  return aim;
}
