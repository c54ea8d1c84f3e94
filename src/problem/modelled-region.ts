// A region that stands in for one that is costly to evaluate: the free constraints as they are, and estimates of the rest.

import { RuleKind } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { clamp, indicesWhere, Points } from "../base/points.js";
import type { LinearAnalysis } from "./linear/analyse.js";
import { ProblemRegion, type RegionParts } from "./problem-region.js";
import type { Batch, Rule } from "./region.js";
import { type FormulaRules, formulaRules } from "./rules.js";

/** How a problem's constraints divide into those that cost nothing and those that count as evaluations. */
export interface Costs {
  free: FormulaRules;
  /** The indices of the region's rules that are costly and not idle. */
  costly: number[];
  /** Those of them that only a run can tell. */
  simulated: number[];
  isDensityCostly: boolean;
}

/** Where the user's code is called, all formulas are free. Otherwise only each `when` is, and what the linear analysis knows. */
export function costsOf(parts: RegionParts, all: readonly Rule[], linear: LinearAnalysis): Costs {
  const { cube, formulas, rules, functions, hasDensity, simulation } = parts;
  const callsFunctions = functions.exist || simulation !== undefined;
  const known = new Set<object>(linear.rows.map(({ comparison }) => comparison));
  const requirements = formulas.requirements.filter(
    ({ condition, activates }) => known.has(condition) || activates !== undefined,
  );
  const free = callsFunctions ? rules : formulaRules({ ...formulas, requirements }, linear, cube);
  const freeMargins = new Set(free.margins);
  const costly = indicesWhere(
    all.length,
    (k) => !freeMargins.has(rules.margins[k]) && all[k].kind !== RuleKind.Ignored,
  );
  return {
    free,
    costly,
    simulated: costly.filter((k) => k >= rules.rules.length && k < all.length - functions.rules.length),
    isDensityCostly: hasDensity && !(callsFunctions && formulas.logDensity !== undefined),
  };
}

/** What is believed of the costly constraints. */
export interface Estimate {
  rules: readonly Rule[];
  /** `margins` has an array for each of `rules`. */
  at(positions: Points): { margins: Float64Array[]; logDensities?: Float64Array };
  /** Whether a point is feasible, if it has been evaluated. */
  verdictOn(point: Float64Array): boolean | undefined;
}

export class ModelledRegion extends ProblemRegion {
  /** It counts its evaluations in a `standIn` job. The parts must have no functions and no simulation. */
  constructor(
    private readonly standIn: Job,
    parts: RegionParts,
    { free, isDensityCostly }: Costs,
    private readonly estimate: Estimate,
    private readonly positionsOf: (points: Points) => Points,
  ) {
    const { formulas } = parts;
    const rules = [...free.rules, ...estimate.rules];
    const margins = [...free.margins, ...estimate.rules.map(() => formulas.graph.constant(0))];
    const own = isDensityCostly ? { ...formulas, logDensity: undefined } : formulas;
    super(standIn, { ...parts, formulas: own, rules: { ...free, rules, margins } });
  }

  override batch(capacity: number): Batch {
    const { standIn, estimate, dimension, rules } = this;
    const free = super.batch(capacity);
    const first = rules.length - estimate.rules.length;
    const evaluate = async (count: number) => {
      const reached = clamp(standIn.evaluationsLeft, 0, count);
      await free.evaluate(count);
      const points = Points.copied(dimension, reached, free.points.data);
      const { margins, logDensities } = estimate.at(this.positionsOf(points));
      const [table, verdicts] = [free.margins.data, free.verdicts.data];
      if (logDensities) free.logDensities.data.set(logDensities);
      for (let i = 0; i < reached; i++) {
        for (let k = 0; k < margins.length; k++) table[i * rules.length + first + k] = margins[k][i];
        if (verdicts[i] === 0 || (estimate.verdictOn(points.row(i)) ?? margins.every((own) => own[i] <= 0))) continue;
        verdicts[i] = 0;
        standIn.feasibleSeen--;
      }
    };
    return { ...free, evaluate };
  }
}
