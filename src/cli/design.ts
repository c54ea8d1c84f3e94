import { type DesignOptions, designOn, designOptions } from "../api/design.js";
import { InputError } from "../base/errors.js";
import type { Options } from "../base/option.js";
import { counted } from "../base/words.js";
import { CRITERIA } from "../criteria/list.js";
import { DESIGN_OPTIONS } from "../design/request.js";
import { NODE_OPTIONS, type NodeOptions } from "../node/options.js";
import { hasMeasuredOutputs } from "../problem/declared.js";
import { madeBy } from "../report/recipe.js";
import { hasTwoVariables } from "../report/shapes.js";
import { type FlagsFor, openProblem, optionsIn, rejoined } from "./opening.js";
import { refuseBlockColumn, warnOfReplaced, writeRuns } from "./runs.js";
import { study } from "./study.js";
import { costOf, notesOn, qualityOf, tallyText } from "./verdicts.js";

type Flags = FlagsFor<Omit<DesignOptions, "simulator"> & NodeOptions>;

export const offered = (): Options => ({
  ...designOptions(),
  ...NODE_OPTIONS,
  n: { ...DESIGN_OPTIONS.n, help: "the number of rows; not needed with --given", isRequired: false },
});

export async function run(file: string, flags: Flags): Promise<void> {
  const { existing, candidates, given: settled, report } = flags;
  const options = optionsIn(flags);
  if (options.n === undefined && !settled) throw new InputError("required option '-n <rows>' not specified");
  const { tables, outputs, problem, text } = openProblem(file, flags);
  const isForModel =
    options.model !== undefined || CRITERIA.some(({ name, optimality }) => optimality && name === options.criterion);
  const blocked = isForModel ? {} : undefined;
  const given = {
    ...options,
    hold: options.hold && rejoined(options.hold, Object.keys(problem.variables)),
    existing: await tables.runs(existing, problem, blocked && "present", blocked),
    candidates: await tables.runs(candidates, problem),
    given: await tables.given(settled, problem, blocked),
  };
  if (options.blocks !== undefined) refuseBlockColumn(given.given ?? given.candidates);
  if (options.simulator || (settled && !hasMeasuredOutputs(problem)))
    warnOfReplaced(problem, given.given ?? given.candidates);
  const details = report !== undefined && hasTwoVariables(problem);
  const { rows, summary, stages } = await study(flags, outputs, (host, hooks) =>
    designOn(host, problem, { ...given, ...hooks, details } as DesignOptions),
  );
  await writeRuns(outputs, problem, rows, summary.runs !== undefined || settled !== undefined);
  const runs = summary.runs ? `${tallyText(summary.runs)}, ` : "";
  const how = madeBy(summary);
  await outputs.finish(
    summary,
    `${notesOn(summary)}${counted(rows.length, "feasible row")}, ${how}: ${summary.model ? "" : qualityOf(summary.measures)}${runs}${costOf(summary)}`,
  );
  await outputs.report({ command: "design", problem, text, rows, stages, options: given, summary });
}
