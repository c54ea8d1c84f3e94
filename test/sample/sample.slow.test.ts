import { expect, test } from "vitest";
import { sample } from "../../src/index.js";
import { load } from "../support/helpers.js";
import { cube, drawn, expectFollows, integrated } from "./sample.support.js";

test("the torus has more points on its outside, in proportion to area", async () => {
  const rows = await drawn({ ...load("torus"), variables: cube(3, [-3, 3]) }, "scmc");
  expectFollows(
    rows.map(({ x1, x2 }) => Math.atan2(x2, x1)),
    (angle) => 0.5 + angle / (2 * Math.PI),
  );
  expectFollows(
    rows.map(({ x1, x2, x3 }) => Math.atan2(x3, Math.hypot(x1, x2) - 2)),
    integrated((angle) => 2 + Math.cos(angle), -Math.PI, Math.PI),
  );
});

test("an ellipse's perimeter is uniform in arc length", async () => {
  const rows = await drawn({ variables: cube(2, [-4, 4]), constraints: ["x1^2/16 + x2^2 == 1"] }, "scmc");
  const angles = rows.map(({ x1, x2 }) => Math.atan2(x2, x1 / 4));
  const cdf = integrated((t) => Math.hypot(4 * Math.sin(t), Math.cos(t)), -Math.PI, Math.PI);
  expectFollows(angles, cdf);
  // Folding the four quarters together makes the test four times as keen.
  expectFollows(
    angles.map((t) => Math.atan(Math.abs(Math.tan(t)))),
    (t) => 4 * (cdf(t) - 0.5),
  );
});

test.each([
  ["rejection", 1],
  ["scmc", 0.01],
])("a sample that %s draws in several lots is whole and uniform", async (method, square) => {
  // So many rules make the lots small.
  const idle = Array.from({ length: 14 }, (_, k) => `x1*x2 <= ${k + 2}`);
  const problem = { variables: cube(4), constraints: [`x1^2 + x2^2 + x3^2 <= ${square}`, ...idle] };
  const { rows, summary } = await sample(problem, { n: 50_001 });
  expect([rows.length, summary.method]).toEqual([50_001, method]);
  const radii = rows.map(({ x1, x2, x3 }) => Math.sqrt((x1 ** 2 + x2 ** 2 + x3 ** 2) / square));
  expect(radii.every((radius) => radius > 0 && radius <= 1)).toBe(true);
  expectFollows(
    radii.filter((_, i) => i % 10 === 0),
    (radius) => radius ** 3,
  );
});
