import { type ExploreOptions, explore, type Problem } from "../../src/index.js";
import {
  easom,
  fillOf,
  lookupErrors,
  outputProblem,
  outputsOf,
  PACKAGE_FIGURES,
  referenceFor,
} from "../support/outputs.js";
import type { ResultTable, Suite } from "../support/report.js";
import { inTurn, mean, median, seeds } from "../support/statistics.js";

const METHODS = ["greedy", "ei", "auto"] as const;

/** The median over seeds of a score of the outputs. */
async function scored(
  problem: Problem,
  options: ExploreOptions,
  count: number,
  score: (outputs: number[][]) => number,
) {
  const scores = await inTurn(seeds(count), async (seed) =>
    score(outputsOf(problem, (await explore(problem, { ...options, seed })).rows)),
  );
  return median(scores);
}

/** The same for a maximin Latin hypercube, which is a study that is all first design, and for each method. */
async function compared(
  problem: Problem,
  options: ExploreOptions,
  count: number,
  score: (outputs: number[][]) => number,
) {
  const hypercube = await scored(problem, { n: options.n, initial: options.n }, count, score);
  const [greedy, ei, auto] = await inTurn(METHODS, (method) => scored(problem, { ...options, method }, count, score));
  return { "Latin hypercube": hypercube, greedy, ei, auto };
}

async function defaultsTable(): Promise<ResultTable> {
  const rows = await inTurn(PACKAGE_FIGURES, async ({ name, n, greedy, ei }) => {
    const reference = await referenceFor(name);
    const [problem, fill] = [outputProblem(name), (outputs: number[][]) => fillOf(reference, outputs)];
    const { auto, ...others } = await compared(problem, { n }, 5, fill);
    const twoPhase = await scored(problem, { n, method: "two-phase" }, 5, fill);
    return {
      function: name,
      n,
      ...others,
      "two-phase": twoPhase,
      auto,
      "auto / R's better": auto / Math.min(greedy, ei),
    };
  });
  const method = "Fill distance in the outputs' own units, median of 5 seeds. R is the authors' package.";
  return { title: "Output fill distance at default options", method, rows };
}

async function papersMethodsTable(): Promise<ResultTable> {
  const rows = await inTurn(PACKAGE_FIGURES, async ({ name, initial, n, ...figures }) => {
    const reference = await referenceFor(name);
    const [greedy, ei] = await inTurn(["greedy", "ei"] as const, (method) =>
      scored(outputProblem(name), { n, initial, method, outputScale: "none" }, 9, (outputs) =>
        fillOf(reference, outputs),
      ),
    );
    return { function: name, initial, n, greedy, ei, "greedy / R": greedy / figures.greedy, "ei / R": ei / figures.ei };
  });
  const method = "The same distance with `--output-scale none`, median of 9 seeds.";
  return { title: "The paper's methods beside its package", method, rows };
}

async function easomTable(): Promise<ResultTable> {
  const sizes = [
    [4, 20, 200],
    [8, 200, 400],
    [12, 300, 500],
  ];
  const rows = await inTurn(sizes, async ([inputs, initial, n]) => {
    // Each factor runs from −1, in the middle, up to a peak near the ends. With an even count, the product reaches 1.
    const factor = (x: number) => Math.cos(2 * Math.PI * x) * Math.exp((-(Math.PI ** 2) * (2 * x - 1) ** 2) / inputs);
    const least = -Math.max(...Array.from({ length: 1000 }, (_, i) => factor(i / 2000)));
    const reference = Array.from({ length: 5001 }, (_, i) => [least + ((1 - least) * i) / 5000]);
    return {
      inputs,
      initial,
      n,
      ...(await compared(easom(inputs), { n, initial }, 3, (outputs) => fillOf(reference, outputs))),
    };
  });
  return {
    title: "Modified Easom function",
    method: "Fill distance over the function's range, median of 3 seeds.",
    rows,
  };
}

async function lookupTable(): Promise<ResultTable> {
  const targets = await referenceFor("robot-arm");
  const errors = await compared(outputProblem("robot-arm"), { n: 300, initial: 30 }, 5, (outputs) =>
    mean(lookupErrors(targets, outputs)),
  );
  const method = "Mean distance from a target within the arm's reach to the nearest of 300 runs, median of 5 seeds.";
  return { title: "Look-up error of the robot arm", method, rows: [errors] };
}

export const suite: Suite = async function* () {
  yield await defaultsTable();
  yield await papersMethodsTable();
  yield await easomTable();
  yield await lookupTable();
};
