import type { Comparison } from "../formula/conditions.js";
import type { Graph } from "../formula/graph.js";
import type { Formulas } from "../formulas.js";

/** Σ coefficient·variable + constant. */
interface Form {
  coefficients: Map<number, number>;
  constant: number;
}

/** A requirement that reads Σ coefficient·variable ≤ limit, or = limit. */
export interface LinearRow {
  comparison: Comparison;
  constraint: number;
  /** By variable; none is 0. */
  coefficients: Map<number, number>;
  limit: number;
  equality: boolean;
}

function scaled({ coefficients, constant }: Form, scale: (value: number) => number): Form {
  return {
    coefficients: new Map([...coefficients].map(([index, value]) => [index, scale(value)])),
    constant: scale(constant),
  };
}

function added(a: Form, b: Form, sign: number): Form {
  const coefficients = new Map(a.coefficients);
  for (const [index, value] of b.coefficients) coefficients.set(index, (coefficients.get(index) ?? 0) + sign * value);
  return { coefficients, constant: a.constant + sign * b.constant };
}

/** `fixed` gives the value of each variable that cannot vary, so that a product with one is still linear. */
export function formFinder(graph: Graph, fixed: readonly (number | undefined)[]) {
  return graph.property<Form | undefined>((node, operands, id) => {
    if (node.operation === "constant") return { coefficients: new Map(), constant: node.value };
    if (node.operation === "input") {
      return { coefficients: new Map(fixed[id] === undefined ? [[id, 1]] : []), constant: fixed[id] ?? 0 };
    }
    if (!operands.every((form) => form !== undefined)) return undefined;
    const [a, b, c] = operands;
    const isConstant = operands.map((form) => form.coefficients.size === 0);
    if (!isConstant.includes(false)) {
      return {
        coefficients: new Map(),
        constant: graph.core.calculate(node.operation, a.constant, b?.constant, c?.constant),
      };
    }
    if (node.operation === "add" || node.operation === "subtract")
      return added(a, b, node.operation === "add" ? 1 : -1);
    if (node.operation === "negate") return scaled(a, (value) => -value);
    if (node.operation === "multiply" && isConstant[0]) return scaled(b, (value) => a.constant * value);
    if (node.operation === "multiply" && isConstant[1]) return scaled(a, (value) => value * b.constant);
    return node.operation === "divide" && isConstant[1] ? scaled(a, (value) => value / b.constant) : undefined;
  });
}

/** The requirements that are linear in the variables' values. */
export function linearRows({ graph, requirements }: Formulas, fixed: readonly (number | undefined)[]): LinearRow[] {
  const formOf = formFinder(graph, fixed);
  return requirements.flatMap(({ condition, constraint }) => {
    if (condition.type !== "comparison" || condition.ofLevels || condition.operator === "!=") return [];
    const [left, right] = [formOf(condition.left), formOf(condition.right)];
    if (!left || !right) return [];
    const form = added(left, right, -1);
    if (![form.constant, ...form.coefficients.values()].every(Number.isFinite)) return [];
    const coefficients = new Map([...form.coefficients].filter(([, value]) => value !== 0));
    // Constants that cancel, as in 0.1 + 0.2 <= 0.3, leave a rounding error that is no real limit.
    const cancels = Math.abs(form.constant) <= 1e-14 * Math.abs(left.constant);
    return [
      {
        comparison: condition,
        constraint,
        coefficients,
        limit: cancels ? 0 : -form.constant,
        equality: condition.operator === "==",
      },
    ];
  });
}
