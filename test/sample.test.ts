// Kolmogorov-Smirnov tests against known marginals. The bound is the 0.1% point for independent draws.
import { expect, test } from "vitest";
import { sample } from "../src/index.js";
import { column, load, tally } from "./support/helpers.js";
import { expectFeasible } from "./support/promises.js";

const N = 4000;
const names = (count) => Array.from({ length: count }, (_, j) => `x${j + 1}`);
const cube = (count, spec = [0, 1]) => Object.fromEntries(names(count).map((name) => [name, spec]));

async function drawn(problem, method, options) {
  const { rows, summary } = await sample(problem, { n: N, ...options });
  expect([rows.length, summary.method]).toEqual([N, method]);
  expectFeasible(problem, rows.slice(0, 500));
  return rows;
}

function expectFollows(values, cdf) {
  const sorted = values.toSorted((a, b) => a - b);
  const gap = Math.max(...sorted.map((value, i) => Math.abs(cdf(value) - (i + 0.5) / sorted.length)));
  expect(gap * Math.sqrt(sorted.length)).toBeLessThan(1.95);
}

/** The distribution function of a density on [low, high], by the midpoint rule. */
function integrated(density, low, high) {
  const totals = [0];
  for (let i = 0; i < 4000; i++) totals.push(totals[i] + density(low + ((i + 0.5) * (high - low)) / 4000));
  return (x) => totals[Math.round((4000 * (x - low)) / (high - low))] / totals[4000];
}

test.each([
  [3, "rejection", "wasm"],
  [12, "hit-and-run", "js"],
  [50, "hit-and-run", "wasm"],
])("a simplex of %s parts has Beta marginals", async (p, method, backend) => {
  const rows = await drawn({ variables: cube(p), constraints: [`${names(p).join(" + ")} == 1`] }, method, { backend });
  for (const name of ["x1", "x2", `x${p}`]) expectFollows(column(rows, name), (x) => 1 - (1 - x) ** (p - 1));
});

test("an order on 20 variables gives order statistics", async () => {
  const rows = await drawn({ variables: cube(20), constraints: [names(20).join(" <= ")] }, "hit-and-run");
  expectFollows(column(rows, "x20"), (x) => x ** 20);
  expectFollows(
    column(rows, "x10"),
    integrated((x) => x ** 9 * (1 - x) ** 10, 0, 1),
  );
});

test.each([
  [3, "rejection"],
  [16, "scmc"],
])("a ball in %s dimensions", async (p, method) => {
  const rows = await drawn(
    {
      variables: cube(p, [-1, 1]),
      constraints: [
        `${names(p)
          .map((name) => `${name}^2`)
          .join(" + ")} <= 1`,
      ],
    },
    method,
  );
  expectFollows(
    rows.map((row) => Math.hypot(...Object.values(row))),
    (r) => r ** p,
  );
  expectFollows(
    column(rows, "x1"),
    integrated((x) => (1 - x * x) ** ((p - 1) / 2), -1, 1),
  );
});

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

test("two small discs far apart share the points by area", async () => {
  const discs = "(x1 - 0.2)^2 + (x2 - 0.2)^2 <= 0.002^2 or (x1 - 0.8)^2 + (x2 - 0.7)^2 <= 0.004^2";
  const rows = await drawn({ variables: cube(2), constraints: [discs] }, "scmc");
  expect(Math.abs(rows.filter(({ x1 }) => x1 < 0.5).length / N - 0.2)).toBeLessThan(0.04);
});

test("logDensity is followed, also when its peak is narrow", async () => {
  const rows = await drawn(
    { variables: cube(2), constraints: ["x1 + x2 <= 2"], logDensity: "2*log(x1) - (x2 - 0.3)^2/(2*1e-4^2)" },
    "scmc",
  );
  expectFollows(column(rows, "x1"), (x) => x ** 3);
  expectFollows(
    column(rows, "x2"),
    integrated((x) => Math.exp(-((x - 0.3) ** 2) / 2e-8), 0.299, 0.301),
  );
});

test("a log variable is uniform in its logarithm, and discrete values are equally likely", async () => {
  const rows = await drawn(
    {
      variables: {
        rate: { min: 1e-6, max: 1, log: true },
        size: { values: [1, 2, 50] },
        k: { min: 1, max: 4, integer: true },
      },
    },
    "rejection",
  );
  expectFollows(column(rows, "rate"), (x) => 1 + Math.log10(x) / 6);
  for (const [name, m] of [
    ["size", 3],
    ["k", 4],
  ]) {
    for (const uses of tally(column(rows, name)).values()) expect(Math.abs(uses / N - 1 / m)).toBeLessThan(0.03);
  }
});

test("stepped amounts with an exact total are uniform over their grid", async () => {
  const rows = await drawn(
    { variables: cube(6, { min: 0, max: 1, step: 0.001 }), constraints: [`${names(6).join(" + ")} == 1`] },
    "scmc",
  );
  expectFollows(column(rows, "x3"), (x) => 1 - (1 - x) ** 5);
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
