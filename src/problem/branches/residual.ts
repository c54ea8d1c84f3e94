// A problem's requirements within one branch, with the logic that the branch settles taken out.
import { memoised } from "../../base/memoised.js";
import type { Condition } from "../formula/conditions.js";
import type { NodeId } from "../formula/graph.js";
import type { Requirement } from "../formulas.js";
import type { Domain, Propagator } from "./propagator.js";

/** What is left to meet within the domain's ranges. `assumed` are the conditions that make the branch what it is. */
export function residualOf(propagator: Propagator, domain: Domain, assumed: readonly Condition[]): Requirement[] {
  const { graph, logic, requirements } = propagator.formulas;
  const resolved = graph.property<NodeId>((node, operands, id) => {
    if (node.operation === "input" || node.operation === "constant") return id;
    const meaning = "isRaw" in node ? logic.isActive(node.operands[0]) : logic.meanings.get(id);
    const truth = meaning && propagator.truthOf(domain, meaning);
    if (truth !== undefined) return graph.constant(Number(truth));
    const test = node.operation === "select" ? graph.constantOf(operands[0]) : undefined;
    if (test !== undefined) return operands[test === 1 ? 1 : 2];
    return operands.every((operand, k) => operand === node.operands[k]) ? id : graph.apply(node.operation, ...operands);
  });

  const conjunctsOf = memoised((condition: Condition): Condition[] => {
    if (propagator.isEvident(domain, condition)) return [];
    if (condition.type === "comparison") {
      const [left, right] = [resolved(condition.left), resolved(condition.right)];
      return [left === condition.left && right === condition.right ? condition : { ...condition, left, right }];
    }
    if (condition.type === "all") return [...new Set(condition.parts.flatMap(conjunctsOf))];
    const open = condition.parts.filter((part) => propagator.truthOf(domain, part) !== false);
    if (open.length === 1) return conjunctsOf(open[0]);
    const parts = open
      .map(conjunctsOf)
      .map((own): Condition => (own.length === 1 ? own[0] : { type: "all", parts: own }));
    return open.length > 0 ? [{ type: "any", parts }] : [condition];
  });

  const demanded = [...requirements, ...assumed.map((condition) => ({ condition, constraint: 0 }))];
  const open = demanded.filter(({ condition }) => !propagator.isEvident(domain, condition));
  const seen = new Set<Condition>();
  return open.flatMap(({ condition, constraint }) =>
    conjunctsOf(condition).flatMap((part) => (seen.has(part) ? [] : seen.add(part) && { condition: part, constraint })),
  );
}
