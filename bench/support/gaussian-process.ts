// The judge of designs: a Matérn 5/2 Gaussian process with a length for each input, by maximum likelihood. It shares
// only linear algebra with the product, and knows nothing of the product's prior.
import type { Core } from "../../bindings/core.js";
import { clamp, dot } from "../../src/base/points.js";
import { Cholesky } from "../../src/numeric/cholesky.js";
import { Matrix } from "../../src/numeric/matrix.js";

type Point = readonly number[];

const NUGGET = 1e-8;
/** The logarithms of the reciprocal lengths stay between these. */
const BOUNDS = [Math.log(1e-3), Math.log(30)];
const ITERATIONS = 45;

function distance(a: Point, b: Point, rates: readonly number[]): number {
  let squared = 0;
  for (let j = 0; j < rates.length; j++) squared += (a[j] - b[j]) * rates[j] * ((a[j] - b[j]) * rates[j]);
  return Math.sqrt(5 * squared);
}

const matern = (r: number): number => (1 + r + (r * r) / 3) * Math.exp(-r);

/** K⁻¹·y; twice the negative log-likelihood with the variance profiled out; and its slopes by the rates' logarithms. */
function fit(core: Core, points: readonly Point[], values: readonly number[], logRates: readonly number[]) {
  return core.scope(() => {
    const n = points.length;
    const rates = logRates.map(Math.exp);
    const [matrix, inverse] = [1 + NUGGET, 1].map((diagonal) => new Matrix(core, n, n).addToDiagonal(diagonal));
    const { entries, stride } = matrix;
    const decays = new Float64Array(n * n);
    for (let i = 0; i < n; i++) {
      for (let j = i + 1; j < n; j++) {
        const r = distance(points[i], points[j], rates);
        entries[i * stride + j] = matern(r);
        decays[i * n + j] = (entries[i * stride + j] * (1 + r)) / (1 + r + (r * r) / 3);
      }
    }
    const cholesky = new Cholesky(core, matrix);
    cholesky.solve(inverse);
    const column = new Matrix(core, n, 1);
    for (const [i, value] of values.entries()) column.row(i)[0] = value;
    cholesky.solve(column);
    const weights = values.map((_, i) => column.row(i)[0]);
    const fitted = dot(weights, values);
    const slopes = rates.map(() => 0);
    const precision = inverse.entries;
    for (let i = 0; i < n; i++) {
      for (let j = i + 1; j < n; j++) {
        const pull = ((n * weights[i] * weights[j]) / fitted - precision[i * stride + j]) * decays[i * n + j];
        const [a, b] = [points[i], points[j]];
        for (let k = 0; k < rates.length; k++) slopes[k] += pull * (a[k] - b[k]) * (a[k] - b[k]);
      }
    }
    const loss = cholesky.isDefinite && fitted > 0 ? n * Math.log(fitted) + cholesky.logDeterminant : Infinity;
    return { logRates, rates, weights, loss, slopes };
  });
}

/** The best single length, and from there resilient propagation (Riedmiller and Braun 1993). */
export function predictor(core: Core, points: readonly Point[], values: readonly number[]): (at: Point) => number {
  const mean = values.reduce((a, b) => a + b) / values.length;
  const centred = values.map((value) => value - mean);
  const lesser = <Fit extends { loss: number }>(a: Fit, b: Fit) => (b.loss < a.loss ? b : a);
  let current = [0.1, 0.3, 1, 3]
    .map((rate) =>
      fit(
        core,
        points,
        centred,
        points[0].map(() => Math.log(rate)),
      ),
    )
    .reduce(lesser);
  let best = current;
  const steps = points[0].map(() => 0.3);
  const signs = points[0].map(() => 0);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const next = current.logRates.map((logRate, k) => {
      const sign = Math.sign(current.slopes[k]) || 0;
      steps[k] = Math.min(steps[k] * [0.5, 1, 1.2][1 + sign * signs[k]], 1);
      signs[k] = sign * signs[k] < 0 ? 0 : sign;
      return clamp(logRate - signs[k] * steps[k], BOUNDS[0], BOUNDS[1]);
    });
    if (next.every((logRate, k) => signs[k] !== 0 && Math.abs(logRate - current.logRates[k]) < 0.01)) break;
    current = fit(core, points, centred, next);
    best = lesser(best, current);
  }
  const { rates, weights } = best;
  return (at) => points.reduce((total, point, i) => total + weights[i] * matern(distance(at, point, rates)), mean);
}
