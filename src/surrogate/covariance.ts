// The covariance of the surrogate between points. assembly/algebra/covariance.ts has its formula.
import { type Core, padded } from "../../bindings/core.js";
import { COVARIANCE_ROWS, Part, TERM_LENGTH, Weight } from "../../bindings/records.js";
import { Matrix } from "../numeric/matrix.js";

const pairingOf = (core: Core, numbers: Float64Array, a: Matrix, b: Matrix) =>
  core.record("Pairing", {
    a: a.record,
    b: b.record,
    numbers: core.floats(numbers),
    scratch: core.floats(TERM_LENGTH * a.rows + COVARIANCE_ROWS * padded(b.columns)),
  });

/** With a row for each point of `a`. If `b` is `a`, it has only what a `Cholesky` reads. */
export function covariancesOf(core: Core, numbers: Float64Array, a: Matrix, b: Matrix): Matrix {
  const target = new Matrix(core, a.columns, b.columns);
  core.kernels.covariances(target.record, pairingOf(core, numbers, a, b));
  return target;
}

/** The derivatives of ½·Σ excess ∘ covariances by the logarithms of the numbers. The excess is overwritten. */
export function covarianceSlopes(core: Core, numbers: Float64Array, points: Matrix, excess: Matrix): Float64Array {
  const slopes = core.floats(numbers.length);
  core.kernels.covarianceSlopes(excess.record, pairingOf(core, numbers, points, points), slopes);
  return slopes.data.slice();
}

/** Of each point with itself. */
export function variancesOf(numbers: Float64Array, { entries, rows, columns, stride }: Matrix): Float64Array {
  const trends = new Float64Array(columns);
  let flat = numbers[Part.Gaussian] + numbers[Part.Matern] + numbers[Part.Exponential];
  for (let c = 0, at = Part.Count; c < rows; c++, at += Weight.Count) {
    flat += numbers[at + Weight.Additive];
    const weight = numbers[at + Weight.Trend];
    for (let i = 0, from = c * stride; i < columns; i++, from++) trends[i] += weight * entries[from] * entries[from];
  }
  return trends.map((g) => flat + g * (numbers[Part.Linear] + numbers[Part.Quadratic] * g));
}
