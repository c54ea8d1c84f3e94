// Kolmogorov-Smirnov tests against known marginals. The bound is the 0.1% point for independent draws.
import { expect, test } from "vitest";
import { column, tally } from "../support/helpers.js";
import { cube, drawn, expectFollows, integrated, N, names } from "./sample.support.js";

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
