// What the models of the outputs mean for the goals and the limits, at any settings.
import type { Core } from "../../bindings/core.js";
import { RuleKind } from "../../bindings/records.js";
import { extremes, indicesUpTo, Points } from "../base/points.js";
import { modelAmong, type OutputModel, restoring } from "../fit/output-model.js";
import { excessTable, logProbability } from "../numeric/normal.js";
import type { OutputFormulas } from "../problem/outputs.js";
import { type Model, withNoise } from "../surrogate/model.js";
import { Predictor } from "../surrogate/predictor.js";
import { successBy } from "./failures.js";
import { Forecast } from "./forecast.js";
import type { Goal } from "./goals.js";
import { type Excess, Quantiles, SCORES } from "./quantiles.js";

/** What the runs show. */
export interface Knowledge {
  /** From the variables' values to the models' points. */
  embed(settings: Points): Points;
  /** Those that the goals and the limits use. Each has a model or more. */
  outputs: Map<string, Pick<OutputModel, "models" | "shares" | "range" | "calibration" | "error">>;
  /** See `failureModels`. */
  failure: Model[];
}

/** Less noise than this share of the results' range is taken for a flaw of the model. */
export const LEAST_NOISE = 0.005;

/** One model of each output. */
export type Scenario = Model[];

/** So many equally likely scenarios, or fewer if they would repeat. */
export function scenariosOf({ outputs }: Knowledge, most: number): Scenario[] {
  const all = [...outputs.values()];
  const count = Math.min(most, Math.max(1, ...all.map(({ models }) => models.length)));
  return indicesUpTo(count).map((k) => all.map((output) => modelAmong(output, k, count)));
}

/** As a share of its size, a quantity is never known better than this. */
const PRECISION = 1e-11;
/** A quantity that has no value breaks its limit by so many deviations. */
const HOPELESS = 1e4;
const MIDDLE = SCORES.length >> 1;

/** It tells what a run would give, noise included. It lasts as long as the scope that it was made in. */
export class Outlook {
  private readonly predictors: Predictor[][];
  private readonly success?: (points: Points) => Float64Array;
  private readonly excess: Excess;
  private readonly names: string[];
  /** The goals' outputs and then the limits' margins: each is a modelled output, or a column of the formulas. */
  private readonly quantities: ({ output: number } | { column: number })[];
  /** The outputs that go through the formulas together. No quantity may use two of a group. */
  private readonly groups: number[][];

  constructor(
    private readonly core: Core,
    private readonly formulas: OutputFormulas,
    private readonly goals: readonly Goal[],
    private readonly knowledge: Knowledge,
    scenarios: readonly Scenario[],
  ) {
    this.predictors = scenarios.map((models) => models.map((model) => new Predictor(core, model)));
    this.success = knowledge.failure.length > 0 ? successBy(core, knowledge.failure) : undefined;
    this.excess = excessTable(core);
    this.names = [...knowledge.outputs.keys()];
    this.quantities = [
      ...goals.map(({ output }) =>
        this.names.includes(output)
          ? { output: this.names.indexOf(output) }
          : { column: formulas.names.indexOf(output) },
      ),
      ...formulas.rules.map((_, k) => ({ column: formulas.names.length + k })),
    ];
    const sources = this.quantities.flatMap((own) => ("column" in own ? [formulas.sources[own.column]] : []));
    const used = [...new Set(sources.flat())].map((name) => this.names.indexOf(name));
    this.groups = sources.some(({ length }) => length > 1) ? used.map((output) => [output]) : [used];
  }

  /** One for each scenario. */
  at(settings: Points): Forecast[] {
    const points = this.knowledge.embed(settings);
    return this.predictors.map((predictors) => this.forecast(settings, points, predictors));
  }

  /** As `successBy` gives it. Undefined if no run has failed. */
  successAt(settings: Points): Float64Array | undefined {
    return this.success?.(this.knowledge.embed(settings));
  }

  /** A row of quantiles for each point, in the output's own units. */
  private quantilesOf(name: string, predictor: Predictor, points: Points): Float64Array {
    const { model } = predictor;
    const { range = [], calibration = 1, error = 0 } = this.knowledge.outputs.get(name) ?? {};
    const restore = restoring(this.core, model, range);
    const { means, deviations } = predictor.predict(points);
    const quantiles = new Float64Array(SCORES.length * points.count);
    for (let i = 0, at = 0; i < points.count; i++) {
      const deviation = (calibration || 0) * withNoise(model, deviations[i]);
      const median = restore(means[i]);
      for (const score of SCORES) {
        const gap = score === 0 ? 0 : restore(means[i] + score * deviation) - median;
        quantiles[at++] = median + Math.sign(score) * hypotenuse(score * error, gap);
      }
    }
    return quantiles;
  }

  /** What the formulas give as a group of outputs goes through its quantiles, while the others stay at their medians. */
  private throughFormulas(settings: Points, outputs: Float64Array[], group: readonly number[]): Points {
    const { reported } = this.formulas;
    const runs = new Points(settings.dimension + reported.length, SCORES.length * settings.count);
    const { data, dimension } = runs;
    for (let row = 0; row < runs.count; row++) {
      const from = Math.floor(row / SCORES.length) * settings.dimension;
      for (let j = 0; j < settings.dimension; j++) data[row * dimension + j] = settings.data[from + j];
    }
    for (const [output, quantiles] of outputs.entries()) {
      const [column, moves] = [reported.indexOf(this.names[output]), group.includes(output)];
      for (let row = 0; column >= 0 && row < runs.count; row++)
        data[row * dimension + settings.dimension + column] =
          quantiles[moves ? row : row - (row % SCORES.length) + MIDDLE];
    }
    return this.formulas.evaluate(runs);
  }

  private forecast(settings: Points, points: Points, predictors: Predictor[]): Forecast {
    const { core, goals, formulas, quantities } = this;
    const outputs = predictors.map((predictor, k) => this.quantilesOf(this.names[k], predictor, points));
    const usesFormulas = quantities.some((own) => "column" in own);
    const tables = usesFormulas ? this.groups.map((group) => this.throughFormulas(settings, outputs, group)) : [];
    const all = quantities.map((own, k) => {
      const parts = "output" in own ? [outputs[own.output]] : tables.map((table) => table.column(own.column));
      const data = combined(parts, goals[k]);
      const [low, high] = extremes(data.filter(Number.isFinite));
      return new Quantiles(data, PRECISION * (Math.max(-low, high, 0) || 1), this.excess);
    });
    const logChances = new Float64Array(points.count);
    const clearances = formulas.rules.map(({ kind }, k) => {
      const scores = logChances.map((_, i) => all[goals.length + k].scoreOf(i, 0));
      for (const [i, z] of scores.entries()) {
        if (Number.isNaN(z)) scores[i] = -HOPELESS;
        logChances[i] += kind === RuleKind.Equality ? (-scores[i] * scores[i]) / 2 : logProbability(core, scores[i]);
      }
      return scores;
    });
    return new Forecast(goals, all, clearances, logChances);
  }
}

/**
 * Rising quantiles of a quantity, from its values as each of its independent sources goes through its own. Their
 * deviations add as squares. For a target, the sign is that which puts the target in the lower tail, where digits are kept.
 */
function combined(parts: Float64Array[], goal?: Goal): Float64Array {
  const data = new Float64Array(parts[0].length);
  for (let at = MIDDLE; at < data.length; at += SCORES.length) {
    const centre = parts[0][at];
    const sign = goal?.target === undefined ? (goal?.sign ?? 1) : centre < goal.target ? -1 : 1;
    data[at] = sign * (centre - (goal?.target ?? 0));
    for (let k = 1; k <= MIDDLE; k++) {
      let [down, up] = [0, 0];
      for (const part of parts) {
        const [a, b] = [sign * (part[at - k] - centre) || 0, sign * (part[at + k] - centre) || 0];
        down = hypotenuse(down, Math.min(a, b, 0));
        up = hypotenuse(up, Math.max(a, b, 0));
      }
      data[at - k] = Math.min(data[at] - down, data[at - k + 1]);
      data[at + k] = Math.max(data[at] + up, data[at + k - 1]);
    }
  }
  return data;
}

const hypotenuse = (a: number, b: number): number => (a === 0 ? Math.abs(b) : Math.sqrt(a * a + b * b));
