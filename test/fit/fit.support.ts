import { Random } from "../../src/base/random.js";
import { sample } from "../../src/index.js";
import { cores } from "../support/cores.js";

export const box = (...names) => Object.fromEntries(names.map((name) => [name, [0, 1]]));
export const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;

/** Random feasible runs, with the result `y`. */
export async function runsOf(problem, n, f, { noise = 0, seed = 1 } = {}) {
  const random = new Random(seed, 7);
  const { rows } = await sample({ ...problem, outputs: undefined }, { n, seed });
  return rows.map((row, i) => ({ ...row, y: f(row, i) + noise * random.normal(cores[0]) }));
}

/** The root mean squared error of a fit against the truth, over the region. */
export async function errorOf({ predict }, problem, f) {
  const truth = await runsOf(problem, 300, f, { seed: 99 });
  return Math.sqrt(mean(predict(truth).map(({ y }, i) => (y - truth[i].y) ** 2)));
}
