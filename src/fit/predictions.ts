// What would happen at some rows, by the models of a problem's outputs.
import type { Core } from "../../bindings/core.js";
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { indicesWhere, type Points, sum } from "../base/points.js";
import { rowNames } from "../base/recorded.js";
import { counted, listed } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { hasMeasuredOutputs } from "../problem/declared.js";
import type { OutputFormulas } from "../problem/outputs.js";
import { valuesOf } from "../problem/rows.js";
import type { Row } from "../problem/types.js";
import { exampleText } from "../problem/violations.js";
import { CAUTION, CAUTIONS, type Caution, cautionFor } from "./cautions.js";
import { type Coordinate, embedding } from "./coordinates.js";
import { type OutputModel, RESULTS, resultsAt } from "./output-model.js";
import { rootMeanSquare } from "./validate.js";

/** All that a fit leaves for predicting. */
export interface Fitted {
  compiled: CompiledProblem;
  coordinates: Coordinate[];
  outputs: Map<string, OutputModel>;
  /** The column of the runs' blocks, if they had any. */
  block?: string;
}

const PROBABILITY = "probability";
/** The share of the results that lies outside an interval on each side. */
const TAIL = 0.025;
/** Rows are predicted so many at a time, since each takes `RESULTS` numbers. */
const BATCH = 512;

export async function warnOfOutside(
  job: Job,
  compiled: CompiledProblem,
  rows: readonly Row[],
  noun: string,
  consequence: string,
): Promise<void> {
  const values = valuesOf(compiled.declared, rows, `the ${noun}s`);
  const checked = await compiled.check(values.slice(0, Math.floor(job.evaluationsLeft / 2)));
  const { violations } = await compiled.inspect(rows, values, checked);
  if (violations.length === 0) return;
  const lie = `${counted(violations.length, noun)} ${violations.length > 1 ? "lie" : "lies"}`;
  job.warn(`${lie} outside the region, ${consequence} (${exampleText(rows, violations[0])})`);
}

/** The columns of one output, by their endings. */
function summarised(results: Float64Array, isSure: boolean, withInterval: boolean): Record<string, number> {
  // Exact where all are equal.
  const mean = results[0] + sum(results.map((result) => (result - results[0]) / RESULTS));
  const known = (value: number) => (isSure && Number.isFinite(mean) ? value : NaN);
  const columns = { "": mean, _sd: known(rootMeanSquare(results, mean)) };
  if (!withInterval) return columns;
  const [sorted, tail] = [results.toSorted(), TAIL * RESULTS];
  const between = (at: number) => known(sorted[at - 1] / 2 + sorted[at] / 2);
  return { ...columns, _low: between(tail), _high: between(RESULTS - tail) };
}

/** It needs the job's core for as long as it is used. */
export class RowPredictor {
  /** The outputs that it gives: those with a model, and beside measured ones, those that formulas give from them. */
  readonly names: string[];
  private readonly formulas: OutputFormulas;
  /** The measured outputs that formulas or constraints may need, and that have no model. */
  private readonly lacking: string[];
  private readonly embed: (values: Points) => Points;
  private cautions?: ((point: Float64Array) => Caution | undefined)[];

  constructor(
    private readonly core: Core,
    private readonly fitted: Fitted,
  ) {
    const { compiled, coordinates, outputs } = fitted;
    this.formulas = compiled.loadOutputs();
    const { names, reported } = this.formulas;
    this.lacking = reported.filter((name) => !outputs.has(name));
    const derives = hasMeasuredOutputs(compiled.blueprint.problem) && this.lacking.length === 0;
    this.names = derives ? [...new Set([...names, ...outputs.keys()])] : [...outputs.keys()];
    this.embed = embedding(core, compiled.declared, coordinates);
  }

  get hasProbability(): boolean {
    return this.formulas.rules.length > 0 && this.lacking.length === 0;
  }

  /** The columns that it adds. Only a full prediction has intervals and a probability. */
  columns(isFull: boolean): string[] {
    const endings = isFull ? ["", "_sd", "_low", "_high"] : ["", "_sd"];
    const columns = this.names.flatMap((name) => endings.map((ending) => name + ending));
    if (isFull && this.hasProbability) columns.push(PROBABILITY);
    const all = [...this.fitted.compiled.declared.map(({ name }) => name), ...columns];
    const clash = all.find((name, j) => all.indexOf(name) < j);
    if (clash)
      throw new InputError(`${clash} would name both a column of the problem and one of its predictions; rename it`);
    return columns;
  }

  /** Other keys are kept. A row gains `caution` only if there is one. */
  at(rows: readonly Row[], isFull: boolean): Row[] {
    // It throws if a name is taken.
    this.columns(isFull);
    const { declared } = this.fitted.compiled;
    const values = valuesOf(declared, rows, "the rows to predict");
    const predicted = rows.map((row) => ({ ...row }));
    for (let first = 0; first < rows.length; first += BATCH)
      this.fillIn(predicted.slice(first, first + BATCH), values.slice(first, first + BATCH), isFull);
    for (const [i, caution] of this.cautionsAt(values).entries()) if (caution) predicted[i][CAUTION] ??= caution;
    return predicted;
  }

  private fillIn(rows: Row[], values: Points, isFull: boolean): void {
    const { core, formulas, names } = this;
    const { outputs, compiled } = this.fitted;
    const { deferred } = compiled.formulas;
    const points = this.embed(values);
    const modelled = new Map([...outputs].map(([name, output], k) => [name, resultsAt(core, output, points, k)]));
    const isSure = (name: string): boolean =>
      outputs.has(name)
        ? Number.isFinite(outputs.get(name)?.calibration)
        : !deferred.outputs.has(name) || formulas.reported.every(isSure);
    const usesFormulas = names.length > outputs.size || (isFull && this.hasProbability);
    for (const [i, row] of rows.entries()) {
      const reported = usesFormulas
        ? formulas.reported.map((name) => modelled.get(name)?.row(i) ?? new Float64Array())
        : [];
      const judged = usesFormulas ? formulas.judgeMany(values.row(i), reported) : undefined;
      for (const name of names) {
        const results = modelled.get(name)?.row(i) ?? judged?.outputs.column(formulas.names.indexOf(name));
        if (!results) continue;
        for (const [ending, value] of Object.entries(summarised(results, isSure(name), isFull)))
          row[name + ending] = value;
      }
      if (!isFull || !this.hasProbability) continue;
      const isKnown = formulas.reported.every((name, k) => isSure(name) && !Number.isNaN(reported[k][0]));
      row[PROBABILITY] = isKnown && judged ? Math.round((1000 * judged.allowed) / RESULTS) / 1000 : NaN;
    }
  }

  private cautionsAt(values: Points): (Caution | undefined)[] {
    this.cautions ??= [...this.fitted.outputs.values()].map(cautionFor);
    const { cautions } = this;
    const points = this.embed(values);
    return Array.from({ length: points.count }, (_, i) => cautions.map((at) => at(points.row(i))).find(Boolean));
  }

  /** Says what the user should know of predictions at these rows. */
  async warnOf(job: Job, rows: readonly Row[], isFull: boolean): Promise<void> {
    const { compiled, block } = this.fitted;
    await warnOfOutside(job, compiled, rows, "row", "where predictions are less sure");
    const cautions = this.cautionsAt(valuesOf(compiled.declared, rows, "the rows to predict"));
    const consequences = {
      [CAUTIONS.far]: "so the model may be wrong there by more than it says",
      [CAUTIONS.failed]: "and the prediction holds only for a run that does not",
      [CAUTIONS.outlier]: "and the prediction takes that result to be wrong",
    };
    for (const [caution, consequence] of Object.entries(consequences)) {
      const those = indicesWhere(rows.length, (i) => cautions[i] === caution);
      if (those.length > 0)
        job.warn(`${rowNames(rows, those)} ${those.length > 1 ? "are" : "is"} ${caution}, ${consequence}`);
    }
    for (const [name, { models, isTested }] of this.fitted.outputs) {
      if (models.length === 0) job.warn(`no run has a value for ${name}, so it is not predicted`);
      else if (!isTested) job.warn(`${name} has too few results to test its model, so its predictions are guesses`);
    }
    if (block !== undefined)
      job.warn(`predictions are for a new run with a new ${block}, and not for one of those seen`);
    if (isFull && this.lacking.length > 0 && compiled.needsRuns)
      job.warn(
        `formulas and constraints on outputs are left out, since there is no model of ${listed(this.lacking, "or")}`,
      );
  }
}
