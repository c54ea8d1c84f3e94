import type { Core } from "../../bindings/core.js";
import { Activity } from "./activity.js";
import { namesInPercent, outputSpec, outputsOf } from "./declared.js";
import { type Condition, Logic, type Tolerances } from "./formula/conditions.js";
import { doubtsAbout } from "./formula/doubts.js";
import { Graph, type NodeId } from "./formula/graph.js";
import { Scope, type Usage } from "./formula/scope.js";
import { FormulaError } from "./formula/tokens.js";
import type { Origin, Path } from "./origin.js";
import type { Problem, VariableSpec } from "./types.js";
import type { Variable } from "./variables.js";

/** One of the conditions that must all hold. A chained comparison or an `and` gives several. */
export interface Requirement {
  condition: Condition;
  /** The index of its constraint in the problem. */
  constraint: number;
  /** The variable whose `when` it comes from. Such constraints are counted after the problem's own. */
  activates?: number;
}

/** A problem's formulas, understood. */
export interface Formulas {
  graph: Graph;
  logic: Logic;
  requirements: Requirement[];
  /** How messages name each constraint, functions included. */
  labels: string[];
  /** Their places alone. */
  places: string[];
  origin: Origin;
  logDensity?: NodeId;
  outputs: Map<string, NodeId>;
  usage: Usage;
  activity: Activity;
  /** The outputs and the indices of the constraints whose formulas were left out, because they need a run. */
  deferred: { outputs: Set<string>; constraints: Set<number> };
  /** Where a formula is valid, but cannot mean what it seems to. */
  warnings: string[];
}

function conjuncts(condition: Condition): Condition[] {
  const seen = new Set<Condition>();
  const visit = (part: Condition): Condition[] => {
    if (seen.has(part)) return [];
    seen.add(part);
    return part.type === "all" ? part.parts.flatMap(visit) : [part];
  };
  return visit(condition);
}

/** A problem whose shape has been checked, and what reading its formulas takes. */
export interface ProblemSource {
  core: Core;
  problem: Problem;
  origin: Origin;
  tolerances: Tolerances;
}

export const isFormula = (definition: unknown): boolean =>
  typeof definition === "string" || typeof definition === "number";

/** With `simulated`, a formula may use an output that has none. Such an output may also be among `variables`. */
export function readFormulas(source: ProblemSource, variables: Variable[], simulated = false): Formulas {
  const { core, problem, origin, tolerances } = source;
  const graph = new Graph(core, variables.length);
  const logic = new Logic(graph, variables, tolerances);
  const scope = new Scope(graph, logic, variables, namesInPercent(problem));
  const { usage } = scope;
  const at = <T>(path: Path, read: () => T): T => {
    try {
      return read();
    } catch (error) {
      throw error instanceof FormulaError ? origin.error(path, error.message, error.at) : error;
    }
  };

  const lets = Object.entries(problem.let ?? {});
  const declaredOutputs = outputsOf(problem);
  for (const [name] of [...lets, ...declaredOutputs]) scope.unavailable.set(name, "is used before it is defined");
  for (const [name, formula] of lets) at(["let", name], () => scope.define(name, String(formula)));

  const awaited = new Set<string>();
  const deferred: Formulas["deferred"] = { outputs: new Set(), constraints: new Set() };
  const needsRun = (path: Path, formula: string) =>
    simulated &&
    awaited.size > 0 &&
    at(path, () => scope.tokensOf(formula)).some(({ type, text }) => type === "name" && awaited.has(text));

  const outputs = new Map<string, NodeId>();
  const pathOf = (name: string): Path => [
    "outputs",
    name,
    ...("formula" in outputSpec(problem, name) ? ["formula"] : []),
  ];
  // A formula may use a measured output wherever that is listed.
  const measuredFirst = declaredOutputs.toSorted(([, a], [, b]) => Number(a !== undefined) - Number(b !== undefined));
  for (const [name, formula] of measuredFirst) {
    if (isFormula(formula) && !needsRun(pathOf(name), String(formula))) {
      const node = at(pathOf(name), () => scope.numberFrom(String(formula)));
      outputs.set(name, node);
      scope.define(name, String(formula));
    } else if (variables.some((variable) => variable.name === name)) scope.unavailable.delete(name);
    else {
      scope.unavailable.set(name, "is an output with no formula, so a formula cannot use it");
      awaited.add(name);
      if (isFormula(formula)) deferred.outputs.add(name);
    }
  }

  const constraints = problem.constraints ?? [];
  const requirements: Requirement[] = constraints.flatMap((formula, constraint) => {
    if (typeof formula !== "string") return [];
    if (needsRun(["constraints", constraint], formula)) {
      deferred.constraints.add(constraint);
      return [];
    }
    const whole = at(["constraints", constraint], () => scope.conditionFrom(formula));
    return conjuncts(whole).map((condition) => ({ condition, constraint }));
  });
  const places = constraints.map((_, i) => origin.name(["constraints", i]));
  const labels = constraints.map((formula, i) =>
    typeof formula === "string" ? origin.label(["constraints", i], formula) : `the function ${places[i]}`,
  );

  const whens = variables.flatMap(({ name, conditional }, axis) => {
    const formula = conditional ? (problem.variables[name] as VariableSpec).when : undefined;
    if (formula === undefined) return [];
    return { axis, formula, condition: at(["variables", name, "when"], () => scope.conditionFrom(formula, '"when"')) };
  });
  const activity = new Activity(graph, logic, variables, whens, origin);
  for (const { axis, condition, label, place } of activity.demands) {
    requirements.push({ condition, constraint: labels.push(label) - 1, activates: axis });
    places.push(place);
  }

  const density = problem.logDensity;
  const logDensity = isFormula(density) ? at(["logDensity"], () => scope.numberFrom(String(density))) : undefined;

  const written = [
    ...lets.map(([name, formula]) => ({ path: ["let", name], formula })),
    ...declaredOutputs.map(([name, formula]) => ({ path: pathOf(name), formula })),
    ...constraints.map((formula, i) => ({ path: ["constraints", i], formula })),
    ...whens.map(({ axis, formula }) => ({ path: ["variables", variables[axis].name, "when"], formula })),
    { path: ["logDensity"], formula: density },
  ];
  const warnings = written.flatMap(({ path, formula }) => {
    if (typeof formula !== "string") return [];
    const doubts = at(path, () => doubtsAbout(formula, scope, path[0] === "constraints"));
    return doubts.map((doubt) => `${origin.label(path, formula)} ${doubt}`);
  });
  return {
    graph,
    logic,
    requirements,
    labels,
    places,
    origin,
    logDensity,
    outputs,
    usage,
    activity,
    deferred,
    warnings,
  };
}
