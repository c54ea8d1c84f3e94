// A criterion that has been given its problem and its options: all that a search knows of it.
import { withDefaults } from "../base/option.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { DesignCriterion, Loss, ObjectiveOver } from "./criterion.js";
import { criterionNamed } from "./list.js";
import { mined } from "./mined.js";

/** What another thread binds a criterion from. */
export interface CriterionRecipe {
  name: string;
  options: object;
}

export interface BoundCriterion extends Loss, Pick<DesignCriterion, "name" | "seesProjections" | "cells"> {
  /** Its own, or else that of its start. */
  energy: NonNullable<Loss["energy"]>;
  /** Whether the problem has a density, and the criterion follows it. */
  hasDensity: boolean;
  /** What the first design is chosen by, if not by the criterion itself. */
  start?: BoundCriterion;
  /** Missing if no other thread could rebuild it. */
  recipe?: CriterionRecipe;
}

/** `given` may have other options besides the criterion's own. */
export function bindCriterion(
  criterion: DesignCriterion,
  problem: CompiledProblem,
  given: object = {},
): BoundCriterion {
  const { name, seesProjections, cells, followsDensity = false, startsFrom } = criterion;
  const options = withDefaults(criterion.options, given);
  const { energy, objective, noise } = criterion.bind(problem, options);
  const hasDensity = followsDensity && problem.region.hasDensity;
  const bound = { name, seesProjections, cells, objective, noise, hasDensity, recipe: { name, options } };
  if (energy && !startsFrom) return { ...bound, energy };
  const start = bindCriterion(startsFrom ?? mined, problem);
  return { ...bound, energy: energy ?? start.energy, start };
}

export const bindRecipe = ({ name, options }: CriterionRecipe, problem: CompiledProblem): BoundCriterion =>
  bindCriterion(criterionNamed(name), problem, options);

/** From this noise on, runs belong on the boundary and side by side. */
const NOISY = 0.15;

/** How much it matters that runs keep apart, off the boundary and on different values: 1 without noise, and 0 with much. */
export const spacingWeight = ({ noise = 0 }: Loss): number => Math.max(1 - noise / NOISY, 0);

/** The criterion with another objective in place of its own. */
export const withObjective = (criterion: BoundCriterion, objective: ObjectiveOver): BoundCriterion => ({
  ...criterion,
  objective,
  recipe: undefined,
});
