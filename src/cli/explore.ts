import type { ExploreOptions, ExploreResult } from "../api/explore.js";
import { counted, rounded } from "../base/words.js";
import { explore, type NodeOptions } from "../node/index.js";
import { loadProblem, type ReadingFlags, Tables } from "./inputs.js";
import type { WritingFlags } from "./outputs.js";
import { outputsFor, tallyText, warnOfReplaced, writeRuns } from "./runs.js";
import { watched } from "./watch.js";

type Flags = Omit<ExploreOptions, "existing" | "candidates" | "simulator"> & NodeOptions & ReadingFlags & WritingFlags;

function verdictOf({ n, method, runs, measures, stopReason, seconds }: ExploreResult["summary"]): string {
  const gap =
    measures.gap === null
      ? ""
      : `largest gap ${rounded(measures.gap, 3)}${stopReason === "gap" ? ", which is small enough" : ""}; `;
  if (runs) return `${tallyText(runs)} by ${method}: ${gap}${seconds.toFixed(2)} s`;
  const next =
    n === 0 ? "no more are needed" : "fill in their outputs and pass all runs as --existing, or give a --simulator";
  return `${counted(n, "run")} to make: ${gap}${next}`;
}

export async function run(file: string, flags: Flags): Promise<void> {
  const { existing, candidates, decimal, sheet, output, summary: summaryFile, report, ...options } = flags;
  const tables = new Tables(flags, [existing, candidates]);
  const outputs = outputsFor(flags, [file, ...tables.files]);
  const { problem, text } = loadProblem(file);
  const given = {
    ...options,
    existing: await tables.runs(existing, problem, "required"),
    candidates: await tables.runs(candidates, problem),
  };
  if (options.simulator) warnOfReplaced(problem, given.candidates);
  const { rows, summary } = await watched((hooks) => explore(problem, { ...given, ...hooks }));
  await writeRuns(outputs, problem, rows, summary.runs !== undefined);
  outputs.finish(summary, verdictOf(summary));
  await outputs.report({ command: "explore", problem, text, rows, options: given, summary });
}
