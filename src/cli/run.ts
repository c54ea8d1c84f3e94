import type { RunOptions } from "../api/run.js";
import { type NodeOptions, run as runRows } from "../node/index.js";
import { loadProblem, type ReadingFlags } from "./inputs.js";
import type { WritingFlags } from "./outputs.js";
import { loadOwnRows, outputsFor, tallyText, writeRuns } from "./runs.js";
import { watched } from "./watch.js";

type Flags = Omit<RunOptions, "simulator"> & NodeOptions & ReadingFlags & WritingFlags;

export async function run(file: string, designFile: string, flags: Flags): Promise<void> {
  const { decimal, sheet, output, summary: summaryFile, ...options } = flags;
  const outputs = outputsFor(flags, [file, designFile]);
  const { problem } = loadProblem(file);
  const own = await loadOwnRows(designFile, problem, flags);
  if (own.rows.length === 0) throw own.table.error("there are no rows below the header");
  const { rows, summary } = await watched((hooks) => runRows(problem, own.rows, { ...options, ...hooks }));
  await writeRuns(outputs, problem, rows, own);
  outputs.finish(summary, `${tallyText(summary.runs)}: ${summary.seconds.toFixed(2)} s`);
}
