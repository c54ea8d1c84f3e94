// The models of an output as functions of the variables' values, over a sample of the region.
import type { Core } from "../../bindings/core.js";
import { type Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import type { Variable } from "../problem/variables.js";
import { Predictor } from "../surrogate/predictor.js";
import { type OutputModel, restoring } from "./output-model.js";

/** What the outputs of a fit share. */
export interface Space {
  variables: readonly Variable[];
  /** The variable of each coordinate. */
  axes: number[];
  /** As `Estimation.ratios`. */
  ratios: number[];
  embed(values: Points): Points;
  /** The variables' values at uniform points of the region. */
  sample: Points;
  /** For each ingredient of a mixture, by its index, all the ingredients. */
  mixtures: Map<number, number[]>;
}

/** One model. Heights are in `unit`s, so that no square overflows or vanishes. It lasts as long as the current scope. */
export interface Surface {
  heights(values: Points): Float64Array;
  /** The heights of so many functions that the runs allow. */
  functions(values: Points, count: number, random: Random): Float64Array[];
}

export function surfacesOf(
  core: Core,
  { embed }: Space,
  { models, range }: Pick<OutputModel, "models" | "range">,
  unit: number,
): Surface[] {
  return models.map((model) => {
    const [predictor, restore] = [new Predictor(core, model), restoring(core, model, range)];
    const restored = (values: Float64Array) => {
      for (let i = 0; i < values.length; i++) values[i] = restore(values[i]) / unit;
      return values;
    };
    return {
      heights: (values) => restored(predictor.means(embed(values))),
      functions: (values, count, random) => predictor.functions(embed(values), count, random).map(restored),
    };
  });
}

/** Sets one variable. The other ingredients of its mixture keep their proportions, and make up the total (Cox 1971). */
export function setVariable({ mixtures }: Space, setting: Float64Array, axis: number, value: number): void {
  const freed = (setting[axis] || 0) - (value || 0);
  setting[axis] = value;
  const others = mixtures.get(axis)?.filter((other) => other !== axis && !Number.isNaN(setting[other]));
  if (!others) return;
  const rest = sum(others.map((other) => setting[other]));
  const wanted = Math.max(rest + freed, 0);
  for (const other of others) setting[other] = rest > 0 ? (setting[other] * wanted) / rest : wanted / others.length;
}

/** NaN, for a variable that is inactive, is a value like any other. */
const varies = (values: Float64Array): boolean => values.some((value) => !Object.is(value + 0, values[0] + 0));

/** The variables that differ both among the runs and in the region. */
export const varyingAxes = ({ axes, sample }: Space, settings: Points): number[] =>
  [...new Set(axes)].filter((axis) => varies(settings.column(axis)) && varies(sample.column(axis)));
