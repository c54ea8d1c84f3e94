// The test functions of Wang, Generale, Kalidindi and Joseph (2023), with points that stand for their output spaces.
import { readFileSync } from "node:fs";
import { type Problem, parseProblem, type Row, run } from "../../src/index.js";

export const outputProblem = (name: string): Problem =>
  parseProblem(readFileSync(new URL(`../outputs/${name}.json`, import.meta.url), "utf8"), { file: `${name}.json` });

/** The paper's equation 16, for any number of inputs. */
export function easom(inputs: number): Problem {
  const names = Array.from({ length: inputs }, (_, i) => `x${i + 1}`);
  return {
    variables: Object.fromEntries(names.map((name) => [name, [0, 1]])),
    outputs: { y: names.map((x) => `cos(2*pi*${x})*exp(-pi^2*(2*${x} - 1)^2/${inputs})`).join("*") },
  };
}

export const outputsOf = (problem: Problem, rows: readonly Row[]): number[][] =>
  rows.map((row) => Object.keys(problem.outputs ?? {}).map((name) => Number(row[name])));

const square = (size: number, place: (i: number) => number): number[][] =>
  Array.from({ length: size * size }, (_, at) => [place(at % size), place(Math.floor(at / size))]);

/** For the arm, a grid of spacing 0.04 within its reach; otherwise the image of a 200 × 200 grid of inputs (i/199)³. */
export async function referenceFor(name: string, size = 200): Promise<number[][]> {
  if (name === "robot-arm") return square(201, (i) => 0.04 * (i - 100)).filter(([u, v]) => Math.hypot(u, v) <= 4);
  const problem = outputProblem(name);
  const grid = square(size, (i) => (i / (size - 1)) ** 3).map(([x1, x2]) => ({ x1, x2 }));
  return outputsOf(problem, (await run(problem, grid)).rows);
}

/** The distance from each reference point to the nearest output, in the outputs' own units. */
export function lookupErrors(reference: readonly number[][], outputs: readonly number[][]): number[] {
  return reference.map((target) => {
    let least = Infinity;
    for (const output of outputs) {
      let squares = 0;
      for (let k = 0; k < target.length; k++) squares += (target[k] - output[k]) ** 2;
      if (squares < least) least = squares;
    }
    return Math.sqrt(least);
  });
}

export const fillOf = (reference: readonly number[][], outputs: readonly number[][]): number =>
  lookupErrors(reference, outputs).reduce((a, b) => Math.max(a, b));

/** The fill distances of the authors' R package, as medians of 5 seeds. It scales outputs by their standard deviation. */
export const PACKAGE_FIGURES = [
  { name: "inverse-radius", initial: 10, n: 150, greedy: 0.372, ei: 0.418 },
  { name: "exponential10", initial: 30, n: 150, greedy: 0.186, ei: 0.153 },
  { name: "exponential100", initial: 30, n: 300, greedy: 1.73, ei: 0.286 },
  { name: "robot-arm", initial: 30, n: 300, greedy: 1.19, ei: 1.19 },
];
