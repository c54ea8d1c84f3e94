// The criteria for a stated linear model (Kiefer 1959; Box and Draper 1959). optimise/optimal/ is their search.
import { option } from "../base/option.js";
import { suiting } from "../base/shape.js";
import type { DesignCriterion } from "./criterion.js";
import { NOISE_OPTIONS } from "./noise.js";

const isText = (value: unknown): boolean => typeof value === "string" && value.trim() !== "";

export const MODEL_OPTIONS = {
  ...NOISE_OPTIONS,
  /** `linear`, `interactions`, `quadratic`, `screening`, or terms such as `a + b + a*b + a^2`, as one text or a list. */
  model: option(
    suiting<string | readonly string[]>("the name of a model, or its terms", (value) =>
      Array.isArray(value) ? value.length > 0 && value.every(isText) : isText(value),
    ),
    'the model to be fitted: linear, interactions, quadratic, screening, or terms such as "a + b + a*b + a^2"',
    { takes: "terms" },
  ),
};

export const dOptimal: DesignCriterion<"d-optimal", typeof MODEL_OPTIONS> = {
  name: "d-optimal",
  label: "Measure effects best",
  options: MODEL_OPTIONS,
  optimality: "D",
  bind: () => ({}),
};

export const iOptimal: DesignCriterion<"i-optimal", typeof MODEL_OPTIONS> = {
  name: "i-optimal",
  label: "Predict best by a polynomial",
  options: MODEL_OPTIONS,
  optimality: "I",
  followsDensity: true,
  bind: () => ({}),
};
