import type { LinearSystem } from "../../numeric/certificates.js";
import type { Comparison } from "../formula/conditions.js";
import type { Graph, NodeId } from "../formula/graph.js";
import type { Formulas } from "../formulas.js";
import { hull, isFixed, type Variable } from "../variables.js";

/** What a linear node is where every variable that can vary is 0, and whether it is that everywhere. */
interface Intercept {
  value: number;
  isConstant: boolean;
}

/** A requirement that reads Σ coefficient·variable ≤ limit, or = limit. */
export interface LinearRow {
  comparison: Comparison;
  constraint: number;
  /** By variable; none is 0. */
  coefficients: Map<number, number>;
  limit: number;
  equality: boolean;
  /** The comparison's sides, where they are constant. */
  constants: [left?: number, right?: number];
}

type Intercepts = (node: NodeId) => Intercept | undefined;

/** Nothing for a node that is not linear. */
function interceptFinder(graph: Graph, variables: readonly Variable[]): Intercepts {
  return graph.property<Intercept | undefined>((node, operands, id) => {
    if (node.operation === "constant") return { value: node.value, isConstant: true };
    if (node.operation === "input")
      return isFixed(variables[id]) ? { value: variables[id].min, isConstant: true } : { value: 0, isConstant: false };
    if (!operands.every((operand) => operand !== undefined)) return undefined;
    const { operation } = node;
    const [a, b, c] = operands;
    const isConstant = operands.every((operand) => operand.isConstant);
    const isScaled = operation === "multiply" ? a.isConstant || b.isConstant : operation === "divide" && b.isConstant;
    if (!(isConstant || isScaled || operation === "add" || operation === "subtract" || operation === "negate"))
      return undefined;
    return { value: graph.core.calculate(operation, a.value, b?.value, c?.value), isConstant };
  });
}

/** Those of left − right. Weights flow down from the top, so a long sum takes time in step with its length. */
function coefficientsOf(graph: Graph, interceptOf: Intercepts, { left, right }: Comparison): Map<number, number> {
  const weights = new Map<NodeId, number>();
  const add = (id: NodeId, weight: number) => {
    if (!interceptOf(id)?.isConstant) weights.set(id, (weights.get(id) ?? 0) + weight);
  };
  const constant = (id: NodeId) => interceptOf(id)?.value ?? NaN;
  add(left, 1);
  add(right, -1);
  for (const id of graph.reachable([left, right]).reverse()) {
    const weight = weights.get(id);
    const { operation, operands } = graph.nodes[id];
    if (weight === undefined || operation === "input") continue;
    const [a, b] = operands as NodeId[];
    if (operation === "negate") add(a, -weight);
    else if (operation === "divide") add(a, weight / constant(b));
    else {
      add(a, operation === "multiply" ? weight * constant(b) : weight);
      add(b, operation === "multiply" ? weight * constant(a) : operation === "add" ? weight : -weight);
    }
  }
  return new Map([...weights].filter(([id, weight]) => id < graph.inputs && weight !== 0).sort(([a], [b]) => a - b));
}

/** The requirements that are linear in the variables' values. A product with a fixed variable is still linear. */
export function linearRows({ graph, requirements }: Formulas, variables: readonly Variable[]): LinearRow[] {
  const interceptOf = interceptFinder(graph, variables);
  return requirements.flatMap(({ condition, constraint }): LinearRow | [] => {
    if (condition.type !== "comparison" || condition.ofLevels || condition.operator === "!=") return [];
    const [left, right] = [interceptOf(condition.left), interceptOf(condition.right)];
    if (!left || !right) return [];
    const coefficients = coefficientsOf(graph, interceptOf, condition);
    const limit = right.value - left.value;
    if (![limit, ...coefficients.values()].every(Number.isFinite)) return [];
    return {
      comparison: condition,
      constraint,
      coefficients,
      // Constants that cancel, as in 0.1 + 0.2 <= 0.3, leave a rounding error that is no real limit.
      limit: Math.abs(limit) <= 1e-14 * Math.abs(left.value) ? 0 : limit,
      equality: condition.operator === "==",
      constants: [left.isConstant ? left.value : undefined, right.isConstant ? right.value : undefined],
    };
  });
}

/** The rows, within the variables' whole ranges. */
export function systemOf(rows: readonly LinearRow[], variables: readonly Variable[]): LinearSystem {
  const hulls = variables.map(hull);
  return {
    variables: variables.length,
    rows: rows.map(({ coefficients }) => ({ columns: [...coefficients.keys()], values: [...coefficients.values()] })),
    lower: Float64Array.from([
      ...hulls.map(([low]) => low),
      ...rows.map((row) => (row.equality ? row.limit : -Infinity)),
    ]),
    upper: Float64Array.from([...hulls.map(([, high]) => high), ...rows.map(({ limit }) => limit)]),
  };
}
