// Warnings of the levels, and the other values of switches, that no run can have.
import type { Job } from "../base/job.js";
import { indicesWhere } from "../base/points.js";
import { listed } from "../base/words.js";
import type { PlacedSwitch } from "../problem/branches/structure.js";
import type { CompiledProblem } from "../problem/compiled.js";

export type Absence = "proved" | "not found" | "not offered";

const SENTENCES: Record<Absence, (what: string) => string> = {
  proved: (what) => `no feasible row has ${what}; this is proved`,
  "not found": (what) => `no feasible row was found with ${what}; one may exist, since this is not proved`,
  "not offered": (what) => `no feasible candidate has ${what}`,
};

/** Beyond so many warnings, the others are only counted. */
const MOST_WARNINGS = 10;

/** Whether anyone would miss a value: not that a variable is never left out, nor a count that is forbidden outright. */
function isExpected({ branches }: CompiledProblem, own: PlacedSwitch, value: number, absence: Absence): boolean {
  if (value === own.blank || own.isImplied) return false;
  if (own.kind === "piece") return absence === "not found" && value > 0;
  if (own.kind !== "count" || !branches.structure) return own.numbers !== undefined || value === 1;
  const { graph, requirements } = branches.structure.propagator.formulas;
  const isForbidden = requirements.some(({ condition }) => {
    if (condition.type !== "comparison" || ![condition.left, condition.right].includes(own.node ?? -1)) return false;
    const [left, right] = [condition.left, condition.right].map((side) =>
      side === own.node ? value : graph.constantOf(side),
    );
    if (left === undefined || right === undefined) return false;
    return { "<": left >= right, "<=": left > right, "==": left !== right, "!=": left === right }[condition.operator];
  });
  return !isForbidden && (value > 0 || absence === "not found");
}

function inWords({ kind, name, labels }: PlacedSwitch, values: readonly number[]): string {
  const which = listed(
    values.map((value) => labels[value]),
    "or",
  );
  if (kind === "piece") return `${which} of ${name}`;
  return kind === "activity" || kind === "presence" ? `${name} ${which}` : `${name} = ${which}`;
}

/** `known` has each switch's values that rows were found for. */
export function warnOfAbsences(
  job: Job,
  compiled: CompiledProblem,
  known: readonly number[][],
  why: (k: number, value: number) => Absence,
): void {
  const { switches } = compiled.branches;
  // Of a variable that is never active, that is all there is to say.
  const isIdle = (k: number) =>
    switches[k].blank >= 0 &&
    switches.some(
      ({ kind, axis }, other) => kind === "activity" && axis === switches[k].axis && !known[other].includes(1),
    );
  const warnings = switches.flatMap((own, k) =>
    (Object.keys(SENTENCES) as Absence[]).flatMap((absence) => {
      const isMissed = (value: number) =>
        !known[k].includes(value) && why(k, value) === absence && isExpected(compiled, own, value, absence);
      const values = isIdle(k) ? [] : indicesWhere(own.labels.length, isMissed);
      return values.length > 0 ? SENTENCES[absence](inWords(own, values)) : [];
    }),
  );
  for (const warning of warnings.slice(0, MOST_WARNINGS)) job.warn(warning);
  if (warnings.length > MOST_WARNINGS)
    job.warn(`${warnings.length - MOST_WARNINGS} more switches have values with no feasible row`);
}
