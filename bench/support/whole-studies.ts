// Design and fit together: the error that a user is left with, in a box, on functions of which a few variables matter.
import { openCore } from "../../bindings/core.js";
import { Random } from "../../src/base/random.js";
import type { fit, Problem, Row } from "../../src/index.js";
import { errorOf, resultsOf } from "./functions.js";
import { engineering, type Truth, waves } from "./model-error.js";
import { mean, seeds } from "./statistics.js";

const core = await openCore();
const TESTS = 500;

export const boxOf = (dimension: number): Problem => ({
  variables: Object.fromEntries(seeds(dimension).map((j) => [`x${j}`, [0, 1]])),
  outputs: ["y"],
});

/** Three to six variables matter. Half of their squares and a third of their products do too, and half as much. */
function sparseQuadratic(dimension: number, seed: number): Truth {
  const random = new Random(seed, 79);
  const active = [...random.permutation(dimension)].slice(0, 3 + random.below(4));
  const terms = active.flatMap((a, k) => [
    { axes: [a], size: random.normal(core) },
    ...active
      .slice(k)
      .filter((b) => random.next() < (a === b ? 1 / 2 : 1 / 3))
      .map((b) => ({ axes: [a, b], size: random.normal(core) / 2 })),
  ]);
  return (points) =>
    points.map((point) => mean(terms.map(({ axes, size }) => axes.reduce((x, j) => x * (2 * point[j] - 1), size))));
}

/** For each family, the function that a seed gives. The constants were chosen on the first half. */
export const FAMILIES: Record<"tuned" | "unseen", Record<string, (dimension: number, seed: number) => Truth>> = {
  tuned: {
    engineering: (dimension, seed) => engineering(seed % 3 ? "borehole" : "friedman", dimension, seed),
    quadratics: (dimension, seed) => sparseQuadratic(dimension, seed),
    waves: (dimension, seed) => waves(dimension, seed, 3 + (seed % 3)),
  },
  unseen: {
    engineering: (dimension, seed) => engineering(["circuit", "piston", "wing"][seed % 3], dimension, seed),
    quadratics: (dimension, seed) => sparseQuadratic(dimension, 1000 + seed),
    waves: (dimension, seed) => waves(dimension, 1000 + seed, 3 + (seed % 3)),
  },
};

/** The RMS error of a fit to these runs. It and `noise` are shares of the function's standard deviation. */
export async function studyError(by: typeof fit, rows: readonly Row[], truth: Truth, noise: number, seed: number) {
  const names = Object.keys(rows[0]);
  const random = new Random(seed, 80);
  const tests = seeds(TESTS).map(() => Object.fromEntries(names.map((name) => [name, random.next()])));
  const valuesAt = (some: readonly Row[]) => truth(some.map((row) => names.map((name) => Number(row[name]))));
  const [atTests, atRuns] = [await valuesAt(tests), await valuesAt(rows)];
  const deviation = errorOf(Array(TESTS).fill(mean(atTests)), atTests);
  const runs = rows.map((row, i) => ({ ...row, y: atRuns[i] + noise * deviation * random.normal(core) }));
  return errorOf(resultsOf((await by(boxOf(names.length), runs)).predict(tests)), atTests) / deviation;
}
