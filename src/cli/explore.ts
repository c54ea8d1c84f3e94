import type { ExploreOptions, ExploreResult } from "../api/explore.js";
import { counted, rounded } from "../base/words.js";
import { explore, type NodeOptions } from "../node/index.js";
import type { Problem, Row } from "../problem/types.js";
import { loadProblem, loadRows, type ReadingFlags } from "./inputs.js";
import type { WritingFlags } from "./outputs.js";
import { loadOwnRows, outputsFor, readResults, tallyText, writeRuns } from "./runs.js";
import { watched } from "./watch.js";

type Flags = Omit<ExploreOptions, "existing" | "candidates" | "simulator"> &
  NodeOptions &
  ReadingFlags &
  WritingFlags & { candidates?: string };

async function loadExisting(file: string, problem: Problem, flags: ReadingFlags): Promise<Row[]> {
  const { table, rows } = await loadRows(file, problem, flags);
  const reported: string[] = Array.isArray(problem.outputs) ? problem.outputs : [];
  const { results } = readResults(
    table,
    reported.map((name) => ({ name })),
  );
  return rows.map((row, i) => ({ ...row, ...results[i] }));
}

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
  const outputs = outputsFor(flags, [file, existing, candidates]);
  const { problem, text } = loadProblem(file);
  const made = existing === undefined ? undefined : await loadExisting(existing, problem, flags);
  const own = candidates === undefined ? undefined : await loadOwnRows(candidates, problem, flags);
  const given = { ...options, existing: made, candidates: own?.rows };
  const { rows, summary } = await watched((hooks) => explore(problem, { ...given, ...hooks }));
  await writeRuns(outputs, problem, rows, own, summary.runs !== undefined);
  outputs.finish(summary, verdictOf(summary));
  await outputs.report({ command: "explore", problem, text, rows, options: given, summary });
}
