// The parts of the line with which a command ends.
import type { DesignSummary } from "../api/design.js";
import type { Summary } from "../api/summary.js";
import { counted, listed, rounded } from "../base/words.js";
import type { Measures } from "../criteria/measures.js";
import { droppedText } from "../report/model-words.js";
import type { RunTally } from "../runs/evaluator.js";

export const costOf = ({ evaluations, seconds }: Summary): string =>
  `${evaluations > 0 ? `${counted(evaluations, "evaluation")}, ` : ""}${seconds.toFixed(2)} s`;

export function qualityOf({ maximin, maxpro }: Measures): string {
  if (maximin === null) return "";
  // Runs that share a held or a given value make MaxPro infinite, which says nothing of the design.
  return `least distance ${rounded(maximin)}${maxpro !== null && Number.isFinite(maxpro) ? `, MaxPro ${rounded(maxpro)}` : ""}; `;
}

/** Whole lines, on the terms that were dropped and the runs that repeat others. */
export function notesOn({ model, repeats = [] }: Pick<DesignSummary, "model" | "repeats">): string {
  const groups = repeats.map((runs) => runs.map((run) => run + 1).join(" = "));
  return [
    ...(model?.dropped.length ? [`${droppedText(model.dropped)}\n`] : []),
    ...(groups.length > 0
      ? [`runs that repeat each other, counted from the first: ${listed(groups, "and", 20)}\n`]
      : []),
  ].join("");
}

/** "40 runs (12 from the journal, 1 failed)". */
export function tallyText({ made, resumed, infeasible, failures }: RunTally): string {
  const parts = Object.entries({ "from the journal": resumed, failed: failures.length, infeasible })
    .filter(([, count]) => count > 0)
    .map(([what, count]) => `${count} ${what}`);
  return `${counted(made + resumed, "run")}${parts.length > 0 ? ` (${parts.join(", ")})` : ""}`;
}
