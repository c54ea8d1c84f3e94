// From a problem and its runs to a model of each output.

import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { extremes, indicesWhere, type Points } from "../base/points.js";
import { counted, grouped, listed } from "../base/words.js";
import { referenceFor } from "../design/reference.js";
import { CompiledProblem } from "../problem/compiled.js";
import { outputNames } from "../problem/declared.js";
import { PROMISED } from "../problem/formula/conditions.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row } from "../problem/types.js";
import { exampleText } from "../problem/violations.js";
import { resultIn } from "../runs/records.js";
import { withEveryVariable } from "../surrogate/model.js";
import type { Findings } from "./findings.js";
import { type FitData, fitOutput, type OutputModel } from "./output-model.js";

/** The feasible points that importances and effects are averaged over. */
const SAMPLE_SIZE = 800;

/** Each output's results, with NaN for none. The runs' own values come first, since they may be measured. */
function resultsOf(compiled: CompiledProblem, rows: readonly Row[], values: Points, names: readonly string[]) {
  const formulas = compiled.loadOutputs();
  const read = (i: number, name: string) => resultIn(rows[i], name, "the runs", i);
  const byFormula = (i: number, name: string): number => {
    const reported = formulas.reported.map((other) => (Object.hasOwn(rows[i], other) ? read(i, other) : NaN));
    return formulas.judge(values.row(i), reported).outputs[formulas.names.indexOf(name)];
  };
  return names.map((name) => {
    const hasFormula = formulas.names.includes(name) && !formulas.reported.includes(name);
    const isGiven = !hasFormula || rows.some((row) => Object.hasOwn(row, name));
    const results = Float64Array.from(rows, (_, i) => (isGiven ? read : byFormula)(i, name));
    return { name, results, isGiven };
  });
}

function namesToFit(problem: Problem, chosen?: readonly string[]): string[] {
  const names = [...new Set(chosen ?? outputNames(problem))];
  if (names.length === 0)
    throw new InputError('the problem has no outputs; list them under "outputs", or name their columns with `outputs`');
  const variable = names.find((name) => Object.hasOwn(problem.variables, name));
  if (variable) throw new InputError(`\`outputs\` names ${variable}, which is a variable`);
  return names;
}

/** Says what the region has and the runs have never tried. */
function warnOfUntried(job: Job, { variables, axes, sampleValues }: FitData, values: Points): void {
  for (const axis of new Set(axes)) {
    const [{ name, levels }, tried, possible] = [variables[axis], values.column(axis), sampleValues.column(axis)];
    const [[low, high], [least, greatest]] = [extremes(tried), extremes(possible)];
    const untried = levels?.filter((_, level) => possible.includes(level) && !tried.includes(level)) ?? [];
    if (untried.length > 0) job.warn(`no run with a result has ${name} at ${listed(untried, "or")}`);
    else if (low > high && least <= greatest) job.warn(`${name} is inactive in every run with a result`);
    else if (low === high && least < greatest && values.count > 1)
      job.warn(`${name} is ${low} in every run with a result, so nothing is known of its effect`);
  }
}

export class Fitted {
  readonly outputs: Record<string, Findings> = {};
  private readonly models = new Map<string, OutputModel>();

  private constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    private readonly embed: (values: Points) => Points,
  ) {}

  static async of(job: Job, problem: Problem, rows: readonly Row[], chosen?: readonly string[]): Promise<Fitted> {
    const compiled = await CompiledProblem.of(job, problem, { tolerances: PROMISED, simulated: true });
    const { cube, declared: variables } = compiled;
    const values = valuesOf(variables, rows, "the runs");
    const names = namesToFit(problem, chosen);
    const outputs = resultsOf(compiled, rows, values, names);
    const useful = indicesWhere(rows.length, (i) => outputs.some(({ results }) => Number.isFinite(results[i])));
    if (useful.length === 0) throw new InputError(`no run has a result for ${listed(names, "or")}`);
    if (useful.length > LIMITS.fittedRuns) {
      throw new InputError(
        `a fit takes at most ${grouped(LIMITS.fittedRuns)} runs, and ${grouped(useful.length)} have results; "select" can choose well-spread ones`,
      );
    }

    const reference = await job.spending(job.evaluationsLeft / 2, () => referenceFor(job, compiled, "bounds"));
    const metric = withEveryVariable(reference.metric);
    const fitted = new Fitted(job, compiled, (some) => metric.embed(cube.positionsOfValues(some)));
    await fitted.warnOfOutside(rows, "run", "but none is left out");
    const { points } = await reference.draw({ count: Math.max(1, Math.min(SAMPLE_SIZE, job.evaluationsLeft)) });
    if (points.count < 2) job.warn(`the runs stand in for the region: ${reference.failure ?? "it has too few points"}`);
    const some = job.random.someOf(points, SAMPLE_SIZE);
    const sampleValues = points.count < 2 ? values : cube.values(some);
    const [runs, sample] = [fitted.embed(values), fitted.embed(sampleValues)];
    const data = { variables, axes: metric.embeddedAxes, runs, sample, sampleValues };
    warnOfUntried(job, data, values.take(useful));

    for (const [k, { name, results, isGiven }] of outputs.entries()) {
      if (!isGiven) job.warn(`the runs have no ${name}, so its formula gives the results`);
      const learn = () => fitOutput(job, data, results);
      const { predictor, findings } = await job.between(k / outputs.length, (k + 1) / outputs.length, learn);
      fitted.models.set(name, predictor);
      fitted.outputs[name] = findings;
    }
    return fitted;
  }

  async warnOfOutside(rows: readonly Row[], noun: string, consequence: string): Promise<void> {
    const { job, compiled } = this;
    const values = valuesOf(compiled.declared, rows, `the ${noun}s`);
    const checked = await compiled.check(values.slice(0, Math.floor(job.evaluationsLeft / 2)));
    const { violations } = await compiled.inspect(rows, values, checked);
    if (violations.length === 0) return;
    const lie = `${counted(violations.length, noun)} ${violations.length > 1 ? "lie" : "lies"}`;
    job.warn(`${lie} outside the region, ${consequence} (${exampleText(rows, violations[0])})`);
  }

  predict(rows: readonly Row[]): Row[] {
    const { declared } = this.compiled;
    const taken = [...declared.map(({ name }) => name), ...this.models.keys()];
    const clash = [...this.models.keys()].find((name) => taken.includes(`${name}_sd`));
    if (clash)
      throw new InputError(
        `${clash}_sd would name both a column of the problem and the deviation of ${clash}; rename it`,
      );
    const points = this.embed(valuesOf(declared, rows, "the rows to predict"));
    const predicted = rows.map((row) => ({ ...row }));
    for (const [name, model] of this.models) {
      const { values, deviations } = model(points);
      for (const [i, row] of predicted.entries()) [row[name], row[`${name}_sd`]] = [values[i], deviations[i]];
    }
    return predicted;
  }
}
