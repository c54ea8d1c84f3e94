// The parts of the line with which a command ends.
import type { Summary } from "../api/summary.js";
import { counted, rounded } from "../base/words.js";
import type { Measures } from "../criteria/measures.js";
import type { RunTally } from "../runs/evaluator.js";

export const costOf = ({ evaluations, seconds }: Summary): string =>
  `${evaluations > 0 ? `${counted(evaluations, "evaluation")}, ` : ""}${seconds.toFixed(2)} s`;

export function qualityOf({ maximin, maxpro }: Measures): string {
  if (maximin === null) return "";
  // Runs that share a held or a given value make MaxPro infinite, which says nothing of the design.
  return `least distance ${rounded(maximin)}${maxpro !== null && Number.isFinite(maxpro) ? `, MaxPro ${rounded(maxpro)}` : ""}; `;
}

/** "40 runs (12 from the journal, 1 failed)". */
export function tallyText({ made, resumed, infeasible, failures }: RunTally): string {
  const parts = Object.entries({ "from the journal": resumed, failed: failures.length, infeasible })
    .filter(([, count]) => count > 0)
    .map(([what, count]) => `${count} ${what}`);
  return `${counted(made + resumed, "run")}${parts.length > 0 ? ` (${parts.join(", ")})` : ""}`;
}
