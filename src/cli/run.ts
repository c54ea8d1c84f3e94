import type { RunOptions } from "../api/run.js";
import { RUN_OPTIONS } from "../api/run.js";
import type { Options } from "../base/option.js";
import { type NodeOptions, run as runRows } from "../node/index.js";
import { NODE_OPTIONS } from "../node/options.js";
import { type ReadingFlags, Tables } from "./inputs.js";
import type { WritingFlags } from "./outputs.js";
import { loadProblem } from "./problem.js";
import { outputsFor, warnOfReplaced, writeRuns } from "./runs.js";
import { tallyText } from "./verdicts.js";
import { watched } from "./watch.js";

type Flags = Omit<RunOptions, "simulator"> & NodeOptions & ReadingFlags & WritingFlags;

export const offered = (): Options => ({ ...RUN_OPTIONS, ...NODE_OPTIONS });

export async function run(file: string, designFile: string, flags: Flags): Promise<void> {
  const { decimal, sheet, output, summary: summaryFile, ...options } = flags;
  const tables = new Tables(flags, [designFile]);
  const outputs = outputsFor(flags, [file, ...tables.files]);
  const { problem } = loadProblem(file);
  const given = await tables.design(designFile, problem);
  warnOfReplaced(problem, given);
  const { rows, summary } = await watched((hooks) => runRows(problem, given, { ...options, ...hooks }));
  await writeRuns(outputs, problem, rows);
  outputs.finish(summary, `${tallyText(summary.runs)}: ${summary.seconds.toFixed(2)} s`);
}
