// `fit`, on functions whose importances, effects and noise are known.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { fit } from "../../src/index.js";
import { csvOf } from "../../src/report/recipe.js";
import { folderWith, spacefill } from "../support/helpers.js";
import { box, mean, runsOf } from "./fit.support.js";

test("importances are Sobol's indices of a sum, and effects are its terms, for every kind of variable", async () => {
  const variables = {
    a: { min: 0, max: 1, weight: 0 },
    b: { min: 1, max: 100, log: true },
    c: { levels: ["p", "q", "r"] },
    d: { values: [0, 1] },
    idle: [0, 1],
    held: 3,
  };
  const problem = { variables, outputs: ["y"] };
  const f = ({ a, b, c, d }) => 6 * a + Math.log10(b) + { p: 0, q: 3, r: 0 }[c] + 2 * d;
  const { importances, effects, quality } = (await fit(problem, await runsOf(problem, 60, f))).outputs.y;
  expect(quality).toBe("good");
  const variances = { a: 3, c: 2, d: 1, b: 1 / 3, idle: 0 };
  expect(Object.keys(importances)).toEqual(Object.keys(variances));
  for (const [name, variance] of Object.entries(variances))
    expect(importances[name]).toBeCloseTo(variance / (19 / 3), 1);
  expect(effects.c.values).toEqual(["p", "q", "r"]);
  for (const [k, level] of [5, 8, 5].entries()) expect(effects.c.outputs[k]).toBeCloseTo(level, 0);
  const { values, outputs } = effects.b;
  for (const k of values.keys()) expect(outputs[k] - outputs[0]).toBeCloseTo(Math.log10(values[k] / values[0]), 1);
});

test("importances are over the region, and a variable that only goes with another gets none", async () => {
  const problem = {
    variables: box("a", "twin", "b"),
    constraints: ["abs(a - twin) <= 0.05", "b <= 0.5"],
    outputs: ["y"],
  };
  const { importances } = (await fit(problem, await runsOf(problem, 30, ({ a, b }) => a + b))).outputs.y;
  expect(importances.twin).toBeLessThan(0.01);
  expect(importances.a).toBeCloseTo(0.8, 1);
});

test("the stated error, the noise and the intervals hold on new runs", async () => {
  const problem = { variables: box("a", "b", "c"), outputs: ["y"] };
  const f = ({ a, b }) => Math.sin(5 * a) + a * b;
  const { outputs, predict } = await fit(problem, await runsOf(problem, 90, f, { noise: 0.1 }));
  const fresh = await runsOf(problem, 1000, f, { noise: 0.1, seed: 2 });
  const predicted = predict(fresh);
  expect(outputs.y.noise / 0.1).toBeCloseTo(1, 0);
  expect(outputs.y.error / Math.sqrt(mean(predicted.map(({ y }, i) => (y - fresh[i].y) ** 2)))).toBeCloseTo(1, 0);
  const covered = mean(predicted.map(({ y, y_sd }, i) => Number(Math.abs(y - fresh[i].y) < 1.96 * y_sd)));
  expect(covered).toBeGreaterThan(0.88);
  expect(covered).toBeLessThan(0.99);
  expect(outputs.y.transformation.kind).toBe("none");
});

test.each([1, 1e-200, 1e200])("a product is modelled by its logarithm, in units of %s", async (unit) => {
  const problem = { variables: box("a", "b"), outputs: ["y"] };
  const runs = await runsOf(problem, 20, ({ a, b }) => unit * (7 + Math.exp(5 * a + 3 * b * b)));
  const { outputs, predict } = await fit(problem, runs);
  expect(outputs.y.transformation.bound / unit).toBeCloseTo(7, 0);
  expect(predict([{ a: 0.5, b: 0.5 }])[0].y / unit).toBeCloseTo(7 + Math.exp(3.25), 0);
});

test("noise alone is not passed off as a finding, even where each run is made twice", async () => {
  const problem = { variables: box("a", "b", "c", "d", "e"), outputs: ["y"] };
  for (let seed = 1; seed <= 6; seed++) {
    const runs = await runsOf(problem, 16, () => 0, { noise: 1, seed });
    const { y } = (await fit(problem, [...runs, ...runs.map((run) => ({ ...run, y: run.y + 0.01 }))])).outputs;
    expect([y.quality, y.importances]).toEqual(["poor", {}]);
  }
});

test("failed runs, a constant, an empty output and too few runs are ordinary input", async () => {
  const problem = { variables: box("a", "b"), outputs: ["y", "same", "rare", "never"] };
  const runs = (await runsOf(problem, 14, ({ a }) => a)).map((run, i) => ({
    ...run,
    y: [NaN, null][i] === undefined ? run.y : [NaN, null][i],
    same: 2.5,
    rare: i < 3 ? i : null,
    never: null,
  }));
  const { outputs, predict } = await fit(problem, runs);
  expect(outputs).toMatchObject({
    y: { runs: 12, failed: 2, quality: "good" },
    same: { quality: "constant" },
    rare: { quality: "too-few-runs", error: null },
    never: { runs: 0, quality: "too-few-runs" },
  });
  expect(predict([{ a: 0.5, b: 0.5, id: "k" }])[0]).toMatchObject({ id: "k", same: 2.5, same_sd: 0, never: NaN });
});

test("what cannot be fitted is refused by name, and what was never tried is said", async () => {
  const problem = { variables: { a: [0, 1], b: [0, 1], c: { levels: ["p", "q", "r"] } }, outputs: ["y"] };
  const runs = Array.from({ length: 3001 }, (_, i) => ({ a: (i % 10) / 10, b: 0.5, c: "pq"[i % 2], y: i % 10 }));
  const scattered = (await runsOf(problem, 3100, ({ a }) => a)).map((run, i) => ({ ...run, block: i }));
  await expect(fit(problem, scattered)).rejects.toThrow("at most 3,000 different settings");
  await expect(fit(problem, [{ ...runs[0], y: "high" }])).rejects.toThrow("row 1: y must be a number");
  await expect(fit(problem, [{ ...runs[0], y: null }])).rejects.toThrow("no run has a result for y");
  await expect(fit(problem, runs, { outputs: ["a"] })).rejects.toThrow("a, which is a variable");
  const { summary, outputs } = await fit(problem, runs.slice(0, 10));
  expect(summary.warnings).toEqual([
    expect.stringContaining("b is 0.5 in every run"),
    expect.stringContaining("c at r"),
  ]);
  expect(outputs.y.importances).not.toHaveProperty("b");
});

test("the command prefers the table's results to a formula, keeps other columns, and writes a report", async () => {
  const problem = { variables: box("a", "b"), outputs: { y: "a" } };
  const folder = folderWith({
    "p.json": JSON.stringify(problem),
    "runs.csv": csvOf(await runsOf(problem, 15, ({ b }) => 10 * b)),
    "new.csv": "id,b,a\n007,0.5,0.1\n008,0.5,3\n",
  });
  const args = "fit p.json runs.csv --predict new.csv --report r.html --summary s.json".split(" ");
  const { stdout, stderr, status } = spacefill(args, folder);
  expect(status).toBe(0);
  const [header, first] = stdout.split("\n").map((line) => line.split(","));
  expect([header, first[4]]).toEqual([["a", "b", "y", "y_sd", "id"], "007"]);
  expect(Number(first[2])).toBeCloseTo(5, 2);
  expect(stderr).toMatch(/Predicts well.*What matters: b .*1 row lies outside the region/s);
  expect(JSON.parse(readFileSync(join(folder, "s.json"), "utf8")).outputs.y.importances.b).toBeCloseTo(1);
  const { document } = parseHTML(readFileSync(join(folder, "r.html"), "utf8"));
  expect(document.querySelectorAll("figure")).toHaveLength(5);
  expect(document.querySelectorAll("svg [data-run]")).toHaveLength(2 * 15);
});
