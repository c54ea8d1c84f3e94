import { EXPLORE_OPTIONS, type ExploreOptions, type ExploreResult, exploreOn } from "../api/explore.js";
import type { Options } from "../base/option.js";
import { counted, listed, rounded } from "../base/words.js";
import { NODE_OPTIONS, type NodeOptions } from "../node/options.js";
import { type FlagsFor, openProblem, optionsIn } from "./opening.js";
import { warnOfReplaced, writeRuns } from "./runs.js";
import { study } from "./study.js";
import { tallyText } from "./verdicts.js";

type Flags = FlagsFor<Omit<ExploreOptions, "simulator"> & NodeOptions>;

function bestText({ aim, best }: ExploreResult["summary"]): string {
  if (!best) return "";
  const output = aim.slice(aim.indexOf(":") + 1).trim();
  const { [output]: result, ...others } = best;
  const cells = Object.entries(others)
    .filter(([, value]) => value !== null)
    .map(([name, value]) => `${name} ${typeof value === "number" ? rounded(value, 6) : value}`);
  return `best so far: ${output} ${rounded(Number(result), 6)}, with ${listed(cells)}\n`;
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

export const offered = (): Options => ({ ...EXPLORE_OPTIONS, ...NODE_OPTIONS });

export async function run(file: string, flags: Flags): Promise<void> {
  const { tables, outputs, problem, text } = openProblem(file, flags);
  const given = {
    ...optionsIn(flags),
    existing: await tables.runs(flags.existing, problem, "required"),
    candidates: await tables.runs(flags.candidates, problem),
  };
  if (flags.simulator) warnOfReplaced(problem, given.candidates);
  const { rows, summary } = await study(flags, outputs, (host, hooks) =>
    exploreOn(host, problem, { ...given, ...hooks } as ExploreOptions),
  );
  await writeRuns(outputs, problem, rows, summary.runs !== undefined);
  await outputs.finish(summary, bestText(summary) + verdictOf(summary));
  await outputs.report({ command: "explore", problem, text, rows, options: given, summary });
}
