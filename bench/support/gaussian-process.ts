// A small Gaussian process: Matérn 5/2, a constant mean, and a length for each input by maximum likelihood.
import { dot } from "../../src/base/points.js";
import { factorise, solveFactorised } from "../../src/numeric/cholesky.js";

type Point = readonly number[];

const NUGGET = 1e-8;

function correlation(a: Point, b: Point, rates: readonly number[]): number {
  let squared = 0;
  for (let j = 0; j < rates.length; j++) squared += ((a[j] - b[j]) * rates[j]) ** 2;
  const r = Math.sqrt(5 * squared);
  return (1 + r + (r * r) / 3) * Math.exp(-r);
}

/** The weights K⁻¹·y, and twice the negative log-likelihood with the variance profiled out. */
function fit(points: readonly Point[], values: readonly number[], rates: readonly number[]) {
  const n = points.length;
  const lower = new Float64Array(n * n);
  for (let i = 0; i < n; i++)
    for (let j = 0; j <= i; j++) lower[i * n + j] = i === j ? 1 + NUGGET : correlation(points[i], points[j], rates);
  const isDefinite = factorise(lower, n);
  const weights = Float64Array.from(values);
  solveFactorised(lower, n, weights);
  let loss = isDefinite ? n * Math.log(dot(weights, values)) : NaN;
  for (let i = 0; i < n; i++) loss += 2 * Math.log(lower[i * n + i]);
  return { rates, weights, loss: Number.isNaN(loss) ? Infinity : loss };
}

/** With `isotropic`, all inputs share one length. */
export function predictor(
  points: readonly Point[],
  values: readonly number[],
  isotropic = false,
): (at: Point) => number {
  const mean = values.reduce((a, b) => a + b) / values.length;
  const centred = values.map((value) => value - mean);
  const fits = [0.125, 0.25, 0.5, 1, 2, 4].map((rate) =>
    fit(
      points,
      centred,
      points[0].map(() => rate),
    ),
  );
  let best = fits.reduce((a, b) => (b.loss < a.loss ? b : a));
  for (const factor of isotropic ? [] : [4, 4, 2, 1.4]) {
    for (const axis of points[0].keys()) {
      for (const change of [1 / factor, factor]) {
        const tried = fit(points, centred, best.rates.with(axis, best.rates[axis] * change));
        if (tried.loss >= best.loss) continue;
        best = tried;
        break;
      }
    }
  }
  const { rates, weights } = best;
  return (at) => points.reduce((total, point, i) => total + weights[i] * correlation(at, point, rates), mean);
}
