// What a problem declares, whichever way it is written.
import type { OutputSpec, Problem, VariableSpec } from "./types.js";

export const isOutputSpec = (definition: unknown): definition is OutputSpec =>
  typeof definition === "object" && definition !== null;

/** Each output with its formula or function. One that is measured has neither. */
export const outputsOf = ({ outputs }: Problem): [name: string, definition: unknown][] =>
  Array.isArray(outputs)
    ? outputs.map((name) => [name, undefined])
    : Object.entries(outputs ?? {}).map(([name, written]) => [name, isOutputSpec(written) ? written.formula : written]);

export const outputNames = (problem: Problem): string[] => outputsOf(problem).map(([name]) => name);

/** Empty unless the output is written as a mapping. */
export function outputSpec({ outputs }: Problem, name: string): OutputSpec {
  const written: unknown = Object.hasOwn(outputs ?? {}, name) ? Object(outputs)[name] : undefined;
  return isOutputSpec(written) ? written : {};
}

export function outputRange(problem: Problem, name: string): [number, number] | undefined {
  const { range } = outputSpec(problem, name);
  return range && [range[0] ?? -Infinity, range[1] ?? Infinity];
}

/** The outputs that come from a simulator or a laboratory. */
export const measuredNames = (problem: Problem): string[] =>
  outputsOf(problem).flatMap(([name, definition]) => (definition === undefined ? name : []));

export const hasMeasuredOutputs = (problem: Problem): boolean =>
  Array.isArray(problem.outputs) || measuredNames(problem).length > 0;

/** Those that a run must give and a fit models. Beside measured outputs, a formula can always be worked out again. */
export const primaryOutputs = (problem: Problem): string[] =>
  hasMeasuredOutputs(problem) ? measuredNames(problem) : outputNames(problem);

/** Of the variables and outputs that state one. */
export function unitsOf({ variables, outputs }: Problem): Map<string, string> {
  const specs = Object.entries({ ...variables, ...outputs }) as [string, VariableSpec][];
  return new Map(specs.flatMap(([name, { unit }]) => (unit ? [[name, unit]] : [])));
}

/** As %, wt% and % v/v are. */
export const isPercent = (unit?: string): boolean => unit?.includes("%") === true;

export const namesInPercent = (problem: Problem): string[] =>
  [...unitsOf(problem)].flatMap(([name, unit]) => (isPercent(unit) ? name : []));

/** The problem with ranges in place of steps and lists of numbers, for a curve that passes between them. */
export function withoutSteps(problem: Problem): Problem {
  const variables = Object.entries(problem.variables).map(([name, spec]) => {
    if (typeof spec === "number" || Array.isArray(spec)) return [name, spec];
    const { step, integer, values, ...rest } = spec as VariableSpec;
    return [name, values ? { ...rest, min: Math.min(...values), max: Math.max(...values) } : rest];
  });
  return { ...problem, variables: Object.fromEntries(variables) };
}
