import { expect, test } from "vitest";
import { measure } from "../../src/index.js";
import { checkedDesign, load } from "../support/helpers.js";
import { CONCAD, expectNoRepeats } from "./methods.support.js";

test.each([
  ["elbow", "hit-and-run"],
  ["coating", "hit-and-run"],
  ["flare", "hit-and-run"],
  ["crescent", "comined"],
  ["ball2", "comined"],
  ["ball10", "comined"],
  ["torus", "scmc"],
])("auto takes %s by %s", async (name, method) => {
  expect((await checkedDesign(load(name), { n: 20 })).summary.method).toBe(method);
});

test.each([
  ["ball2", 10, 0.34],
  ["ball2", 20, 0.2124],
  ["ball10", 20, 0.8364],
  ["elbow", 10, 0.7666],
])("CoNcaD on %s with n = %s is within 5% of its paper, and repeats no value", async (name, n, published) => {
  const { rows, summary } = await checkedDesign(load(name), { ...CONCAD, n });
  expect(Math.abs(summary.measures.maximin / published - 1)).toBeLessThan(0.05);
  expectNoRepeats(rows);
});

test("CoNcaD's alpha trades the least distance for ARD", async () => {
  const at = async (alpha) =>
    (
      await checkedDesign(load("elbow"), {
        method: "concad",
        effort: "none",
        n: 10,
        alpha,
        projections: [1, 2],
        restarts: 10,
      })
    ).summary.measures;
  const [spaced, blended, projected] = [await at(1), await at(0.5), await at(0)];
  expect([
    spaced.maximin > blended.maximin,
    blended.maximin > projected.maximin,
    spaced.ard > 1.5 * blended.ard,
  ]).toEqual([true, true, true]);
});

test("a heavier variable is spread more finely, and one of weight 0 takes no part", async () => {
  const problem = { variables: { x: { min: 0, max: 1, weight: 100 }, y: [0, 1], z: { min: 0, max: 1, weight: 0 } } };
  const { rows, summary } = await checkedDesign(problem, { n: 6, criterion: "maximin", effort: "standard" });
  // The best is a zigzag with equal steps in x.
  expect(summary.measures.maximin).toBeCloseTo(Math.hypot(10 / 5, 1), 2);
  expect((await measure(problem, rows, { sampleSize: 10 })).measures.projections.map(({ size }) => size)).toEqual([
    1, 2,
  ]);
});
