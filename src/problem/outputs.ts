import type { Core } from "../../bindings/core.js";
import type { Shared } from "../../bindings/kernels.js";
import { type Program, RuleKind } from "../../bindings/records.js";
import type { Tolerances } from "./formula/conditions.js";
import { marginFinder } from "./formula/margins.js";
import { loadProgram } from "./formula/program.js";
import { readFormulas } from "./formulas.js";
import type { Origin } from "./origin.js";
import type { Rule } from "./region.js";
import type { Problem } from "./types.js";
import { isFixed, type Variable } from "./variables.js";

export const outputNames = ({ outputs }: Problem): string[] =>
  Array.isArray(outputs) ? [...outputs] : Object.keys(outputs ?? {});

/** The problem's formulas, to which the outputs that have none are further variables. */
export function withOutputs(
  core: Core,
  problem: Problem,
  variables: readonly Variable[],
  origin: Origin,
  tolerances: Tolerances,
) {
  const reported = outputNames(problem).filter(
    (name) => Array.isArray(problem.outputs) || typeof Reflect.get(problem.outputs ?? {}, name) === "function",
  );
  const unbounded = { min: -Infinity, max: Infinity, log: false, optional: false, weight: 1 };
  const all = [...variables, ...reported.map((name) => ({ name, ...unbounded }))];
  return { reported, all, formulas: readFormulas(core, problem, all, origin, tolerances) };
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
  private readonly labels: string[];
  private readonly program: Shared<Program>;

  constructor(
    private readonly core: Core,
    problem: Problem,
    variables: readonly Variable[],
    deferred: ReadonlySet<number>,
    origin: Origin,
    tolerances: Tolerances,
  ) {
    this.names = outputNames(problem);
    const { reported, all, formulas } = withOutputs(core, problem, variables, origin, tolerances);
    const { graph, logic, requirements, labels, outputs } = formulas;
    this.reported = reported;
    const own = requirements.filter(({ constraint }) => deferred.has(constraint));
    this.labels = own.map(({ constraint }) => labels[constraint]);

    const marginsOf = marginFinder(graph, logic, all);
    const axes = [...variables.keys()].filter((axis) => !isFixed(variables[axis]));
    const margins = own.flatMap(({ condition }, k) => {
      const label = this.labels[k];
      if (condition.type === "comparison" && condition.operator === "==") {
        this.rules.push({ label, axes, isOpaque: true, kind: RuleKind.Equality });
        return marginsOf(condition)[0].node;
      }
      return marginsOf(condition).map(({ node, tight }) => {
        this.rules.push({ label, axes, isOpaque: true, kind: tight ? RuleKind.Tight : RuleKind.Inequality });
        return node;
      });
    });
    const values = this.names.map((name) => outputs.get(name) ?? variables.length + this.reported.indexOf(name));
    const verdicts = own.map(({ condition }) => logic.verdict(condition));
    this.program = loadProgram(graph, [...values, ...margins, ...verdicts]);
  }

  judge(values: ArrayLike<number>, reported: readonly number[]): Judgement {
    const { core, names, rules, labels } = this;
    const width = names.length + rules.length + labels.length;
    const results = core.scope(() => {
      const [inputs, table] = [core.floats([...Array.from(values), ...reported]), core.floats(width)];
      core.kernels.runProgram(this.program, inputs, 1, table);
      return [...table.data];
    });
    const [outputs, margins] = [results.splice(0, names.length), results.splice(0, rules.length)];
    return { outputs, margins, broken: [...new Set(labels.filter((_, k) => results[k] !== 1))] };
  }
}
