// What a study is for, as data.
import { RuleKind } from "../../bindings/records.js";
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { quoted, suggestion } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { hasMeasuredOutputs, outputNames, outputSpec } from "../problem/declared.js";
import type { OutputFormulas } from "../problem/outputs.js";
import type { Problem } from "../problem/types.js";

export interface Goal {
  output: string;
  /** 1 if less is better, and −1 if more is. */
  sign: number;
  /** Then nearer is better, and the sign is 1. */
  target?: number;
  weight: number;
}

/** The problem's own goals, or one in their place. */
export type GoalAim = "goals" | `minimize:${string}` | `maximize:${string}`;

export const isGoalAim = (aim: unknown): aim is GoalAim =>
  typeof aim === "string" && /^(goals|(min|max)imi[sz]e:.+)$/.test(aim);

export const HOW_TO_SET_GOALS =
  'give an output a goal or a target, as in "yield: { goal: maximize }", or set `aim` to maximize:NAME or minimize:NAME';

export function goalsOf(problem: Problem, aim: GoalAim = "goals"): Goal[] {
  const outputs = outputNames(problem);
  if (aim === "goals") {
    return outputs.flatMap((output) => {
      const { goal, target, weight = 1 } = outputSpec(problem, output);
      return goal || target !== undefined ? { output, sign: goal === "maximize" ? -1 : 1, target, weight } : [];
    });
  }
  const output = aim.slice(aim.indexOf(":") + 1).trim();
  if (!outputs.includes(output))
    throw new InputError(`\`aim\` names ${quoted(output)}, which is no output; ${suggestion(output, outputs)}`, {
      path: ["aim"],
    });
  return [{ output, sign: aim.startsWith("min") ? 1 : -1, weight: 1 }];
}

/** Goals whose losses are the outputs' own values, for a forecast of those. */
export const asValues = (goals: readonly Goal[]): Goal[] => goals.map(({ output }) => ({ output, sign: 1, weight: 1 }));

/** What a goal makes of a value. Less is better. */
export const lossOf = ({ sign, target }: Goal, value: number): number =>
  target === undefined ? sign * value : Math.abs(value - target);

/** The outputs that only runs can tell, and that the goals use. Where nothing is measured, formulas stand for the runs. */
export const outputsOfGoals = (
  problem: Problem,
  { names, sources }: OutputFormulas,
  goals: readonly Goal[],
): string[] => [
  ...new Set(goals.flatMap(({ output }) => (hasMeasuredOutputs(problem) ? sources[names.indexOf(output)] : output))),
];

/** Those, and the ones that the limits use, in the problem's order. */
export function outputsUsed(problem: Problem, formulas: OutputFormulas, goals: readonly Goal[]): string[] {
  const used = [...outputsOfGoals(problem, formulas, goals), ...formulas.limited];
  return formulas.names.filter((name) => used.includes(name));
}

/** What is wrong with a limit that is an equality, if there is one. */
export function equalityAmong({ rules }: OutputFormulas): string | undefined {
  const { label } = rules.find(({ kind }) => kind === RuleKind.Equality) ?? {};
  return (
    label && `no run can be expected to meet ${label} exactly; give the output a target, or a limit on either side`
  );
}

export function warnOfUnheededByGoals(job: Job, { region, blueprint }: CompiledProblem, aim: GoalAim = "goals"): void {
  if (region.hasDensity) job.warn("logDensity plays no part in seeking the best setting");
  if (aim !== "goals" && goalsOf(blueprint.problem).length > 0)
    job.warn(`\`aim\` ${aim} takes the place of the problem's goals`);
}
