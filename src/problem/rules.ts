import { Field, RuleKind } from "../../bindings/records.js";
import { isFine } from "./branches/switches.js";
import { isAffine, type UnitCube } from "./cube.js";
import { type Comparison, type Condition, comparisonsIn } from "./formula/conditions.js";
import type { NodeId } from "./formula/graph.js";
import { marginFinder } from "./formula/margins.js";
import type { Formulas, Requirement } from "./formulas.js";
import type { LinearAnalysis } from "./linear/analyse.js";
import type { LinearRow } from "./linear/forms.js";
import type { Rule } from "./region.js";
import { canVanish, isContinuous, isFixed } from "./variables.js";

export interface FormulaRules {
  rules: Rule[];
  margins: NodeId[];
  /** One for each requirement. */
  verdicts: NodeId[];
}

/** A linear row in the coordinates of the cube, as far as its variables allow that. */
function inCube({ coefficients, limit }: LinearRow, cube: UnitCube): Pick<Rule, "slopes" | "limit" | "limitOnGrid"> {
  const involved = [...coefficients.keys()].map((axis) => cube.variables[axis]);
  if (!involved.every(isAffine)) return {};
  const slopes = Float64Array.from(cube.variables, (_, axis) => (coefficients.get(axis) ?? 0) * cube.slope(axis));
  const rest = [...coefficients].reduce((left, [axis, a]) => left - a * cube.variables[axis].min, limit);
  if (involved.every((variable) => isContinuous(variable) || isFixed(variable))) return { slopes, limit: rest };
  if (involved.some(canVanish)) return { slopes };
  return {
    slopes,
    limitOnGrid: slopes.reduce((total, slope, axis) => total + slope * cube.field(axis, Field.Lower), rest),
  };
}

/** Whether the cube's own bounds see to a row exactly, so that no step needs to keep clear of it. */
function isBound({ coefficients, limit, comparison }: LinearRow, cube: UnitCube): boolean {
  if (coefficients.size !== 1 || comparison.operator !== "<=") return false;
  const [[axis, a]] = coefficients;
  const { min, max } = cube.variables[axis];
  return Math.abs(a) === 1 && !canVanish(cube.variables[axis]) && Math.max(a * min, a * max) <= limit;
}

/** A search space of models has hundreds of rules that only say which branches exist. From so many on, they share one margin. */
const MANY_BRANCH_RULES = 32;

/** Whether it is logic that a branch settles: on levels, switches, presence, or a variable's being held at one value. */
function isOfBranches(condition: Condition, { graph }: Formulas, { variables }: UnitCube): boolean {
  const isSettled = ({ operator, left, right, ofLevels }: Comparison) => {
    const [axis, number] = left < graph.inputs ? [left, graph.constantOf(right)] : [right, graph.constantOf(left)];
    if (ofLevels || axis >= graph.inputs || number === undefined) return ofLevels === true;
    return (
      !isFine(variables[axis]) || operator === "==" || operator === "!=" || (variables[axis].optional && number === 0)
    );
  };
  return condition.type !== "comparison" && comparisonsIn(condition).every(isSettled);
}

export function formulaRules(formulas: Formulas, linear: LinearAnalysis, cube: UnitCube): FormulaRules {
  const { graph, logic, requirements, labels } = formulas;
  const marginsOf = marginFinder(graph, logic, cube.variables);
  const rowOf = new Map(linear.rows.map((row) => [row.comparison, row]));
  const result: FormulaRules = { rules: [], margins: [], verdicts: [] };
  const add = (node: NodeId, rule: Omit<Rule, "axes">, inputs: number[]) => {
    const axes = inputs.filter((axis) => !isFixed(cube.variables[axis]));
    result.margins.push(node);
    result.rules.push({ ...rule, axes, kind: axes.length === 0 ? RuleKind.Ignored : rule.kind });
  };
  const kindOf = (comparison: Comparison, row?: LinearRow): RuleKind => {
    if (comparison.operator === "==" || (row && linear.tight.has(row))) return RuleKind.Equality;
    return row && (linear.redundant.has(row) || isBound(row, cube)) ? RuleKind.Ignored : RuleKind.Inequality;
  };

  // A variable's own `when` does not restrict its values.
  const axesOf = ({ condition, activates }: Requirement) =>
    graph.variablesOf(logic.verdict(condition)).filter((axis) => axis !== activates);
  const ofBranches = requirements.filter(({ condition }) => isOfBranches(condition, formulas, cube));
  const merged = new Set(ofBranches.length >= MANY_BRANCH_RULES ? ofBranches : []);
  if (merged.size > 0) {
    const verdicts = ofBranches.map(({ condition }) => logic.verdict(condition));
    const met = graph.reduce("add", verdicts);
    const margin = graph.apply("subtract", graph.constant(merged.size - 0.5), met);
    const [slopes, axes] = [new Float64Array(cube.dimension), [...new Set(ofBranches.flatMap(axesOf))]];
    add(margin, { label: "the rules between branches", kind: RuleKind.Inequality, slopes }, axes);
  }

  for (const requirement of requirements) {
    const { condition, constraint } = requirement;
    const label = labels[constraint];
    if (condition.type === "comparison" && condition.operator !== "!=" && !condition.ofLevels) {
      const row = rowOf.get(condition);
      const margin = graph.apply("subtract", condition.left, condition.right);
      add(margin, { label, kind: kindOf(condition, row), ...(row && inCube(row, cube)) }, graph.variablesOf(margin));
      result.verdicts.push(logic.compare(condition, row !== undefined && linear.tight.has(row)));
    } else {
      const verdict = logic.verdict(condition);
      for (const { node, tight } of merged.has(requirement) ? [] : marginsOf(condition))
        add(node, { label, kind: tight ? RuleKind.Tight : RuleKind.Inequality }, axesOf(requirement));
      result.verdicts.push(verdict);
    }
  }
  return result;
}
