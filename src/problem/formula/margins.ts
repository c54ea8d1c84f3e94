import { memoised } from "../../base/memoised.js";
import { hull, type Variable } from "../variables.js";
import type { Condition, Logic } from "./conditions.js";
import type { Graph, NodeId } from "./graph.js";

export interface Margin {
  /** At most 0 where the condition holds. */
  node: NodeId;
  /** It comes from an equality, so there may be no room on its feasible side. */
  tight: boolean;
}

/** An `or` of `and`s is multiplied out into at most this many margins, each with one slope to follow. */
const MOST_MARGINS = 8;

/** Margins for conditions with logic in them: `and` takes the larger and `or` the smaller. */
export function marginFinder(
  graph: Graph,
  logic: Logic,
  variables: readonly Variable[],
): (condition: Condition) => Margin[] {
  // Comparisons in unlike units meet here, so each is divided by a rough size that scales with its units.
  const sizeOf = graph.property<number>((node, [a, b, c], id) => {
    if (node.operation === "constant") return Math.abs(node.value) || 0;
    if (node.operation === "input") return Math.max(...hull(variables[id]).map(Math.abs));
    if (/^(add|subtract|min|max)$/.test(node.operation)) return a + b;
    if (/^(multiply|divide|sqrt)$/.test(node.operation)) return graph.core.calculate(node.operation, a, b);
    if (node.operation === "pow") return graph.core.pow(a, graph.constantOf(node.operands[1]) ?? 1);
    if (node.operation === "select") return Math.max(b, c);
    return /^(negate|abs|floor|ceil)$/.test(node.operation) ? a : 1;
  });

  const merged = (operation: "max" | "either", margins: Margin[]): Margin => {
    const nodes = margins.map(({ node }) => node);
    return { node: graph.reduce(operation, nodes), tight: margins.some(({ tight }) => tight) };
  };

  const marginsOf = memoised((condition: Condition): Margin[] => {
    if (condition.type === "comparison") {
      const { operator, left, right, ofLevels } = condition;
      if (operator === "!=" || ofLevels) {
        const node = graph.apply("select", logic.verdict(condition), graph.constant(-2), graph.constant(2));
        return [{ node, tight: false }];
      }
      const size = sizeOf(left) + sizeOf(right);
      const divisor = graph.constant(size > 0 && size < Infinity ? size : 1);
      const node = graph.apply("divide", graph.apply("subtract", left, right), divisor);
      if (operator !== "==") return [{ node, tight: false }];
      return [node, graph.apply("negate", node)].map((side) => ({ node: side, tight: true }));
    }
    const parts = condition.parts.map(marginsOf);
    if (condition.type === "all")
      return parts.flat().length > MOST_MARGINS ? [merged("max", parts.flat())] : parts.flat();
    return parts.reduce((margins, part) => {
      const others = margins.length * part.length > MOST_MARGINS ? [merged("max", part)] : part;
      return margins.flatMap((margin) => others.map((other) => merged("either", [margin, other])));
    });
  });
  return marginsOf;
}
