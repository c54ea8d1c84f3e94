import { RECOMMEND_OPTIONS, type RecommendOptions, recommendFor } from "../api/recommend.js";
import type { Options } from "../base/option.js";
import { counted } from "../base/words.js";
import { primaryOutputs } from "../problem/declared.js";
import { withFlags } from "./flags.js";
import { say } from "./messages.js";
import { type FlagsFor, openProblem, optionsIn } from "./opening.js";
import { writePredictions } from "./runs.js";
import { watched } from "./watch.js";

export const offered = (): Options => RECOMMEND_OPTIONS;

export async function run(file: string, runsFile: string, flags: FlagsFor<RecommendOptions>): Promise<void> {
  const { tables, outputs, problem, text } = openProblem(file, flags, runsFile);
  const runs = await tables.design(runsFile, problem, { outputs: primaryOutputs(problem), block: flags.block });
  const options = {
    ...optionsIn(flags),
    candidates: await tables.runs(flags.candidates, problem),
    given: await tables.given(flags.given, problem),
  };
  const { result, recommendation } = await watched((hooks) => recommendFor(problem, runs, { ...options, ...hooks }));
  const { rows, summary } = result;
  await writePredictions(outputs, problem, rows, recommendation.predictions.columns(true));
  const isPrinting = flags.summary === "-" || (flags.output ?? "-") === "-";
  const words = summary.words.map(withFlags);
  say(`${words.join("\n")}\n`, isPrinting ? process.stderr : process.stdout);
  const verdict = `${counted(rows.length, "setting")} from ${counted(runs.length, "run")}: ${summary.seconds.toFixed(2)} s`;
  await outputs.finish({ ...summary, words }, verdict);
  await outputs.reportBy(({ reportOnRecommendation }) =>
    reportOnRecommendation({
      problem,
      text,
      rows: runs,
      options,
      summary,
      recommendation: { ...recommendation, words },
    }),
  );
}
