// Designs as they are run: in order, and rounded.
import { expect, test } from "vitest";
import { design } from "../../src/index.js";
import { checkedDesign, column, load } from "../support/helpers.js";
import { expectDigits } from "../support/promises.js";

const square = { variables: { x: [0, 1], y: [0, 1] } };

test.each([
  [2, 4, [0, 1]],
  [2, 12, [0.01, 0.4]],
  [3, 5, { min: 0.001, max: 0.9, log: true }],
  [1, 4, { min: 0.1, max: 0.8, optional: true }],
  [2, 3, { min: 0, max: 1, step: 0.0001 }],
])("with %s digits, %s amounts of %j add up exactly", async (digits, count, spec) => {
  const names = Array.from({ length: count }, (_, j) => `x${j}`);
  const variables = Object.fromEntries(names.map((name) => [name, spec]));
  const problem = { variables, constraints: [`${names.join(" + ")} == 1`] };
  const { rows, summary } = await checkedDesign(problem, { n: 20, digits });
  expectDigits(rows, digits);
  expect(summary.warnings).toEqual([]);
  for (const row of rows) expect(names.reduce((total, name) => total + Math.round(row[name] * 1e14), 0)).toBe(1e14);
});

test("rounded rows keep to tight rules, to a cap on evaluations, and clear of existing runs", async () => {
  const { rows, summary } = await checkedDesign(load("g07"), {
    n: 12,
    digits: 2,
    maxEvaluations: 20_000,
    effort: "quick",
  });
  expectDigits(rows, 2);
  expect(summary.evaluations).toBeLessThanOrEqual(20_000);
  const existing = [1, 3, 5, 7, 9].map((x) => ({ x }));
  const added = await checkedDesign({ variables: { x: [1, 9] } }, { n: 4, digits: 1, existing });
  expect(column(added.rows, "x").sort()).toEqual([2, 4, 6, 8]);
});

test("outputs are those of the rounded values", async () => {
  const { rows } = await design({ ...square, outputs: { area: "x * y" } }, { n: 5, digits: 2, effort: "none" });
  for (const { x, y, area } of rows) expect(area).toBe(x * y);
});

test.each([
  [{ ...square, constraints: ["x^2 + y^2 == 0.7"] }, {}, /no way to meet x\^2 \+ y\^2 == 0.7.* with 2 significant/],
  [{ ...square, constraints: ["0.5001 <= x + y <= 0.5002", "x >= 0.1", "y >= 0.1"] }, {}, /no way to meet 0.5001/],
  [{ variables: { x: [1.01, 1.09] } }, {}, /no number of 2 significant digits lies between 1.01 and 1.09/],
  [{ variables: { x: [1, 1.2] } }, {}, /too few different feasible rows/],
  [square, { candidates: [{ x: 0, y: 0 }] }, /`digits` cannot round them/],
])("what cannot be met in so few digits is named: %j", async (problem, options, message) => {
  await expect(design(problem, { n: 4, digits: 2, effort: "none", ...options })).rejects.toThrow(message);
});

test("a hypercube keeps its strata, or the user is told that the digits are too few", async () => {
  const { rows, summary } = await checkedDesign(square, { n: 16, latin: true, digits: 2 });
  expect(summary.warnings).toEqual([]);
  expect(new Set(rows.map(({ x }) => Math.floor(16 * x))).size).toBe(16);
  const coarse = await checkedDesign(square, { n: 16, latin: true, digits: 1 });
  expect(coarse.summary.warnings).toEqual([expect.stringContaining("not every stratum of x and y")]);
});

test("listed values keep their digits, with a warning", async () => {
  const { summary } = await checkedDesign(
    { variables: { x: [0, 1], g: { values: [9.81, 1.62] } } },
    { n: 4, digits: 2 },
  );
  expect(summary.warnings).toEqual([expect.stringContaining("the declared values of g")]);
});
