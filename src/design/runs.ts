// The part of `design` that makes runs: to check constraints on outputs, and to fill in the rows' outputs.

import type { Points } from "../base/points.js";
import { bestOf } from "../numeric/vectors.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Simulation } from "../problem/problem-region.js";
import type { Row } from "../problem/types.js";
import { hull } from "../problem/variables.js";
import { asksForRuns, type RunContext, requireCap, rowOfOutcome, withEvaluator } from "../runs/context.js";
import type { Evaluator, RunTally } from "../runs/evaluator.js";
import { replacesFailures } from "./costly-plan.js";
import type { Plan } from "./plan.js";
import { RunStore } from "./run-store.js";

/** A point that may not be run borrows its margins from the nearest of so many of the latest runs. */
const RECENT_RUNS = 256;

function simulationOf(compiled: CompiledProblem, { formulas }: Evaluator, evaluate: Evaluator["evaluate"]): Simulation {
  const widths = compiled.declared.map(hull).map(([min, max]) => max - min || 1);
  let recent: { values: Float64Array; margins: number[] }[] = [];
  return {
    rules: formulas.rules,
    async run(rows) {
      const judgements = (await Promise.all(rows.map(evaluate))).map(({ judgement }) => judgement);
      const known = judgements.flatMap((run, i) => (run ? { values: rows[i], margins: run.margins } : []));
      recent = recent.concat(known).slice(-RECENT_RUNS);
      return judgements;
    },
    guess(values) {
      const closeness = (i: number) =>
        -recent[i].values.reduce((total, value, j) => total + Math.abs(value - values[j]) / widths[j], 0);
      return recent[bestOf(recent.length, closeness, -Infinity)]?.margins ?? formulas.rules.map(() => -1);
    },
  };
}

interface Runner {
  rowsAt(points: Points, values?: Points): Promise<Row[]>;
  /** As for a `RunStore`. Missing unless earlier runs can help to learn constraints on outputs. */
  preferPaid?(points: Points): Points;
}

/** `arrange` makes the design, and gets its rows from the runner. */
export async function designWithRuns<Result extends object>(
  context: RunContext,
  plan: Plan,
  arrange: (runner: Runner) => Promise<Result>,
): Promise<Result & { runs?: RunTally }> {
  const { job, compiled, options } = context;
  if (!compiled.needsRuns && !asksForRuns(options, context.host))
    return arrange({ rowsAt: (points, values) => compiled.rows(points, values) });

  const formulas = compiled.loadOutputs();
  requireCap(formulas, options);
  return withEvaluator(context, formulas, async (evaluator) => {
    const { evaluate, preferPaid } = new RunStore(compiled, evaluator);
    if (formulas.rules.length > 0 || replacesFailures(job, compiled, plan, options))
      compiled.obeyOutputs(simulationOf(compiled, evaluator, evaluate));
    const rowsAt = async (points: Points, values = compiled.cube.values(points)) => {
      const outcomes = await Promise.all(Array.from({ length: values.count }, (_, i) => evaluate(values.row(i))));
      return outcomes.map((outcome) => rowOfOutcome(formulas, outcome));
    };
    // Rounding keeps a part of the cap for itself, and earlier runs would use up the rest.
    const reuses = formulas.rules.length > 0 && plan.request.digits === undefined;
    const result = await arrange({ rowsAt, ...(reuses && { preferPaid }) }).catch(async (error) => {
      // That every run failed says more than that no feasible point was found.
      await evaluator.conclude();
      throw error;
    });
    return { ...result, runs: evaluator.tally };
  });
}
