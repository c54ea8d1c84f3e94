import { type SampleOptions, sample } from "../api/sample.js";
import { counted } from "../base/words.js";
import { loadProblem } from "./inputs.js";
import { costOf, Outputs, type WritingFlags } from "./outputs.js";
import { watched } from "./watch.js";

export async function run(file: string, flags: SampleOptions & WritingFlags): Promise<void> {
  const { output, summary: summaryFile, ...options } = flags;
  const outputs = new Outputs(flags, [file]);
  const { problem } = loadProblem(file);
  const { rows, summary } = await watched((hooks) => sample(problem, { ...options, ...hooks }));
  await outputs.rows(rows);
  outputs.finish(summary, `${counted(rows.length, "feasible row")}, drawn by ${summary.method}: ${costOf(summary)}`);
}
