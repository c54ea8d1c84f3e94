import { SAMPLE_OPTIONS, type SampleOptions, sampleAs } from "../api/sample.js";
import type { Options } from "../base/option.js";
import { counted } from "../base/words.js";
import { Outputs, type WritingFlags } from "./outputs.js";
import { loadProblem } from "./problem.js";
import { costOf } from "./verdicts.js";
import { watched } from "./watch.js";

export const offered = (): Options => SAMPLE_OPTIONS;

export async function run(file: string, flags: SampleOptions & WritingFlags): Promise<void> {
  const { output, bom, summary: summaryFile, ...options } = flags;
  const outputs = new Outputs(flags, [file]);
  const { problem } = loadProblem(file);
  const { rows, summary } = await watched((hooks) =>
    sampleAs(problem, { ...options, ...hooks }, (compiled, values) => compiled.rowSource(values)),
  );
  await outputs.manyRows(problem, rows);
  await outputs.finish(
    summary,
    `${counted(rows.count, "feasible row")}, drawn by ${summary.method}: ${costOf(summary)}`,
  );
}
