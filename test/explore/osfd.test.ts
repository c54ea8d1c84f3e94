import { describe, expect, test } from "vitest";
import { seeds } from "../../bench/support/statistics.js";
import { openCore } from "../../bindings/core.js";
import { Random } from "../../src/base/random.js";
import { Gaps } from "../../src/explore/osfd/fill-distance.js";
import { explore } from "../../src/index.js";
import { logExpectedExcess } from "../../src/numeric/normal.js";
import { column } from "../support/helpers.js";
import { formulas } from "./explore.support.js";

const apart = (a, b) => Math.hypot(...Array.from(a, (entry, k) => entry - b[k]));
const pointsOf = (store) => Array.from({ length: store.count }, (_, i) => store.at(i));

describe.each(["wasm", "js"])("local fill distances on %s", (backend) => {
  async function gapsOf(points, inputs, scale = "none") {
    const gaps = new Gaps(await openCore(backend), 1, inputs, points[0].length, scale);
    for (const point of points) gaps.add(point);
    gaps.update();
    return gaps;
  }

  test.each([
    [1, 1],
    [8, 2],
    [2, 3],
    [5, 5],
  ])("updates equal recomputation, with %i inputs and %i outputs", async (p, q) => {
    const random = new Random(p + q);
    const points = Array.from({ length: 70 }, () => Array.from({ length: q }, () => random.next() ** 2));
    const gaps = await gapsOf(points.slice(0, 2), p);
    for (let count = 3; count <= points.length; count++) {
      gaps.add(points[count - 1]);
      gaps.update();
      if (count % 9 !== 7) continue;
      const approximating = pointsOf((await gapsOf(points.slice(0, count), p)).approximating);
      expect(pointsOf(gaps.approximating)).toEqual(approximating);
      const outputs = pointsOf(gaps.outputs);
      const distances = approximating.map((point) => outputs.map((output) => apart(point, output)));
      // A midpoint is as near to one end as to the other, and may count for either.
      const widest = (i, slack) =>
        Math.max(0, ...distances.map((row) => (row.every((d, j) => j === i || row[i] < d + slack) ? row[i] : 0)));
      for (const i of outputs.keys()) {
        expect(gaps.around(i)).toBeGreaterThanOrEqual(widest(i, -1e-12) - 1e-12);
        expect(gaps.around(i)).toBeLessThanOrEqual(widest(i, 1e-12) + 1e-12);
      }
    }
  });

  test("a triangle gives its centroid, axial points and midpoints", async () => {
    const points = pointsOf(
      (
        await gapsOf(
          [
            [0, 0],
            [6, 0],
            [0, 12],
          ],
          2,
        )
      ).approximating,
    );
    const expected = [
      [2, 4],
      [4.5, 9],
      [-3, 9],
      [4.5, -6],
      [3, 0],
      [0, 6],
    ];
    for (const [i, point] of expected.entries()) expect(apart(points[i], point)).toBeLessThan(1e-12);
    for (const point of points.slice(8, 19)) expect(apart(point, [0, 0])).toBeLessThanOrEqual(6);
  });

  test("balls stay in the tangent space when outputs outnumber inputs", async () => {
    const random = new Random(3);
    const plane = Array.from({ length: 20 }, () => [random.next(), random.next()]).map(([a, b]) => [a, b, a - 2 * b]);
    const offPlane = (gaps) => Math.max(...pointsOf(gaps.approximating).map(([a, b, c]) => Math.abs(a - 2 * b - c)));
    expect(offPlane(await gapsOf(plane, 2))).toBeLessThan(1e-9);
    expect(offPlane(await gapsOf(plane, 3))).toBeGreaterThan(0.1);
  });

  test("outputs are scaled by range, by standard deviation or not at all", async () => {
    const spreads = (scale) =>
      gapsOf(
        [
          [0, 7],
          [10, 7],
          [20, 7],
        ],
        1,
        scale,
      ).then((gaps) => gaps.spreads);
    expect(await Promise.all(["range", "sd", "none"].map(spreads))).toEqual([
      [20, 1],
      [10, 1],
      [1, 1],
    ]);
  });

  test("the expected improvement equals its integral", async () => {
    const us = Float64Array.of(0, -0.5, -3, -20, -99, -101);
    const core = await openCore(backend);
    const logs = us.map((u) => logExpectedExcess(core, u));
    for (const [i, u] of us.entries()) {
      const step = 1e-3 / (1 - u);
      let integral = 0;
      for (let t = step / 2; t < 3e4 * step; t += step) integral += t * Math.exp(u * t - (t * t) / 2) * step;
      expect(logs[i]).toBeCloseTo(Math.log(integral / Math.sqrt(2 * Math.PI)) - (u * u) / 2, 2);
    }
  });
});

test("the first design is a Latin hypercube that is better spaced than random ones", async () => {
  const least = (points) => Math.min(...points.flatMap((a, i) => points.slice(0, i).map((b) => apart(a, b))));
  const { rows } = await explore(formulas, { n: 20, initial: 20 });
  for (const name of ["x", "y"])
    expect(new Set(column(rows, name).map((value) => Math.floor(20 * value))).size).toBe(20);
  const random = new Random(5);
  const plain = seeds(50).map(() => least([...random.permutation(20)].map((j, i) => [i / 20, j / 20])));
  expect(least(rows.map(({ x, y }) => [x, y]))).toBeGreaterThan(Math.max(...plain));
  const single = await explore({ variables: { x: [0, 1] }, outputs: { y: "x" } }, { n: 1, initial: 1 });
  expect(column(single.rows, "x")).toEqual([0.5]);
});
