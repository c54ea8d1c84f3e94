import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Points } from "../../src/base/points.js";
import { design, measure, sample } from "../../src/index.js";
import { UnitCube } from "../../src/problem/cube.js";
import { Origin } from "../../src/problem/origin.js";
import { readVariables } from "../../src/problem/variables.js";
import { cores } from "../support/cores.js";
import { checkedDesign, column, tally } from "../support/helpers.js";

const { probabilities, cases } = JSON.parse(readFileSync("test/cases/quantiles.json", "utf8"));
const STANDARD = { distribution: "normal", mean: 0, sd: 1 };
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const deviation = (values) => Math.sqrt(mean(values.map((x) => x * x)) - mean(values) ** 2);

test.each(cases)("quantiles are SciPy's, on both back ends: $spec", ({ spec, quantiles }) => {
  const width = quantiles[5] - quantiles[3];
  for (const core of cores) {
    const cube = new UnitCube(core, readVariables(core, { x: spec }, new Origin({})));
    const values = cube.values(new Points(1, probabilities.length, Float64Array.from(probabilities)));
    for (const [k, value] of values.data.entries()) {
      // The cut of a tail moves each probability by up to 1e-9.
      const tail = Math.min(probabilities[k], 1 - probabilities[k]);
      const size = Math.max(width, Math.abs(quantiles[k] - quantiles[4]));
      expect(Math.abs(value - quantiles[k]) / size).toBeLessThan(1e-6 + 2e-9 / tail);
    }
    for (const [k, u] of cube.pointsOfValues(values).data.entries()) expect(u).toBeCloseTo(probabilities[k], 6);
  }
});

test.each(["auto", "maximin", "minimax"])(
  "under %s, runs follow the distribution and keep out of its tails",
  async (criterion) => {
    const variables = { x: { ...STANDARD, mean: 10, sd: 2 }, y: [0, 1], k: { levels: ["a", "b"] } };
    const x = column((await checkedDesign({ variables }, { n: 20, criterion })).rows, "x");
    expect(mean(x)).toBeCloseTo(10, 6);
    expect(Math.max(...x)).toBeCloseTo(10 + 2 * 1.959964, 5);
  },
);

test("a sample under a constraint follows the conditional distribution", async () => {
  const problem = { variables: { x: STANDARD, y: STANDARD }, constraints: ["x + y >= 0"] };
  const { rows } = await sample(problem, { n: 20_000 });
  expect(mean(column(rows, "x"))).toBeCloseTo(1 / Math.sqrt(Math.PI), 1.7);
  expect(deviation(rows.map(({ x, y }) => x - y))).toBeCloseTo(Math.SQRT2, 1.5);
});

test("a whole number gets the probability of the values that round to it, also at a constraint", async () => {
  const problem = { variables: { k: { ...STANDARD, integer: true } }, constraints: ["k >= 0"] };
  const uses = tally(column((await sample(problem, { n: 20_000 })).rows, "k"));
  expect(uses.get(0) / 20_000).toBeCloseTo(0.382925 / 0.691462, 1.7);
  expect(uses.get(2) / 20_000).toBeCloseTo(0.060598 / 0.691462, 1.7);
});

test("it holds within a branch", async () => {
  const variables = {
    k: { levels: ["a", "b"] },
    x: { distribution: "gamma", shape: 2, scale: 3, when: 'k == "a"' },
    y: [0, 1],
  };
  const present = (rows) => column(rows, "x").filter((x) => x !== null);
  expect(mean(present((await sample({ variables }, { n: 8000 })).rows)) / 6).toBeCloseTo(1, 1);
  expect(mean(present((await design({ variables }, { n: 40, effort: "quick" })).rows)) / 6).toBeCloseTo(1, 1);
});

test("measure takes distances in probability", async () => {
  const { measures, violations } = await measure({ variables: { x: STANDARD } }, [{ x: 0 }, { x: 1 }], {
    sampleSize: 500,
  });
  expect([measures.maximin, violations]).toEqual([expect.closeTo(0.3413447, 6), []]);
});

test.each([
  [{ distribution: "normal", mean: 1 }, "needs sd"],
  [{ ...STANDARD, sd: 0 }, "sd of x must be above 0"],
  [{ ...STANDARD, shape: 2 }, "has no shape; it takes mean and sd"],
  [{ mean: 1, sd: 2 }, "needs a distribution"],
  [{ ...STANDARD, log: true }, "both distribution and log"],
  [{ ...STANDARD, min: 100 }, "no probability between"],
  [{ distribution: "lognormal", mean: 1, sigma: 1 }, "not both"],
  [{ distribution: "triangular", min: 0, mode: 3, max: 2 }, "mode of x must be from 0 to 2"],
  [{ distribution: "beta", alpha: 2, beta: 2, min: 0, max: 50 }, "stretch it with lower and upper"],
  [{ distribution: "cauchy" }, "one of normal"],
])("%j is refused", async (x, message) => {
  await expect(sample({ variables: { x } }, { n: 1 })).rejects.toThrow(message);
});
