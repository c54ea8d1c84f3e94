import { RuleKind } from "../../bindings/records.js";
import { isAffine, type UnitCube } from "./cube.js";
import type { Comparison } from "./formula/conditions.js";
import type { NodeId } from "./formula/graph.js";
import { marginFinder } from "./formula/margins.js";
import type { Formulas } from "./formulas.js";
import type { LinearAnalysis } from "./linear/analyse.js";
import type { LinearRow } from "./linear/forms.js";
import type { Rule } from "./region.js";
import { isContinuous, isFixed } from "./variables.js";

export interface FormulaRules {
  rules: Rule[];
  margins: NodeId[];
  /** One for each requirement. */
  verdicts: NodeId[];
}

/** A linear row in the coordinates of the cube, as far as its variables allow that. */
function inCube({ coefficients, limit }: LinearRow, cube: UnitCube): Pick<Rule, "slopes" | "limit"> {
  const involved = [...coefficients.keys()].map((axis) => cube.variables[axis]);
  if (!involved.every(isAffine)) return {};
  const slopes = Float64Array.from(cube.variables, (_, axis) => (coefficients.get(axis) ?? 0) * cube.slope(axis));
  if (!involved.every((variable) => isContinuous(variable) || isFixed(variable))) return { slopes };
  return { slopes, limit: [...coefficients].reduce((rest, [axis, a]) => rest - a * cube.variables[axis].min, limit) };
}

/** Whether the cube's own bounds see to a row exactly, so that no step needs to keep clear of it. */
function isBound({ coefficients, limit, comparison }: LinearRow, cube: UnitCube): boolean {
  if (coefficients.size !== 1 || comparison.operator !== "<=") return false;
  const [[axis, a]] = coefficients;
  const { min, max, optional } = cube.variables[axis];
  return Math.abs(a) === 1 && !optional && Math.max(a * min, a * max) <= limit;
}

export function formulaRules(formulas: Formulas, linear: LinearAnalysis, cube: UnitCube): FormulaRules {
  const { graph, logic, requirements, labels } = formulas;
  const marginsOf = marginFinder(graph, logic, cube.variables);
  const rowOf = new Map(linear.rows.map((row) => [row.comparison, row]));
  const result: FormulaRules = { rules: [], margins: [], verdicts: [] };
  const add = (node: NodeId, rule: Omit<Rule, "axes">, inputs: NodeId[]) => {
    const axes = graph.variablesOf(...inputs).filter((axis) => !isFixed(cube.variables[axis]));
    result.margins.push(node);
    result.rules.push({ ...rule, axes, kind: axes.length === 0 ? RuleKind.Ignored : rule.kind });
  };
  const kindOf = (comparison: Comparison, row?: LinearRow): RuleKind => {
    if (comparison.operator === "==" || (row && linear.tight.has(row))) return RuleKind.Equality;
    return row && (linear.redundant.has(row) || isBound(row, cube)) ? RuleKind.Ignored : RuleKind.Inequality;
  };

  for (const { condition, constraint } of requirements) {
    const label = labels[constraint];
    if (condition.type === "comparison" && condition.operator !== "!=" && !condition.ofLevels) {
      const row = rowOf.get(condition);
      const margin = graph.apply("subtract", condition.left, condition.right);
      add(margin, { label, kind: kindOf(condition, row), ...(row && inCube(row, cube)) }, [margin]);
      result.verdicts.push(logic.compare(condition, row !== undefined && linear.tight.has(row)));
    } else {
      const verdict = logic.verdict(condition);
      for (const { node, tight } of marginsOf(condition))
        add(node, { label, kind: tight ? RuleKind.Tight : RuleKind.Inequality }, [verdict]);
      result.verdicts.push(verdict);
    }
  }
  return result;
}
