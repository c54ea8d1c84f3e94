// The surrogate, against textbook formulas on ml-matrix, finite differences, quadrature and functions whose form is known.
import { determinant, inverse, Matrix as Plain } from "ml-matrix";
import { expect, test } from "vitest";
import { openJob } from "../../src/base/job.js";
import { Points } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { minimise } from "../../src/numeric/bfgs.js";
import { randomPoints } from "../../src/sample/rejection.js";
import { Chain } from "../../src/surrogate/chain.js";
import { fitModel } from "../../src/surrogate/estimate.js";
import { inputsOf } from "../../src/surrogate/inputs.js";
import { drawLatent } from "../../src/surrogate/latent.js";
import { Learner } from "../../src/surrogate/learner.js";
import { Likelihood } from "../../src/surrogate/likelihood.js";
import { condition, inverseLengthsOf } from "../../src/surrogate/model.js";
import { sitesOf } from "../../src/surrogate/observations.js";
import { AT, OFF, Parametrisation } from "../../src/surrogate/parameters.js";
import { sampleModels } from "../../src/surrogate/posterior.js";
import { Predictor, predict } from "../../src/surrogate/predictor.js";
import { warping } from "../../src/surrogate/warp.js";
import { cores, expectClose, rowsOf } from "../support/cores.js";

const [wasm] = cores;
const valuesOf = (points, f) => Float64Array.from(rowsOf(points), f);
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);

function covarianceOf([linear, quadratic, gaussian, matern, exponential, bend, ...weights], x, y) {
  const sumOf = (term) => total(x.map((_, c) => term(weights.slice(3 * c), x[c] - y[c], x[c] * y[c])));
  const g = sumOf(([trend], _, product) => trend * product);
  const r = Math.sqrt(5 * sumOf(([, , rate], gap) => rate * gap ** 2));
  return (
    linear * g +
    quadratic * g ** 2 +
    sumOf(([, additive], gap) => additive / (1 + bend * gap ** 2)) +
    gaussian * Math.exp(-(r ** 2) / 6) +
    matern * (1 + r + r ** 2 / 3) * Math.exp(-r) +
    exponential * Math.exp(-sumOf(([, , rate], gap) => Math.sqrt(rate) * Math.abs(gap)))
  );
}

/** With every part, with no rough one, with no additive one, and with the trend alone. The middle coordinate is off. */
const COVARIANCES = [
  [0.3, 0.2, 0.7, 0.5, 0.4, 3, 2, 0.6, 4, 0, 0, 0, 1, 0.3, 0.5],
  [0.3, 0.2, 0, 0.5, 0, 3, 2, 0.6, 4, 0, 0, 0, 1, 0.3, 0],
  [0, 0.2, 0.7, 0, 0, 0, 2, 0, 4, 0, 0, 0, 1, 0, 0.5],
  [0.3, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 1, 0, 0],
];

const modelWith = (core, covariance, points, values, blocks = []) =>
  condition(core, {
    covariance: Float64Array.from(covariance),
    inputs: { variables: [[0], [1], [2]], centres: [0, 0, 0], scales: [1, 1, 1] },
    sites: { points, blocks, clusters: [] },
    warp: { kind: "none", origin: 0, unit: 1, gains: [0, 0] },
    ...{
      places: [],
      inputGains: [0, 0, 0],
      noise: 0.01,
      scatter: 0.01,
      block: 0.2,
      cluster: 0,
      scale: 2.5,
      values,
      variances: values.map(() => 0.01),
    },
  });

test.each(cores)(
  "predictions are those of ordinary kriging's bordered system, for outputs that share it too ($name)",
  (core) => {
    const random = new Random(1);
    for (const covariance of COVARIANCES) {
      for (const count of [2, 7, 8, 9, 21]) {
        const [points, others] = [randomPoints(random, 3, count), randomPoints(random, 3, 131)];
        const outputs = [0, 1].map(() => valuesOf(points, () => random.next()));
        const [model, alike] = outputs.map((values) => modelWith(core, covariance, points, values, [[0, 1]]));
        const side = (x) => [...rowsOf(points).map((run) => covarianceOf(covariance, run, x)), 1];
        const system = new Plain([...rowsOf(points).map(side), [...Array(count).fill(1), 0]]);
        system.apply((i, j) =>
          system.set(i, j, system.get(i, j) + 0.01 * (i === j && i < count) + 0.2 * (i < 2 && j < 2)),
        );
        const sides = new Plain(rowsOf(others).map(side));
        const weights = sides.mmul(inverse(system));
        const { means } = new Predictor(core, model, alike).evaluate(others);
        for (const [k, values] of outputs.entries())
          expectClose(means[k], weights.mmul(Plain.columnVector([...values, 0])).to1DArray(), 1e-8);
        const explained = Plain.mul(weights, sides).sum("row");
        const expected = rowsOf(others).map((x, i) => Math.sqrt(2.5 * (covarianceOf(covariance, x, x) - explained[i])));
        expectClose(predict(core, model, others).deviations, expected, 1e-8);
      }
    }
  },
);

test("the functions that a model allows differ between two points as its covariance says", () => {
  const random = new Random(5);
  const [points, [x, y]] = [randomPoints(random, 3, 6), rowsOf(randomPoints(random, 3, 2))];
  const k = (a, b) => covarianceOf(COVARIANCES[0], a, b);
  const model = modelWith(
    wasm,
    COVARIANCES[0],
    points,
    valuesOf(points, ([a]) => a),
  );
  const runs = rowsOf(points);
  const gaps = Plain.columnVector(runs.map((run) => k(run, x) - k(run, y)));
  const matrix = new Plain(runs.map((a, i) => runs.map((b, j) => k(a, b) + 0.01 * (i === j))));
  const variance =
    2.5 * (k(x, x) + k(y, y) - 2 * k(x, y) - gaps.transpose().mmul(inverse(matrix)).mmul(gaps).get(0, 0));
  const predictor = new Predictor(wasm, model);
  const [first, second] = predictor.means(Points.of(3, [x, y]));
  const squares = predictor
    .functions(Points.of(3, [x, y]), 4000, random)
    .map(([a, b]) => (a - b - first + second) ** 2);
  expect(total(squares) / 4000 / variance).toBeCloseTo(1, 1);
});

/** Two numbers and a category of three levels, with replicates, blocks and clusters, and every part on. */
function study(core, warp, more = {}) {
  const random = new Random(2);
  const rows = rowsOf(randomPoints(random, 2, 13)).map((row, i) => [
    ...row,
    ...[0, 1, 2].map((level) => +(i % 3 === level)),
  ]);
  const points = Points.of(5, [...rows, rows[0], rows[0], rows[4]]);
  const values = valuesOf(points, ([a, b, c]) => Math.exp(2 * a) * b - c + 0.1 * random.next());
  const labels = (of) => [...rows.keys(), 0, 0, 4].map(of);
  const observations = { points, values, blocks: labels((i) => i % 2), clusters: labels((i) => i >> 1), ...more };
  const sites = sitesOf(observations);
  const parts = { warp, use: "sampled", ratios: [5, 2, 1, 1, 1], hasBlocks: true, hasClusters: true };
  const parametrisation = new Parametrisation(core, inputsOf(sites.points, [0, 1, 2, 2, 2]), parts);
  const latent = { isOutlier: new Uint8Array(16), excesses: new Float64Array(16) };
  const parameters = Float64Array.from(parametrisation.priors, ({ centre, chance }) =>
    chance > 0 ? centre + random.next() - 0.5 : OFF,
  );
  return { likelihood: new Likelihood(core, parametrisation, observations, sites, latent, warp), parameters };
}

test.each(cores)("the likelihood's gradient is that of finite differences ($name)", (core) => {
  const errors = Array.from({ length: 16 }, (_, i) => 0.1 + i / 50);
  for (const [warp, more] of [["skew"], ["margin"], ["skew", { errors }]]) {
    const { likelihood, parameters } = study(core, warp, more);
    const free = [...parameters.keys()].filter((i) => parameters[i] > OFF && !likelihood.parametrisation.isPlace(i));
    const gradient = likelihood.gradientAt(parameters, likelihood.at(parameters));
    const at = (i, step) => likelihood.costAt(parameters.with(i, parameters[i] + step));
    for (const i of free) expect(gradient[i]).toBeCloseTo((at(i, 1e-5) - at(i, -1e-5)) / 2e-5, 3);
  }
});

test("pooled replicates give the restricted likelihood of all the runs", () => {
  const { likelihood, parameters } = study(wasm, "skew");
  const { observations, sites } = likelihood;
  const plainCost = (own) => {
    const { hyperparameters, features, warp } = likelihood.at(own);
    const { covariance, noise, block, cluster } = hyperparameters;
    const { apply, slope } = warping(wasm, warp);
    const values = [...observations.values];
    const siteOf = (run) => sites.runs.findIndex((runs) => runs.includes(run));
    const x = values.map((_, run) => Array.from({ length: features.rows }, (_, c) => features.row(c)[siteOf(run)]));
    const shares = (labels, i, j) => Number(observations[labels][i] === observations[labels][j]);
    const entry = (i, j) =>
      covarianceOf(covariance, x[i], x[j]) +
      noise * (i === j) +
      block * shares("blocks", i, j) +
      cluster * shares("clusters", i, j);
    const matrix = new Plain(values.map((_, i) => values.map((_, j) => entry(i, j))));
    const form = (a, b) => Plain.rowVector(a).mmul(inverse(matrix)).mmul(Plain.columnVector(b)).get(0, 0);
    const [z, ones] = [values.map(apply), values.map(() => 1)];
    const squares = form(z, z) - form(z, ones) ** 2 / form(ones, ones);
    const logSlopes = total(values.map((value) => Math.log(slope(value))));
    return (15 * Math.log(squares) + Math.log(determinant(matrix) * form(ones, ones))) / 2 - (15 / 16) * logSlopes;
  };
  for (const own of [parameters, parameters.map((value, i) => value + Math.sin(i))])
    expect(likelihood.costAt(own)).toBeCloseTo(plainCost(own), 6);
});

test("with a flat likelihood, the chain gives back the priors", () => {
  const { likelihood, parameters } = study(wasm, "skew");
  const flat = Object.assign(Object.create(likelihood), { costAt: () => 0 });
  const chain = new Chain(flat, parameters, new Random(3));
  const states = Array.from({ length: 6000 }, () => {
    chain.sweep(false);
    return chain.parameters;
  });
  const shareOf = (holds, among = states) => among.filter(holds).length / among.length;
  for (const index of [AT.quadratic, AT.noise, AT.rate]) {
    const { centre, skew, chance } = likelihood.parametrisation.priors[index];
    const on = states.filter((state) => state[index] > OFF);
    expect(Math.abs(on.length / states.length - chance)).toBeLessThan(0.04);
    expect(Math.abs(shareOf((state) => state[index] < centre, on) - 2 ** -skew)).toBeLessThan(0.04);
  }
  // The mean of a beta distribution with counts of 2 and 3/4.
  expect(Math.abs(shareOf((state) => state[likelihood.parametrisation.weights[0]] > OFF) - 8 / 11)).toBeLessThan(0.04);
});

test("results beyond a bound stay near it while runs become outliers and cease to be", () => {
  const { likelihood, parameters } = study(wasm, "skew", { sides: [0, -1, 0, -1, 0, -1, 0, -1, ...Array(8).fill(0)] });
  // A plane with hardly any noise, which misses the runs by far.
  const plane = parameters.map((value, i) => (i > AT.linear && i <= AT.cluster ? OFF : value)).with(AT.noise, -12);
  const [{ latent }, random] = [likelihood, new Random(1)];
  latent.mayBeOutlier = new Uint8Array(16).fill(1);
  const states = Array.from({ length: 1000 }, () => {
    drawLatent(likelihood, plane, random);
    return { switched: latent.isOutlier.includes(1), excess: Math.max(...latent.excesses) };
  });
  expect(states.filter(({ switched }) => switched).length).toBeGreaterThan(3);
  expect(Math.max(...states.map(({ excess }) => excess))).toBeLessThan(3);
});

test("a warp is undone by its inverse, has the slope that it says, and is no steeper than straight far out", () => {
  for (const [kind, gains] of [
    ["skew", [200, 0]],
    ["skew", [0, 30]],
    ["skew", [0.5, 0.2]],
    ["skew", [8, 5]],
    ["margin", [50, 0]],
  ]) {
    const { apply, invert, slope } = warping(wasm, { kind, origin: 0, unit: 2, gains });
    for (const value of [-3, -0.005, 0.3, 1.9, 2.03, 7].filter((own) => Number.isFinite(apply(own)))) {
      expect(invert(apply(value))).toBeCloseTo(value, 8);
      expect((apply(value + 1e-7) - apply(value - 1e-7)) / 1e-7 / slope(value)).toBeCloseTo(1, 4);
    }
    if (kind === "skew") for (const far of [-10, 10]) expect(Math.abs(invert(far))).toBeLessThan(2 * 11.5);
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

test("a climb finds the noise, an inert variable and a logarithm", () => {
  const random = new Random(3);
  const [points, others] = [randomPoints(random, 3, 120), randomPoints(random, 3, 200)];
  const truth = ([a, b]) => 3 * Math.sin(4 * a) + 2 * b;
  const values = valuesOf(points, (x) => Math.exp(truth(x) + 0.1 * random.normal(wasm)));
  const model = fitModel(wasm, { points, values }, { warp: "skew" });
  const { invert } = warping(wasm, model.warp);
  expect(inverseLengthsOf(model)[2]).toBeLessThan(0.05 * inverseLengthsOf(model)[0]);
  expect(Math.sqrt(model.noise * model.scale) * Math.log(1 + model.warp.gains[0])).toBeCloseTo(0.1, 1);
  const errors = predict(wasm, model, others).means.map((mean, i) => Math.log(invert(mean)) - truth(others.row(i)));
  expect(Math.hypot(...errors) / Math.sqrt(200)).toBeLessThan(0.05);
  const again = fitModel(wasm, { points, values }, { warp: "skew", start: model.parameters, steps: 0 });
  expect(again.cost).toBeCloseTo(model.cost, 6);
});

test("a learner takes in every run, but moves its parameters only once the study has grown", () => {
  const all = randomPoints(new Random(6), 2, 30);
  const learner = new Learner(wasm, {}, { growth: 1.25, steps: 10, restarts: 1 });
  const models = [20, 24, 25].map((count) => {
    const points = all.slice(0, count);
    return learner.update({ points, values: valuesOf(points, ([a, b]) => Math.sin(5 * a) + b) });
  });
  expect(models.map(({ values }) => values.length)).toEqual([20, 24, 25]);
  expect(models[1].parameters).toEqual(models[0].parameters);
  expect(models[2].parameters).not.toEqual(models[0].parameters);
});

test("one run, equal values and coinciding runs all give a model", async () => {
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
    const observations = { points: points.take(rows), values: Float64Array.from(values) };
    for (const model of [
      fitModel(wasm, observations),
      ...(await sampleModels(await openJob({}), observations, {})).models,
    ])
      expectClose(predict(wasm, model, points).means.map(warping(wasm, model.warp).invert), [5, 5, 5], 1e-3);
  }
});
