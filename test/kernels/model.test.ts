// The fitted model, against textbook formulas on ml-matrix, finite differences and functions whose form is known.
import { inverse, Matrix as Plain } from "ml-matrix";
import { expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { minimise } from "../../src/numeric/bfgs.js";
import { randomPoints } from "../../src/sample/rejection.js";
import { Likelihood } from "../../src/surrogate/likelihood.js";
import { condition, fitModel, predict } from "../../src/surrogate/model.js";
import { warping, warpOf } from "../../src/surrogate/warp.js";
import { cores, expectClose, rowsOf } from "../support/cores.js";

const [wasm] = cores;
const valuesOf = (points, f) => Float64Array.from(rowsOf(points), f);
const inverseLengths = Float64Array.of(2, 0.7, 1.3);

function correlation(a, b, roughness) {
  const r = Math.sqrt(5) * Math.hypot(...a.map((x, j) => (x - b[j]) * inverseLengths[j]));
  return roughness * (1 + r + (r * r) / 3) * Math.exp(-r) + (1 - roughness) * Math.exp((-r * r) / 6);
}

test.each(cores)("predictions are those of ordinary kriging's bordered system ($name)", (core) => {
  const random = new Random(1);
  for (const count of [2, 7, 8, 9, 21]) {
    const [points, others] = [randomPoints(random, 3, count), randomPoints(random, 3, 131)];
    const values = valuesOf(points, () => random.next());
    const warp = { kind: "none", shape: 0, origin: 0, unit: 1 };
    const model = condition(core, points, values, { inverseLengths, roughness: 0.3, nugget: 0.01, warp });
    const side = (x) => [...rowsOf(points).map((run) => correlation(run, x, 0.3)), 1];
    const system = new Plain([...rowsOf(points).map(side), [...Array(count).fill(1), 0]]);
    for (let i = 0; i < count; i++) system.set(i, i, 1.01);
    const sides = new Plain(rowsOf(others).map(side));
    const weights = sides.mmul(inverse(system));
    const { means, deviations } = predict(core, model, others);
    expectClose(means, weights.mmul(Plain.columnVector([...values, 0])).to1DArray(), 1e-9);
    const explained = Plain.mul(weights, sides).sum("row");
    expectClose(
      deviations,
      explained.map((share) => Math.sqrt(model.variance * (1 - share))),
      1e-9,
    );
  }
});

test.each(cores)("the likelihood's gradient is that of finite differences ($name)", (core) => {
  for (const [kind, count] of [
    ["skew", 19],
    ["margin", 24],
  ]) {
    const points = randomPoints(new Random(2), 3, count);
    const values = valuesOf(points, ([a, b, c]) => Math.exp(2 * a) * b - c);
    const at = (shift) =>
      new Likelihood(core, points, values, {
        inverseLengths: inverseLengths.map((rate, j) => rate * Math.exp(shift[j] / 2)),
        roughness: 0.4 + shift[3],
        nugget: 0.05 + shift[4],
        warp: { ...warpOf(kind, values), shape: 1.2 + shift[5] },
      });
    const still = Array(6).fill(0);
    const slopes = at(still).gradient();
    const differences = still.map((_, j) => (at(still.with(j, 1e-6)).cost - at(still.with(j, -1e-6)).cost) / 2e-6);
    expectClose([...slopes.inverseLengths, slopes.roughness, slopes.nugget, slopes.shape], differences, 1e-5);
  }
});

test("BFGS finds the floor of Rosenbrock's valley", () => {
  const slopeAt = ([x, y]) => ({
    value: (1 - x) ** 2 + 100 * (y - x * x) ** 2,
    gradient: Float64Array.of(-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)),
  });
  const { at } = minimise(slopeAt, Float64Array.of(-1.2, 1), { evaluations: 200, longestStep: 1, tolerance: 1e-14 });
  expectClose(at, [1, 1], 1e-5);
});

test("a fit finds the noise, an inert variable and a logarithm", () => {
  const random = new Random(3);
  const [points, others] = [randomPoints(random, 3, 120), randomPoints(random, 3, 200)];
  const truth = ([a, b]) => 3 * Math.sin(4 * a) + 2 * b;
  const values = valuesOf(points, (x) => Math.exp(truth(x) + 0.1 * random.normal(wasm)));
  const model = fitModel(wasm, points, values, { warp: "skew" });
  const { invert } = warping(wasm, model.warp);
  expect(model.inverseLengths[2]).toBeLessThan(0.05 * model.inverseLengths[0]);
  expect(Math.sqrt(model.nugget * model.variance) * model.warp.shape).toBeCloseTo(0.1, 1);
  const errors = predict(wasm, model, others).means.map((mean, i) => Math.log(invert(mean)) - truth(others.row(i)));
  expect(Math.hypot(...errors) / Math.sqrt(200)).toBeLessThan(0.05);
  expect(fitModel(wasm, points, values, { warp: "skew", start: model, steps: 0 }).cost).toBeCloseTo(model.cost, 6);
});

test("one run, equal values and coinciding runs all give a model", () => {
  const points = randomPoints(new Random(4), 2, 3);
  for (const [rows, values] of [
    [[0], [5]],
    [
      [0, 1, 2],
      [5, 5, 5],
    ],
    [
      [0, 0, 0],
      [4, 5, 6],
    ],
  ]) {
    const model = fitModel(wasm, points.take(rows), Float64Array.from(values));
    expectClose(predict(wasm, model, points).means.map(warping(wasm, model.warp).invert), [5, 5, 5], 1e-3);
  }
});
