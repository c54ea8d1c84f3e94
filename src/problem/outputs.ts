import { RuleKind } from "../../bindings/records.js";
import { Points } from "../base/points.js";
import { single } from "../numeric/vectors.js";
import { outputNames, outputsOf } from "./declared.js";
import { marginFinder } from "./formula/margins.js";
import { loadEvaluator } from "./formula/program.js";
import { isFormula, type ProblemSource, readFormulas } from "./formulas.js";
import type { Rule } from "./region.js";
import { isFixed, type Variable } from "./variables.js";

/** The problem's formulas, to which the outputs that have none are further variables. */
export function withOutputs(source: ProblemSource, variables: readonly Variable[]) {
  const reported = outputsOf(source.problem).flatMap(([name, definition]) => (isFormula(definition) ? [] : name));
  const unbounded = { min: -Infinity, max: Infinity, log: false, optional: false, weight: 1 };
  const all = [...variables, ...reported.map((name) => ({ name, ...unbounded }))];
  return { reported, all, formulas: readFormulas(source, all) };
}

/** What follows from one run. */
export interface Judgement {
  /** Every output, in the declared order. */
  outputs: number[];
  /** One for each of `OutputFormulas.rules`. */
  margins: number[];
  /** The constraints on outputs that it breaks. */
  broken: string[];
}

/** The problem's outputs, and the constraints that can be checked only once a run has been made. */
export class OutputFormulas {
  readonly names: string[];
  /** The outputs that have no formula. */
  readonly reported: string[];
  readonly rules: Rule[] = [];
  /** For each output and then each rule, the reported outputs that it depends on. */
  readonly sources: string[][];
  /** From the variables' values and the reported outputs to all the outputs, then the rules' margins, and then verdicts. */
  readonly evaluate: (runs: Points) => Points;
  /** The constraint of each verdict. */
  readonly labels: string[];

  constructor(source: ProblemSource, variables: readonly Variable[], deferred: ReadonlySet<number>) {
    this.names = outputNames(source.problem);
    const { reported, all, formulas } = withOutputs(source, variables);
    const { graph, logic, requirements, labels, outputs } = formulas;
    this.reported = reported;
    const own = requirements.filter(({ constraint }) => deferred.has(constraint));
    this.labels = own.map(({ constraint }) => labels[constraint]);

    const marginsOf = marginFinder(graph, logic, all);
    const axes = [...variables.keys()].filter((axis) => !isFixed(variables[axis]));
    const margins = own.flatMap(({ condition }, k) => {
      const isEquality = condition.type === "comparison" && condition.operator === "==";
      return marginsOf(condition)
        .slice(0, isEquality ? 1 : undefined)
        .map(({ node, tight }) => {
          const kind = isEquality ? RuleKind.Equality : tight ? RuleKind.Tight : RuleKind.Inequality;
          this.rules.push({ label: this.labels[k], axes, isOpaque: true, kind });
          return node;
        });
    });
    const values = this.names.map((name) => outputs.get(name) ?? variables.length + this.reported.indexOf(name));
    const verdicts = own.map(({ condition }) => logic.verdict(condition));
    this.sources = [...values, ...margins].map((node) =>
      graph.variablesOf(node).flatMap((input) => reported[input - variables.length] ?? []),
    );
    this.evaluate = loadEvaluator(graph, [...values, ...margins, ...verdicts]);
  }

  /** The reported outputs that the constraints use. */
  get limited(): string[] {
    return [...new Set(this.sources.slice(this.names.length).flat())];
  }

  /** Those of a run, from its row of what `evaluate` gives: 1 where a constraint holds. */
  verdictsIn(evaluated: Float64Array): Float64Array {
    return evaluated.subarray(this.names.length + this.rules.length);
  }

  /** For one setting and many results, of which each reported output has a list: all the outputs, and how many are allowed. */
  judgeMany(values: Float64Array, reported: readonly Float64Array[]): { outputs: Points; allowed: number } {
    const runs = new Points(values.length + reported.length, reported[0].length);
    for (let i = 0; i < runs.count; i++) {
      runs.data.set(values, i * runs.dimension);
      for (const [k, own] of reported.entries()) runs.data[i * runs.dimension + values.length + k] = own[i];
    }
    const outputs = this.evaluate(runs);
    const isAllowed = (i: number) => this.verdictsIn(outputs.row(i)).every((verdict) => verdict === 1);
    return { outputs, allowed: outputs.filter(isAllowed).count };
  }

  judge(values: ArrayLike<number>, reported: readonly number[]): Judgement {
    const { names, rules, labels } = this;
    const results = [...this.evaluate(single(Float64Array.of(...Array.from(values), ...reported))).data];
    const [outputs, margins] = [results.splice(0, names.length), results.splice(0, rules.length)];
    return { outputs, margins, broken: [...new Set(labels.filter((_, k) => results[k] !== 1))] };
  }
}
