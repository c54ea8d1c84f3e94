import { expect, test } from "vitest";
import { coveringRadius, fillOf, inBounds, KNOWN_COVERINGS } from "../../bench/support/coverage.js";
import { checkedDesign } from "../support/helpers.js";

const square = { variables: { x: [0, 1], y: [0, 1] } };
const covered = async (problem, options) =>
  (await checkedDesign(problem, { criterion: "minimax", scale: "bounds", ...options })).rows;

test("the exact covering radius is that of a fine grid", () => {
  const runs = [
    [0.1, 0.3],
    [0.9, 0.05],
    [0.15, 0.95],
    [0.8, 0.9],
  ];
  const grid = Array.from({ length: 201 * 201 }, (_, i) => [(i % 201) / 200, Math.floor(i / 201) / 200]);
  expect(coveringRadius(runs)).toBeCloseTo(fillOf(runs, grid), 2);
});

test.each(Object.entries(KNOWN_COVERINGS))("%s runs cover a square as well as is known", async (n, known) => {
  const radius = coveringRadius(inBounds(square, await covered(square, { n: Number(n), effort: "standard" })));
  expect(radius / known).toBeLessThan(1.02);
  expect(radius / known).toBeGreaterThan(0.9999);
});

test("seven runs cover a disc with half its radius", async () => {
  const disc = { variables: { x: [-1, 1], y: [-1, 1] }, constraints: ["x^2 + y^2 <= 1"] };
  const runs = (await covered(disc, { n: 7, effort: "standard" })).map(({ x, y }) => [x, y]);
  const rings = Array.from({ length: 720 * 51 }, (_, i) =>
    [Math.cos, Math.sin].map((wave) => (Math.floor(i / 720) / 50) * wave((i * Math.PI) / 360)),
  );
  expect(fillOf(runs, rings) / 0.5).toBeCloseTo(1, 2);
});

test("one run for a mixture is the blend of all, and three added to one fill a square's quarters", async () => {
  const mixture = { variables: { a: [0, 1], b: [0, 1], c: [0, 1] }, constraints: ["a + b + c == 1"] };
  const [blend] = await covered(mixture, { n: 1 });
  for (const share of Object.values(blend)) expect(share).toBeCloseTo(1 / 3, 2);
  const existing = [{ x: 0.25, y: 0.25 }];
  const rows = await covered(square, { n: 3, existing });
  expect(coveringRadius(inBounds(square, [...existing, ...rows]))).toBeCloseTo(Math.SQRT2 / 4, 3);
});
