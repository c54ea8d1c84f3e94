import { RUN_OPTIONS, type RunOptions } from "../api/run.js";
import type { Options } from "../base/option.js";
import { type NodeOptions, run as runRows } from "../node/index.js";
import { NODE_OPTIONS } from "../node/options.js";
import { type FlagsFor, openProblem, optionsIn } from "./opening.js";
import { warnOfReplaced, writeRuns } from "./runs.js";
import { tallyText } from "./verdicts.js";
import { watched } from "./watch.js";

type Flags = FlagsFor<Omit<RunOptions, "simulator"> & NodeOptions>;

export const offered = (): Options => ({ ...RUN_OPTIONS, ...NODE_OPTIONS });

export async function run(file: string, designFile: string, flags: Flags): Promise<void> {
  const { tables, outputs, problem } = openProblem(file, flags, designFile);
  const given = await tables.design(designFile, problem);
  warnOfReplaced(problem, given);
  const { rows, summary } = await watched((hooks) => runRows(problem, given, { ...optionsIn(flags), ...hooks }));
  await writeRuns(outputs, problem, rows);
  outputs.finish(summary, `${tallyText(summary.runs)}: ${summary.seconds.toFixed(2)} s`);
}
