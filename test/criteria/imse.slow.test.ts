import { expect, test } from "vitest";
import { modelJudge } from "../../bench/support/model-error.js";
import { geometricMean, inTurn, seeds } from "../../bench/support/statistics.js";
import { sample } from "../../src/index.js";
import { checkedDesign, column, folderWith, load, spacefill, tally } from "../support/helpers.js";
import { besideRandom, boxOf, byDefault, disc, totalOf } from "./imse.support.js";

test.each([
  [load("capped-ranges"), 6, 30],
  [{ ...boxOf(12), constraints: [`${Object.keys(boxOf(12).variables).join(" + ")} <= 4`] }, 4, 60],
])("at most two runs in five are within 1%% of a cap (%#)", async (problem, cap, n) => {
  const { rows } = await byDefault(problem, n);
  expect(rows.filter((row) => totalOf(row) > 0.99 * cap).length).toBeLessThanOrEqual(0.4 * n);
});

test("capped-with-density: the runs follow the density, and a variable that no rule touches is spread", async () => {
  const { rows } = await byDefault(load("capped-with-density"), 100);
  const fifths = tally(column(rows, "d").map((d) => Math.min(Math.floor(2.5 * (d - 1)), 4)));
  expect(Math.min(...fifths.values())).toBeGreaterThanOrEqual(10);
  // The arcsine spread, which suits smooth functions best, has 13 there.
  expect(rows.filter(({ d }) => d < 1.02 || d > 2.98).length).toBeLessThanOrEqual(17);
  // Half of the range of c, and 95% of the density.
  expect(rows.filter(({ c }) => Math.abs(c - 2) < 2).length).toBeGreaterThanOrEqual(75);
});

test("a model that is fitted apart from the product errs less than on random runs", async () => {
  const problem = load("wbd");
  const judge = await modelJudge(problem, (await sample(problem, { n: 300, seed: 9 })).rows, {
    functions: ["circuit"],
    shuffles: 8,
    waves: [1, 2, 3],
  });
  // One random design errs from 0.7 to 1.3 times as much as another.
  const random = await inTurn(seeds(3), async (seed) => judge((await sample(problem, { n: 30, seed })).rows));
  const own = await judge((await byDefault(problem, 30)).rows);
  for (const kind of ["waves", "functions"])
    expect(own[kind] / geometricMean(random.map((errors) => errors[kind]))).toBeLessThan(0.85);
});

test.each([
  ["a surface", load("torus"), {}],
  ["steps and levels", load("coating"), {}],
  ["two pieces", { ...disc, constraints: ["abs(x) >= 0.6"] }, {}],
  ["a function", { ...disc, constraints: [({ x, y }) => x * x + y * y - 1] }, {}],
  ["a cap on evaluations", disc, { maxEvaluations: 1500 }],
  ["the js back end", disc, { backend: "js" }],
])("with %s, the expected error is well below that of random runs", async (_, problem, options) => {
  const { rows, summary } = await checkedDesign(problem, { n: 24, ...options });
  expect(summary.criterion).toBe("imse");
  expect(await besideRandom(problem, rows)).toBeLessThan(0.85);
});

test("where a rule touches a bound, no run is flung along it", async () => {
  const existing = (await checkedDesign({ ...disc, constraints: [...disc.constraints, "x <= 0"] }, { n: 15 })).rows;
  for (const seed of [2, 3, 4, 5, 6]) {
    const { rows } = await checkedDesign(disc, { n: 10, existing, seed });
    expect(Math.min(...column(rows, "x"))).toBeGreaterThan(-0.05);
  }
});

test("measure leads with the expected error in plain words, for good runs and for bad", async () => {
  const lineOf = (xs) => {
    const folder = folderWith({ "p.yaml": "variables: { x: [0, 1] }", "d.csv": `x\n${xs.join("\n")}\n` });
    return spacefill(["measure", "p.yaml", "d.csv"], folder).stdout.split("\n")[0];
  };
  expect(lineOf([0.05, 0.27, 0.5, 0.73, 0.95])).toMatch(
    /^Expect a model .* \d+% less error than one fitted to as many random runs\.$/,
  );
  expect(lineOf([0, 0.01, 0.02, 0.03, 0.04])).toMatch(/times as much error as/);
});
