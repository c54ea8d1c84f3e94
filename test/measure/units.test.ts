import { expect, test } from "vitest";
import { design, measure, sample } from "../../src/index.js";
import { distance } from "../support/cores.js";
import { checkedDesign, load } from "../support/helpers.js";

test("on the torus, runs are far apart in real distance, which is what is reported", async () => {
  const { rows, summary } = await checkedDesign(load("torus"), { n: 50, scale: "units" });
  const places = rows.map((row) => Object.values(row));
  const least = Math.min(...places.flatMap((a, i) => places.slice(0, i).map((b) => distance(a, b))));
  expect(least).toBeGreaterThan(1.15);
  expect(summary.measures.maximin).toBeCloseTo(least, 9);
});

test("measure gives distances and gaps in units", async () => {
  const rows = [0, 30].flatMap((x) => [0, 4].map((y) => ({ x, y })));
  const { measures } = await measure({ variables: { x: [0, 30], y: [0, 4] } }, rows, { scale: "units" });
  expect([measures.maximin, measures.fill]).toEqual([expect.closeTo(4, 9), expect.closeTo(Math.hypot(15, 2), 0.7)]);
});

test("a sample of a parabola is uniform by its true length", async () => {
  const problem = { variables: { x: [0, 1], y: [0, 10] }, constraints: ["y == 10*x^2"] };
  const lengthTo = (x) => 20 * x * Math.hypot(1, 20 * x) + Math.asinh(20 * x);
  const { rows } = await sample(problem, { n: 1500, scale: "units" });
  expect(rows.filter(({ x }) => x < 0.5).length / 1500).toBeCloseTo(lengthTo(0.5) / lengthTo(1), 1.1);
});

test("a variable on a log scale has no length", async () => {
  const problem = { variables: { x: { min: 1, max: 9, log: true } } };
  const options = { n: 2, scale: "units" };
  for (const call of [
    () => design(problem, options),
    () => sample(problem, options),
    () => measure(problem, [{ x: 2 }], { scale: "units" }),
  ])
    await expect(call()).rejects.toThrow("cannot measure x");
});
