import { memoised } from "../../base/memoised.js";
import { cellCount, type Variable } from "../variables.js";
import type { Graph, NodeId } from "./graph.js";

export interface Comparison {
  type: "comparison";
  operator: "<" | "<=" | "==" | "!=";
  left: NodeId;
  right: NodeId;
  /** It compares levels, whose indices give no slope to follow. */
  ofLevels?: boolean;
}

/** Logic with `not` pushed down into the comparisons, so that NaN fails a condition and its negation alike. */
export type Condition = Comparison | { type: "all" | "any"; parts: Condition[] };

/** The comparisons in a condition, each once. */
export function comparisonsIn(condition: Condition, seen = new Set<Condition>()): Comparison[] {
  if (seen.has(condition)) return [];
  seen.add(condition);
  return condition.type === "comparison" ? [condition] : condition.parts.flatMap((part) => comparisonsIn(part, seen));
}

/** Allowed errors, as shares of a comparison's largest additive term. */
export interface Tolerances {
  equality: number;
  /** For an inequality that can hold only with equality. */
  tight: number;
  /** For sums of discrete values, where 0.1 + 0.2 must count as 0.3. */
  discrete: number;
}

/** What a design promises. */
export const PROMISED: Tolerances = { equality: 1e-9, tight: 1e-12, discrete: 1e-13 };
/** What the search demands: more, so that its rows pass whoever checks the promise with other rounding. */
export const DEMANDED: Tolerances = { equality: 1e-11, tight: 5e-13, discrete: 1e-13 };

/** The operator of a comparison's negation, whose sides are swapped. */
const NEGATED = { "<": "<=", "<=": "<", "==": "!=", "!=": "==" } as const;

/** Turns conditions into nodes that are 1 where they hold and 0 elsewhere. */
export class Logic {
  /** The nodes that stand for a condition inside arithmetic: the tests of `if`, and the terms of `count`. */
  readonly meanings = new Map<NodeId, Condition>();
  private readonly largestTerm: (node: NodeId) => NodeId;

  constructor(
    private readonly graph: Graph,
    private readonly variables: readonly Variable[],
    private readonly tolerances: Tolerances,
  ) {
    this.largestTerm = graph.property<NodeId>(({ operation, operands }, terms, id) => {
      const isConstant = operands.map((operand) => graph.constantOf(operand) !== undefined);
      if (operation === "add" || operation === "subtract") return graph.apply("max", terms[0], terms[1]);
      if (operation === "negate") return terms[0];
      if (operation === "multiply" && isConstant.includes(true)) return graph.apply("multiply", terms[0], terms[1]);
      if (operation === "divide" && isConstant[1]) return graph.apply("divide", terms[0], terms[1]);
      return graph.apply("abs", id);
    });
  }

  readonly negation = memoised((condition: Condition): Condition => {
    if (condition.type === "comparison")
      return { ...condition, operator: NEGATED[condition.operator], left: condition.right, right: condition.left };
    return { type: condition.type === "all" ? "any" : "all", parts: condition.parts.map(this.negation) };
  });

  readonly verdict = memoised((condition: Condition): NodeId => {
    if (condition.type === "comparison") return this.compare(condition);
    return this.graph.reduce(condition.type === "all" ? "multiply" : "max", condition.parts.map(this.verdict));
  });

  /** `then` where the condition holds, `otherwise` where its negation does, and NaN where neither does. */
  choose(condition: Condition, then: NodeId, otherwise: NodeId): NodeId {
    const { graph } = this;
    for (const test of [condition, this.negation(condition)]) this.meanings.set(this.verdict(test), test);
    const rest = graph.apply("select", this.verdict(this.negation(condition)), otherwise, graph.constant(NaN));
    return graph.apply("select", this.verdict(condition), then, rest);
  }

  isActive(variable: number): Comparison {
    const [left, right] = [this.graph.activity(variable), this.graph.constant(1)];
    return { type: "comparison", operator: "==", left, right, ofLevels: true };
  }

  /** 1 where a number is not 0, 0 where it is, and NaN for NaN. */
  presence(node: NodeId): NodeId {
    const { graph } = this;
    const present = graph.apply("ceil", graph.apply("min", graph.apply("abs", node), graph.constant(1)));
    this.meanings.set(present, { type: "comparison", operator: "!=", left: node, right: graph.constant(0) });
    return present;
  }

  compare(comparison: Comparison, tight = false): NodeId {
    const { graph, tolerances } = this;
    const { operator, left, right } = comparison;
    const ordering = operator === "<" || operator === "<=";
    const discrete = graph.variablesOf(left, right).every((axis) => cellCount(this.variables[axis]) !== 0);
    if (ordering && !discrete && !tight) return graph.apply(operator === "<" ? "less" : "atMost", left, right);

    const share = tight ? tolerances.tight : discrete ? tolerances.discrete : tolerances.equality;
    const size = graph.reduce("max", [
      this.largestTerm(left),
      this.largestTerm(right),
      ...this.hiddenTerms(comparison),
    ]);
    // An infinite term must not excuse an infinite error.
    const slack = graph.apply("multiply", graph.apply("min", size, graph.constant(1e300)), graph.constant(share));
    const excess = graph.apply("subtract", left, right);
    if (operator === "<=") return graph.apply("atMost", excess, slack);
    if (operator === "<") return graph.apply("less", excess, graph.apply("negate", slack));
    const error = graph.apply("abs", excess);
    return operator === "==" ? graph.apply("atMost", error, slack) : graph.apply("less", slack, error);
  }

  /** In `(x - 1)*(y - 2) == 0` or `sin(x) == 0` the only term is the error itself, so the terms inside it count. */
  private hiddenTerms({ operator, left, right }: Comparison): NodeId[] {
    const { graph } = this;
    const other = graph.constantOf(right) === 0 ? left : graph.constantOf(left) === 0 ? right : undefined;
    if (other === undefined || operator === "<" || operator === "<=") return [];
    if (/add|subtract/.test(graph.nodes[other].operation)) return [];
    const inner = graph.property<NodeId>(({ operation, operands }, sizes, id) => {
      if (operation === "add" || operation === "subtract") return graph.apply("max", sizes[0], sizes[1]);
      if (operation === "multiply") return graph.apply("multiply", sizes[0], sizes[1]);
      if (operation === "divide") return graph.apply("divide", sizes[0], graph.apply("abs", operands[1]));
      if (/^(negate|abs|sin|cos|tan|atan|tanh)$/.test(operation)) return sizes[0];
      return operation === "log" || operation === "log10" ? graph.constant(1) : graph.apply("abs", id);
    });
    return [inner(other)];
  }
}
