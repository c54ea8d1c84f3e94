// Studies in which about a third of the region gives no result. Every variable runs from 0 to 1, and less is better.
import { openCore } from "../../bindings/core.js";
import { Random } from "../../src/base/random.js";
import type * as library from "../../src/index.js";
import type { Problem, Row } from "../../src/index.js";
import { STUDY } from "./fronts.js";
import { mean } from "./statistics.js";

export interface Hazard {
  name: string;
  variables: number;
  loss(x: number[]): number;
  /** `luck` is a uniform random number. */
  fails(x: number[], luck: number): boolean;
}

const squaresFrom = (centre: number[]) => (x: number[]) => x.reduce((total, u, j) => total + (u - centre[j]) ** 2, 0);

export const HAZARDS: Hazard[] = [
  {
    name: "the optimum is behind a plane",
    variables: 3,
    loss: squaresFrom([0.8, 0.7, 0.4]),
    fails: ([a, b]) => a + b > 1.2,
  },
  {
    name: "a slope leads into failure",
    variables: 5,
    loss: ([a, b, c, d]) => (c - 0.3) ** 2 - a - 0.6 * b + 0.2 * d,
    fails: ([a, b]) => a * b > 0.32,
  },
  {
    name: "the optimum is in a hole",
    variables: 2,
    loss: squaresFrom([0.55, 0.45]),
    fails: (x) => squaresFrom([0.5, 0.5])(x) < 0.1,
  },
  {
    name: "failure is far from the optimum",
    variables: 4,
    loss: squaresFrom([0.7, 0.3, 0.6, 0.5]),
    fails: ([a]) => a < 0.32,
  },
  { name: "runs fail at random", variables: 3, loss: squaresFrom([0.7, 0.3, 0.6]), fails: (_, luck) => luck < 0.32 },
];

/** As a share of the loss's standard deviation. */
const NOISE = 0.05;
const core = await openCore();

/** How many of the chosen runs fail, and (best reached − best) / (average − best) among the settings that can succeed. */
export async function hazardousStudy({ explore, sample }: typeof library, hazard: Hazard, seed: number) {
  const names = Array.from({ length: hazard.variables }, (_, j) => `x${j + 1}`);
  const problem = { variables: Object.fromEntries(names.map((name) => [name, [0, 1]])), outputs: ["y"] } as Problem;
  const pointOf = (row: Row) => names.map((name) => Number(row[name]));
  const random = new Random(seed, 23);
  const all = Array.from({ length: 50_000 }, () =>
    names.map(() => Math.min(Math.max(1.2 * random.next() - 0.1, 0), 1)),
  );
  const losses = all.filter((x) => !hazard.fails(x, 1)).map(hazard.loss);
  const [best, average] = [losses.reduce((a, b) => Math.min(a, b)), mean(losses)];
  const noise = NOISE * Math.sqrt(mean(losses.map((loss) => (loss - average) ** 2)));
  const made = (row: Row): Row => ({
    ...row,
    y: hazard.fails(pointOf(row), random.next()) ? NaN : hazard.loss(pointOf(row)) + noise * random.normal(core),
  });
  const runs = (await sample(problem, { n: STUDY.first, seed })).rows.map(made);
  for (let batch = 0; batch < STUDY.batches; batch++) {
    const options = { n: STUDY.size, initial: STUDY.first, existing: runs, seed };
    runs.push(...(await explore(problem, { ...options, aim: "minimize:y" })).rows.map(made));
  }
  const reached = Math.min(...runs.filter(({ y }) => !Number.isNaN(y)).map((row) => hazard.loss(pointOf(row))));
  const failed = runs.slice(STUDY.first).filter(({ y }) => Number.isNaN(y)).length;
  return { failed, regret: Math.max(reached - best, 0) / (average - best), runs };
}
