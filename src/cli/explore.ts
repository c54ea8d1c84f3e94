import { EXPLORE_OPTIONS, type ExploreOptions, type ExploreResult, exploreOn } from "../api/explore.js";
import { InputError } from "../base/errors.js";
import type { Options } from "../base/option.js";
import { counted, listed, rounded } from "../base/words.js";
import { defaultAim } from "../explore/options.js";
import { goalsOf, isGoalAim } from "../goals/goals.js";
import { NODE_OPTIONS, type NodeOptions } from "../node/options.js";
import { measuredNames, outputNames } from "../problem/declared.js";
import type { Problem, Row } from "../problem/types.js";
import { type FlagsFor, openProblem, optionsIn, rejoined } from "./opening.js";
import { refuseBlockColumn, warnOfReplaced, writeRuns } from "./runs.js";
import { study } from "./study.js";
import { tallyText } from "./verdicts.js";

type Flags = FlagsFor<Omit<ExploreOptions, "simulator"> & NodeOptions>;

const CONVERGED =
  "the models expect no further gain, so some runs only fill the largest gaps, in case they have missed one\n";

function bestText(problem: Problem, { aim, best, expected = {} }: ExploreResult["summary"], hasRuns: boolean): string {
  if (!isGoalAim(aim)) return "";
  if (!best) return hasRuns ? "no run so far has results that meet every constraint\n" : "";
  const goals = goalsOf(problem, aim).map(({ output }) => output);
  const cellsOf = (row: Row, names: string[], digits = 6) =>
    listed(names.map((name) => `${name} ${typeof row[name] === "number" ? rounded(row[name], digits) : row[name]}`));
  const others = [...Object.keys(problem.variables), ...outputNames(problem)].filter(
    (name) => !goals.includes(name) && best[name] !== null && !Number.isNaN(best[name]),
  );
  const noisy = goals.filter((name) => Math.abs(expected[name] / Number(best[name]) - 1) > 1e-9);
  const repeat = noisy.length > 0 ? `; allowing for noise, a repeat should give ${cellsOf(expected, noisy, 4)}` : "";
  return `best ${goals.length > 1 ? "compromise " : ""}so far: ${cellsOf(best, goals)}, with ${cellsOf(best, others)}${repeat}\n`;
}

function verdictOf({ n, aim, method, runs, measures, stopReason, seconds }: ExploreResult["summary"]): string {
  const gap =
    measures.gap === null
      ? ""
      : `largest gap ${rounded(measures.gap, 3)}${stopReason === "gap" ? ", which is small enough" : ""}; `;
  if (runs)
    return `${tallyText(runs)} ${aim === "outputs" ? `by ${method}` : `for ${aim}`}: ${gap}${seconds.toFixed(2)} s`;
  const next =
    n === 0 ? "no more are needed" : "fill in their outputs and pass all runs as --existing, or give a --simulator";
  return `${counted(n, "run")} to make: ${gap}${next}`;
}

export const offered = (): Options => ({
  ...EXPLORE_OPTIONS,
  ...NODE_OPTIONS,
  n: { ...EXPLORE_OPTIONS.n, help: "the number of rows; not needed with --given", isRequired: false },
});

export async function run(file: string, flags: Flags): Promise<void> {
  if (flags.n === undefined && !flags.given) throw new InputError("required option '-n <rows>' not specified");
  const { tables, outputs, problem, text } = openProblem(file, flags);
  const { hold, block, aim = defaultAim(problem) } = flags;
  const results = isGoalAim(aim) ? { outputs: measuredNames(problem), block } : "required";
  const given = {
    ...optionsIn(flags),
    hold: hold && rejoined(hold, Object.keys(problem.variables)),
    existing: await tables.runs(flags.existing, problem, results),
    candidates: await tables.runs(flags.candidates, problem),
    given: await tables.given(flags.given, problem),
  };
  if (flags.blocks !== undefined) refuseBlockColumn(given.given ?? given.candidates);
  if (flags.simulator) warnOfReplaced(problem, given.given ?? given.candidates);
  const { rows, summary } = await study(flags, outputs, (host, hooks) =>
    exploreOn(host, problem, { ...given, ...hooks } as ExploreOptions),
  );
  await writeRuns(outputs, problem, rows, summary.runs !== undefined);
  await outputs.finish(
    summary,
    bestText(problem, summary, Boolean(given.existing?.length)) +
      (summary.hasConverged ? CONVERGED : "") +
      verdictOf(summary),
  );
  await outputs.report({ command: "explore", problem, text, rows, options: given, summary });
}
