// What a problem declares, whichever way it is written.
import type { OutputSpec, Problem, VariableSpec } from "./types.js";

export const isOutputSpec = (definition: unknown): definition is OutputSpec =>
  typeof definition === "object" && definition !== null;

/** Each output with its formula or function. One that is measured has neither. */
export const outputsOf = ({ outputs }: Problem): [name: string, definition: unknown][] =>
  Array.isArray(outputs)
    ? outputs.map((name) => [name, undefined])
    : Object.entries(outputs ?? {}).map(([name, written]) => [name, isOutputSpec(written) ? undefined : written]);

export const outputNames = (problem: Problem): string[] => outputsOf(problem).map(([name]) => name);

/** Whether the outputs come from a simulator or a laboratory. All do, or none. */
export const hasMeasuredOutputs = ({ outputs }: Problem): boolean =>
  Array.isArray(outputs) || Object.values(outputs ?? {}).some(isOutputSpec);

export const measuredNames = (problem: Problem): string[] => (hasMeasuredOutputs(problem) ? outputNames(problem) : []);

/** Of the variables and outputs that state one. */
export function unitsOf({ variables, outputs }: Problem): Map<string, string> {
  const specs = Object.entries({ ...variables, ...outputs }) as [string, VariableSpec][];
  return new Map(specs.flatMap(([name, { unit }]) => (unit ? [[name, unit]] : [])));
}

/** As %, wt% and % v/v are. */
export const isPercent = (unit?: string): boolean => unit?.includes("%") === true;

export const namesInPercent = (problem: Problem): string[] =>
  [...unitsOf(problem)].flatMap(([name, unit]) => (isPercent(unit) ? name : []));
