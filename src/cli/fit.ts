import { FIT_OPTIONS, type FitOptions, type FitResult, fitFor } from "../api/fit.js";
import { InputError } from "../base/errors.js";
import type { Options } from "../base/option.js";
import { counted } from "../base/words.js";
import { CAUTION } from "../fit/cautions.js";
import { primaryOutputs } from "../problem/declared.js";
import { fileOption } from "./flags.js";
import { say } from "./messages.js";
import { type FlagsFor, openProblem, optionsIn } from "./opening.js";
import { warnOfReplaced, writeRuns } from "./runs.js";
import { writeResult } from "./saving.js";
import { watched } from "./watch.js";

type Flags = FlagsFor<FitOptions> & { predict?: string };

const accountOf = ({ outputs, risk }: FitResult): string =>
  [...Object.entries(outputs), ...(risk ? [["limits", risk] as const] : [])]
    .map(([name, { words }]) => `${name}\n${words.map((sentence) => `  ${sentence}\n`).join("")}`)
    .join("");

export const offered = (): Options => ({
  ...FIT_OPTIONS,
  predict: fileOption("print its rows with NAME and NAME_sd for each output"),
  save: fileOption("write the model here as JSON, for the command predict"),
});

export async function run(file: string, runsFile: string, flags: Flags): Promise<void> {
  const { predict, ...options } = optionsIn(flags);
  const { output, save } = flags;
  if ((output !== undefined || flags.bom) && predict === undefined)
    throw new InputError(
      `\`${flags.bom ? "bom" : "output"}\` is for the rows of \`predict\`; for the findings, give \`summary\` or \`report\``,
    );
  const { tables, outputs, problem, text } = openProblem(file, flags, runsFile, predict);
  const names = options.outputs ?? primaryOutputs(problem);
  const runs = await tables.design(runsFile, problem, { outputs: names, block: options.block });
  const wanted = predict === undefined ? undefined : await tables.design(predict, problem);
  const { result, columns } = await watched((hooks) => fitFor(problem, runs, { ...options, ...hooks }, wanted));

  if (save !== undefined) await writeResult(save, `${JSON.stringify(result.model)}\n`);
  if (wanted) {
    warnOfReplaced({ ...problem, outputs: columns() }, wanted);
    // The warnings have the cautions, so the columns are the same for any rows.
    const isOwn = Object.hasOwn(problem.variables, CAUTION) || columns().includes(CAUTION);
    const rows = result.predict(wanted);
    await writeRuns(outputs, problem, isOwn ? rows : rows.map(({ [CAUTION]: _, ...row }) => row));
  }
  const isPrinting = flags.summary === "-" || save === "-" || (wanted && (output ?? "-") === "-");
  say(accountOf(result), isPrinting ? process.stderr : process.stdout);
  const { summary } = result;
  const verdict = `${counted(names.length, "output")} fitted to ${counted(summary.n, "run")}: ${summary.seconds.toFixed(2)} s`;
  await outputs.finish({ ...summary, outputs: result.outputs, risk: result.risk }, verdict);
  await outputs.reportBy(({ reportOnFit }) => reportOnFit({ problem, text, rows: runs, options, result }));
}
