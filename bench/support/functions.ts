// The test functions of functions/, as problems whose outputs only runs can tell.
import { readFileSync } from "node:fs";
import { type Problem, parseProblem, type Row } from "../../src/index.js";
import { mean } from "./statistics.js";

export const FUNCTIONS = ["borehole", "circuit", "friedman", "piston", "wing"];

/** With `inert` more variables that the output does not depend on. */
export function functionNamed(name: string, inert = 0): Problem {
  const problem = parseProblem(readFileSync(new URL(`../functions/${name}.json`, import.meta.url), "utf8"));
  const added = Array.from({ length: inert }, (_, i) => [`inert${i + 1}`, [0, 1]]);
  return { ...problem, variables: { ...problem.variables, ...Object.fromEntries(added) } };
}

export const resultsOf = (rows: readonly Row[]): number[] => rows.map(({ y }) => y as number);

export const errorOf = (predicted: readonly number[], truth: readonly number[]): number =>
  Math.sqrt(mean(truth.map((value, i) => (value - predicted[i]) ** 2)));
