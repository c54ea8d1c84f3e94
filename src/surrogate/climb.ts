// The most probable values of the parameters that are switched on.
import { indicesWhere } from "../base/points.js";
import { minimise, type Slope } from "../numeric/bfgs.js";
import type { Likelihood } from "./likelihood.js";
import { OFF, priorCost, priorSlope } from "./parameters.js";

/** A climb ends once a step gains less log probability than this. */
const TOLERANCE = 0.02;

export interface Summit {
  parameters: Float64Array;
  /** Minus the logarithm of the posterior density. */
  value: number;
  /** What BFGS has learnt of the curvature. */
  inverse?: Float64Array[];
}

export function climb(likelihood: Likelihood, from: Omit<Summit, "value">, evaluations: number): Summit {
  const { core, parametrisation } = likelihood;
  const { priors } = parametrisation;
  const free = indicesWhere(priors.length, (i) => from.parameters[i] > OFF && !parametrisation.isPlace(i));
  const filledIn = (at: Float64Array) => {
    const parameters = from.parameters.slice();
    for (const [k, index] of free.entries()) parameters[index] = at[k];
    return parameters;
  };
  const slopeAt = (at: Float64Array): Slope =>
    core.scope(() => {
      const parameters = filledIn(at);
      const evaluation = likelihood.at(parameters);
      if (evaluation.cost === Infinity) return { value: Infinity, gradient: at };
      const all = likelihood.gradientAt(parameters, evaluation);
      let value = evaluation.cost;
      for (const [k, index] of free.entries()) value += priorCost(core, priors[index], at[k]);
      return { value, gradient: at.map((x, k) => all[free[k]] + priorSlope(core, priors[free[k]], x)) };
    });
  const start = Float64Array.from(free, (index) => from.parameters[index]);
  const { at, value, inverse } = minimise(slopeAt, start, {
    evaluations,
    longestStep: 3,
    tolerance: TOLERANCE,
    inverse: from.inverse,
  });
  return { parameters: filledIn(at), value, inverse };
}
