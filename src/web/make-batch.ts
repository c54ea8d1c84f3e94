// From the form's fields to a call of the library, and from its rows to a batch.

import { type DesignOptions, design, designOptions } from "../api/design.js";
import { type ExploreOptions, explore } from "../api/explore.js";
import { blameOf, InputError } from "../base/errors.js";
import type { Progress } from "../base/job.js";
import { checkOptions } from "../base/option.js";
import { counted, listed } from "../base/words.js";
import { defaultAim } from "../explore/options.js";
import { measuredNames, outputNames } from "../problem/declared.js";
import { parseProblem } from "../problem/parse.js";
import { factsOf } from "../report/recipe.js";
import { hasTwoVariables, traceOf } from "../report/shapes.js";
import { aimText, DEFAULT_OPTIONS, type Draft, heldIn, isAim, type Options } from "./draft.js";
import { withFields } from "./fault.js";
import { rowsOf } from "./run-sheet.js";
import { sensibleDigits } from "./sensible-digits.js";
import { type Batch, batchOf, runsOf } from "./study.js";

const DESIGN_ONLY = {
  effort: "the effort",
  method: "the method",
  order: "the order",
  latin: "Latin hypercube",
  blocks: "blocks",
};

const numberIn = (text: string): number | string =>
  text.trim() === "" || Number.isNaN(Number(text)) ? text : Number(text);

/** The options for the library, checked. Defaults are left out, so that the command line is short. */
export function optionsOf(draft: Draft): DesignOptions {
  const { n, goal, seed, effort, method, digits, order, latin, blocks } = draft;
  const unless = (usual: string, value: string) => (value === usual ? undefined : value);
  const ofDesign = {
    criterion: unless("auto", goal),
    effort: unless("standard", effort),
    method: unless("auto", method),
    order: unless("progressive", order),
    blocks: blocks.trim() ? numberIn(blocks) : undefined,
    hold: blocks.trim() && heldIn(draft).length > 0 ? heldIn(draft) : undefined,
    latin: latin === "yes" || undefined,
  };
  const rounding = { digits: digits === "auto" || digits === "all" ? undefined : numberIn(digits) };
  const options = { n: numberIn(n), ...(!isAim(goal) && ofDesign), ...rounding, seed: numberIn(seed) };
  checkOptions(designOptions(), options);
  return options as DesignOptions;
}

export async function makeBatch(draft: Draft, earlier: Batch[], onProgress: (news: Progress) => void): Promise<Batch> {
  const { goal } = draft;
  const problem = parseProblem(draft.problem);
  const outputs = outputNames(problem);
  const measured = isAim(goal) ? measuredNames(problem) : [];
  const waiting = runsOf(earlier).filter(({ results }) => measured.some((name) => !Object.hasOwn(results, name)));
  if (isAim(goal) && outputs.length === 0) throw new InputError("this goal needs outputs; add some, or choose another");
  const unmeasured = measured.find(
    (name) => earlier.length > 0 && !runsOf(earlier).some(({ results }) => Object.hasOwn(results, name)),
  );
  if (unmeasured) throw new InputError(`no run has a result for ${unmeasured} yet; enter some, or remove that output`);

  const existing = earlier.length > 0 ? rowsOf(problem, earlier, measured) : undefined;
  const aim = isAim(goal) && goal !== defaultAim(problem) ? goal : undefined;
  const asked = { ...optionsOf(draft), ...(aim && { aim }), existing };
  const call = async (options: DesignOptions) => ({
    options,
    ...(isAim(goal)
      ? { ...(await explore(problem, { ...options, onProgress } as ExploreOptions)), stages: undefined }
      : await design(problem, { ...options, onProgress, details: hasTwoVariables(problem) })),
  });
  const remarks: string[] = [];
  const digits = draft.digits === "auto" ? sensibleDigits(problem, asked.n) : asked.digits;
  const { options, rows, summary, stages } = await call({ ...asked, digits }).catch((error) => {
    const isRounding = blameOf(error).option === "digits";
    if (!isRounding || digits === asked.digits) throw error;
    remarks.push(`the runs have every digit, since the constraints cannot be met with ${digits}`);
    return call(asked);
  });
  const unheeded = Object.entries(DESIGN_ONLY).flatMap(([name, words]) =>
    draft[name as keyof Options] === DEFAULT_OPTIONS[name as keyof Options] ? [] : words,
  );
  if (isAim(goal) && unheeded.length > 0)
    remarks.push(`runs that are chosen by their outputs take no account of ${listed(unheeded, "or")}`);
  if (waiting.length > 0)
    remarks.push(
      `${counted(waiting.length, "earlier run")} lacked a result, and counted as failed in choosing this batch`,
    );
  return batchOf(earlier, rows, [Object.keys(problem.variables), outputs], {
    origin: isAim(goal) ? aimText(goal) : earlier.length > 0 ? "to fill the gaps" : "spread over the region",
    problem: draft.problem,
    warnings: [...summary.warnings.map(withFields), ...remarks],
    recipe: {
      command: isAim(goal) ? "explore" : "design",
      problem: draft.problem,
      options: { ...options },
      facts: factsOf(summary),
    },
    trace: traceOf(stages),
  });
}
