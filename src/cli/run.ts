import { RUN_OPTIONS, type RunOptions, runOn } from "../api/run.js";
import type { Options } from "../base/option.js";
import { NODE_OPTIONS, type NodeOptions } from "../node/options.js";
import { type FlagsFor, openProblem, optionsIn } from "./opening.js";
import { warnOfReplaced, writeRuns } from "./runs.js";
import { study } from "./study.js";
import { tallyText } from "./verdicts.js";

type Flags = FlagsFor<Omit<RunOptions, "simulator"> & NodeOptions>;

export const offered = (): Options => ({ ...RUN_OPTIONS, ...NODE_OPTIONS });

export async function run(file: string, designFile: string, flags: Flags): Promise<void> {
  const { tables, outputs, problem } = openProblem(file, flags, designFile);
  const given = await tables.design(designFile, problem);
  warnOfReplaced(problem, given);
  const { rows, summary } = await study(flags, outputs, (host, hooks) =>
    runOn(host, problem, given, { ...optionsIn(flags), ...hooks } as RunOptions),
  );
  await writeRuns(outputs, problem, rows);
  await outputs.finish(summary, `${tallyText(summary.runs)}: ${summary.seconds.toFixed(2)} s`);
}
