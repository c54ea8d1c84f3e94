// A switch is one of the choices that make a branch. Here are the kinds, and what a problem's formulas offer of each.
import { indicesUpTo } from "../../base/points.js";
import { type Comparison, type Condition, comparisonsIn } from "../formula/conditions.js";
import type { NodeId } from "../formula/graph.js";
import { cellCount, listValues, type Variable } from "../variables.js";
import type { Domain, Propagator } from "./propagator.js";
import { canBePresent } from "./ranges.js";

/** In the order in which they are decided. A `piece` is an alternative of an `or` that holds a variable at one value. */
export const KINDS = ["activity", "level", "number", "count", "piece", "presence"] as const;

export interface Switch {
  kind: (typeof KINDS)[number];
  name: string;
  /** Its values in words, and where each one holds. */
  labels: string[];
  conditions: Condition[];
  /** The value that says that it does not apply, because its variable is inactive; −1 if there is none. */
  blank: number;
  /** Its variable; −1 for a count or a piece. */
  axis: number;
  /** For a level or a number: the variable's value for each of its own. */
  numbers?: number[];
  /** For a count or a piece: the index of its value. */
  node?: NodeId;
  /** For a count: where each of its terms is present. */
  terms?: Condition[];
  /** For a count: which values the linear rules leave room for. */
  possible?: boolean[];
  /** For a count that nobody wrote, of optional variables that a linear rule has no room for all at once. */
  isImplied?: boolean;
  /** For a presence: the count that it is a term of. */
  counter?: Switch;
}

/** A variable with up to so many values is a switch if logic tests it. Beyond, the tests must tell most values apart. */
export const FEW_VALUES = { tested: 12, inWhen: 20, toldApart: 64 };

const all = (...parts: Condition[]): Condition => (parts.length === 1 ? parts[0] : { type: "all", parts });

/** Whether one of its values is a negligible part of it. */
export const isFine = (variable: Variable): boolean =>
  !variable.levels && (cellCount(variable) || Infinity) > FEW_VALUES.tested;

export class SwitchMaker {
  constructor(
    private readonly propagator: Propagator,
    private readonly declared: readonly Variable[],
  ) {}

  private compared(left: NodeId, operator: "==" | "!=", number: number, ofLevels = false): Comparison {
    return { type: "comparison", operator, left, right: this.propagator.formulas.graph.constant(number), ofLevels };
  }

  private ofVariable(kind: Switch["kind"], axis: number, labels: string[], tests: Condition[]): Switch {
    const { logic } = this.propagator.formulas;
    const { name, conditional } = this.declared[axis];
    if (!conditional) return { kind, name, axis, labels, conditions: tests, blank: -1 };
    const active = logic.isActive(axis);
    const conditions = [...tests.map((test) => all(active, test)), logic.negation(active)];
    return { kind, name, axis, labels: [...labels, "inactive"], conditions, blank: labels.length };
  }

  activity(axis: number): Switch {
    const { logic } = this.propagator.formulas;
    const active = logic.isActive(axis);
    const conditions = [logic.negation(active), active];
    const { name } = this.declared[axis];
    return { kind: "activity", name, axis, labels: ["inactive", "active"], conditions, blank: -1 };
  }

  values(axis: number): Switch {
    const variable = this.declared[axis];
    const { levels, optional } = variable;
    const numbers = [...new Set([...(optional ? [0] : []), ...listValues(variable)])].sort((a, b) => a - b);
    const tests = numbers.map((number) => this.compared(axis, "==", number, levels !== undefined));
    const labels = [...(levels ?? numbers.map(String))];
    return { ...this.ofVariable(levels ? "level" : "number", axis, labels, tests), numbers };
  }

  presence(axis: number, counter?: Switch): Switch {
    const tests = [this.compared(axis, "==", 0), this.compared(axis, "!=", 0)];
    return { ...this.ofVariable("presence", axis, ["absent", "present"], tests), counter };
  }

  count(node: NodeId, terms: Comparison[]): Switch {
    const { graph } = this.propagator.formulas;
    const names = graph.variablesOf(node).map((axis) => this.declared[axis].name);
    const name = `count(${(names.length > 5 ? [...names.slice(0, 2), "…", names.at(-1)] : names).join(", ")})`;
    const counts = indicesUpTo(terms.length + 1);
    const conditions = counts.map((count) => this.compared(node, "==", count));
    return { kind: "count", name, axis: -1, labels: counts.map(String), conditions, blank: -1, node, terms };
  }

  /** Whether a condition leaves no volume: it has an equality on a fine variable, or squeezes one against its bound. */
  private isThin(root: Domain, condition: Condition): boolean {
    const { propagator } = this;
    const { graph } = propagator.formulas;
    if (condition.type !== "comparison")
      return condition.parts[condition.type === "all" ? "some" : "every"]((part) => this.isThin(root, part));
    const { operator, left, right, ofLevels } = condition;
    const fine = propagator.axesOf(condition).filter((axis) => isFine(propagator.variables[axis]));
    if (ofLevels || fine.length === 0 || operator === "!=" || operator === "<") return false;
    const isOfPresence = (axis: number, other: NodeId) =>
      propagator.variables[axis]?.optional && graph.constantOf(other) === 0;
    if (isOfPresence(left, right) || isOfPresence(right, left)) return false;
    if (operator === "==") return !graph.reachable([left, right]).some((id) => graph.nodes[id].operation === "ceil");
    const ranges = propagator.assume(root, [condition])?.ranges ?? root.ranges;
    const isPoint = ({ low, high }: Domain["ranges"][number]) => low === high;
    return fine.some((axis) => isPoint(ranges[axis]) && canBePresent(ranges[axis]) && !isPoint(root.ranges[axis]));
  }

  /** The `or`s of a requirement that have thin alternatives. Value 0 is for all else, and the first that holds counts. */
  pieces(root: Domain, requirement: Condition, name: string): Switch[] {
    const { graph, logic } = this.propagator.formulas;
    const seen = new Set<Condition>();
    const alternativesOf = (condition: Condition): Condition[] =>
      condition.type === "any" ? [...new Set(condition.parts.flatMap(alternativesOf))] : [condition];
    const within = (condition: Condition, guards: Condition[]): Switch[] => {
      if (condition.type === "comparison" || seen.has(condition)) return [];
      seen.add(condition);
      if (condition.type === "all") return condition.parts.flatMap((part) => within(part, guards));
      const alternatives = alternativesOf(condition);
      const thin = alternatives.filter((part) => this.isThin(root, part));
      const wide = alternatives.filter((part) => !thin.includes(part));
      const order = [...wide, ...thin];
      const pathTo = (part: Condition) => [...guards, ...order.slice(0, order.indexOf(part)).map(logic.negation)];
      const inner = order.flatMap((part) => within(part, [...pathTo(part), part]));
      if (thin.length === 0) return inner;
      const elsewhere: Condition[] = [...guards.map(logic.negation), ...wide];
      const conditions = thin.map((part) => all(...pathTo(part), part));
      const node = conditions.reduceRight(
        (rest, own, k) => graph.apply("select", logic.verdict(own), graph.constant(k + 1), rest),
        graph.constant(0),
      );
      const labels = ["other", ...thin.map((part) => `alternative ${alternatives.indexOf(part) + 1}`)];
      conditions.unshift({ type: "any", parts: elsewhere });
      return [{ kind: "piece", name, axis: -1, labels, conditions, blank: -1, node }, ...inner];
    };
    return comparisonsIn(requirement).length > MOST_COMPARISONS ? [] : within(requirement, []);
  }
}

/** A larger requirement is not split into pieces. */
const MOST_COMPARISONS = 200;
