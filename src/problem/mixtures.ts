import type { CompiledProblem } from "./compiled.js";
import type { LinearRow } from "./linear/forms.js";
import { hull } from "./variables.js";

/** Three or more variables that add up to a constant. */
export interface Mixture {
  names: string[];
  total: number;
}

/** With `slack`, a sum that is held to within that share of its total counts too. */
export function mixturesOf({ linear, declared }: CompiledProblem, slack = 0): Mixture[] {
  const sumOf = ({ equality, coefficients, limit }: LinearRow) => {
    const parts = [...coefficients.keys()].sort((a, b) => a - b).map((j) => declared[j]);
    const [weight, ...others] = coefficients.values();
    const isSum = parts.length >= 3 && others.every((other) => other === weight);
    if (!isSum || !(limit / weight > 0) || parts.some((part) => hull(part)[0] < 0)) return [];
    const names = parts.map(({ name }) => name);
    return { names, key: JSON.stringify(names), total: limit / weight, equality, isCap: weight > 0 };
  };
  const sums = linear.rows.flatMap(sumOf);
  const mixtures = sums.filter(
    ({ key, total, equality, isCap }) =>
      equality ||
      (isCap && sums.some((floor) => floor.key === key && !floor.isCap && floor.total > (1 - slack) * total)),
  );
  return [...new Map(mixtures.map(({ key, names, total }) => [key, { names, total }])).values()];
}
