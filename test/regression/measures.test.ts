import { expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { design, measure } from "../../src/index.js";
import { powerCurve } from "../../src/regression/power.js";
import { cores } from "../support/cores.js";
import { box, dot, gram, inverted, levels, MIXTURE, quadratic, settingsOf, transposed } from "./regression.support.js";

const [core] = cores;
const rowsOf = (settings) => settings.map((x) => Object.fromEntries(x.map((value, j) => [`x${j + 1}`, value])));
const factorial = (count, values = [-1, 1]) =>
  count === 0 ? [[]] : factorial(count - 1, values).flatMap((x) => values.map((value) => [...x, value]));
const modelOf = async (problem, rows, options) => (await measure(problem, rows, options)).model;

test("the efficiencies of a central composite design are R's", async () => {
  const star = [0, 1, 2].flatMap((j) => [-1, 1].map((end) => [0, 0, 0].with(j, end)));
  const rows = rowsOf([...factorial(3), ...star, [0, 0, 0]]);
  const { efficiency, variance, coefficients, spareRuns } = await modelOf(box(3), rows, { model: "quadratic" });
  // AlgDesign 1.2.1.2: eval.design(~quad(.), design, X = a grid of 21 levels) gives determinant, 1/A and Ge.
  expect([coefficients, spareRuns]).toEqual([10, 5]);
  expect(efficiency.d).toBeCloseTo(0.4471631, 6);
  expect(efficiency.a).toBeCloseTo(1 / 3.195833, 6);
  expect(efficiency.g).toBeCloseTo(0.836, 3);
  // Simpson's rule would not do for fourth powers; Gauss's with three nodes is exact.
  const { inverse } = inverted(gram(settingsOf(rows).map(quadratic)));
  const weightOf = (x) => x.reduce((weight, value) => weight * (value === 0 ? 4 / 9 : 5 / 18), 1);
  const nodes = factorial(3, [-Math.sqrt(0.6), 0, Math.sqrt(0.6)]);
  const variances = nodes.map(quadratic).map((f) =>
    dot(
      f,
      inverse.map((row) => dot(row, f)),
    ),
  );
  expect(variance.mean).toBeCloseTo(dot(nodes.map(weightOf), variances), 4);
});

test.each([
  [1, 4, 8, 0.5716095],
  [1, 1, 30, 0.3326139],
  [3, 20, 12, 0.7545861],
  [2, 200, 0, 0.05],
])(
  "an F test of %i and %i degrees with a noncentrality of %i has the power that R's pf gives",
  (tested, spare, shift, power) => {
    expect(powerCurve(core, tested, spare)(shift)).toBeCloseTo(power, 6);
  },
);

test("power agrees with t tests on simulated results", async () => {
  const { rows } = await design(box(2), { n: 11, model: "quadratic", effort: "quick" });
  const { power } = await modelOf(box(2), rows, { model: "quadratic", noise: 0.5 });
  const model = settingsOf(rows).map(quadratic);
  const { inverse } = inverted(gram(model));
  const random = new Random(4);
  // Student's t for five degrees. A change of 1 from end to end is a slope of a half, or a whole square.
  for (const [term, column, size] of [
    ["x1", 1, 0.5],
    ["x1*x2", 3, 0.5],
    ["x2^2", 5, 1],
  ]) {
    const found = Array.from({ length: 4000 }, () => {
      const results = model.map((f) => size * f[column] + 0.5 * random.normal(core));
      const sums = transposed(model).map((own) => dot(own, results));
      const fitted = inverse.map((row) => dot(row, sums));
      const error = (dot(results, results) - dot(fitted, sums)) / 5;
      return Math.abs(fitted[column]) > 2.570582 * Math.sqrt(error * inverse[column][column]);
    });
    const stated = power.find((own) => own.term === term).power;
    expect(Math.abs(found.filter(Boolean).length / found.length - stated), term).toBeLessThan(0.025);
  }
});

test("in a split plot, a held variable is tested by the blocks alone", async () => {
  const rows = rowsOf(factorial(2).flatMap((x) => [x, x, x])).map((row, i) => ({
    ...row,
    block: (i % 3) + (row.x1 > 0 ? 4 : 1),
  }));
  const { held, power } = await modelOf(box(2), rows, { model: "linear", noise: 0.5 });
  expect(held).toEqual(["x1"]);
  // A block's mean has 1.5 times the noise's variance, and three blocks are set against three.
  expect(power[0].power).toBeCloseTo(powerCurve(core, 1, 4)(1 / (0.25 * 1.5 * (2 / 3))), 9);
  expect(power[1].power).toBeCloseTo(powerCurve(core, 1, 5)(1 / (0.25 / 3)), 9);
});

test("a half fraction has the aliases of its generator", async () => {
  const rows = rowsOf(factorial(2).map(([a, b]) => [a, b, a * b]));
  const { aliases } = await modelOf(box(3), rows, { model: "linear" });
  const pairs = aliases.filter(({ terms }) => terms[1] !== "the constant");
  expect(pairs.map(({ terms }) => terms.join(" = ")).sort()).toEqual(["x1 = x2*x3", "x2 = x1*x3", "x3 = x1*x2"]);
  for (const { correlation } of pairs) expect(correlation).toBeCloseTo(1, 9);
});

test("runs that cannot fit the model are told so, with the terms", async () => {
  const { model, summary } = await measure(box(2), rowsOf([...factorial(2), [0, 0], [0, 0]]), { model: "quadratic" });
  expect(model).toMatchObject({ inestimable: ["x2^2"], efficiency: null, power: [] });
  expect(summary.warnings.join()).toContain("x2^2 from x1^2");
});

test.each([
  ["a mixture has Scheffé's", MIXTURE, "quadratic", 6],
  ["a sphere loses one square", { ...box(3), constraints: ["x1^2 + x2^2 + x3^2 == 1"] }, "quadratic", 9],
  [
    "categories have contrasts, and no squares",
    { variables: { x: [0, 1], k: levels(3), m: levels(2) } },
    "quadratic",
    11,
  ],
  ["two values have no square", { variables: { x: { values: [1, 5] }, y: [0, 1] } }, "quadratic", 5],
  ["terms are read as R writes them too", box(2), "1 + x1 + x2 + x1:x2 + x2*x1 + x1^3", 5],
  ["a name and terms go together", box(3), ["linear", "x1*x2"], 5],
])("coefficients: %s", async (_, problem, model, count) => {
  const { rows } = await design(problem, { n: 14, model, effort: "quick" });
  expect(await modelOf(problem, rows, { model })).toMatchObject({ coefficients: count, inestimable: [] });
});

test.each([
  ["x1 + x3", /names "x3", which is no variable/],
  ["qudratic", /quadratic/],
  ["x1 - x2", /sum of terms/],
  ["x1^0.5", /sum of terms/],
  ["x1 +", /sum of terms/],
  ["k^2", /power of k, which is a category/],
  ["x1^9", /degree above 6/],
])("the model %s is refused", async (model, message) => {
  const problem = { variables: { ...box(2).variables, k: levels(2) } };
  await expect(design(problem, { n: 20, model })).rejects.toThrow(message);
});

test("a mixture's terms are Scheffé's", async () => {
  const lattice = [0, 0.5, 1].flatMap((a) =>
    [0, 0.5, 1].filter((b) => a + b <= 1).map((b) => ({ a, b, c: 1 - a - b })),
  );
  const { power, efficiency, aliases } = await modelOf(MIXTURE, [...lattice, ...lattice, ...lattice], {
    model: "quadratic",
    noise: 0.3,
  });
  expect(power.map(({ term }) => term)).toEqual(["a + b + c", "a*b", "a*c", "b*c"]);
  // The difference of two vertices; and an edge's middle less the mean of its ends.
  expect(power[0].power).toBeCloseTo(powerCurve(core, 2, 12)(1 / (0.09 * (2 / 3))), 6);
  for (const own of power.slice(1)) expect(own.power).toBeCloseTo(powerCurve(core, 1, 12)(1 / (0.09 * (1.5 / 3))), 6);
  expect(efficiency.d).toBeCloseTo(1 / 24, 6);
  expect(aliases).toEqual([]);
});
