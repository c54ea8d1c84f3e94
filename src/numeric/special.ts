// The gamma function and the incomplete gamma and beta ratios (Abramowitz and Stegun 1964, 6.1.41, 6.5.29, 6.5.31 and 26.5.8).
import type { Core } from "../../bindings/core.js";

/** The probabilities below and above a value. The smaller keeps its digits however small it is. */
export type Tails = [below: number, above: number];

const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188];
const HALF_LOG_TWO_PI = 0.9189385332046728;
/** From here on, five terms of Stirling's series are exact to rounding. */
const STIRLING_FROM = 16;
const MOST_TERMS = 10_000;

export function logGamma(core: Core, x: number): number {
  let [z, product] = [x, 1];
  for (; z < STIRLING_FROM; z++) product *= z;
  const series = STIRLING.reduceRight((total, coefficient) => total / (z * z) + coefficient, 0) / z;
  return (z - 0.5) * core.log(z) - z + HALF_LOG_TWO_PI + series - core.log(product);
}

/** first + a₁/(b₁ + a₂/(b₂ + …)), by Lentz's method. */
function continuedFraction(first: number, numerator: (k: number) => number, denominator: (k: number) => number) {
  const nonZero = (x: number) => x || 1e-300;
  let value = nonZero(first);
  for (let k = 1, forward = value, backward = 0; k < MOST_TERMS; k++) {
    const [a, b] = [numerator(k), denominator(k)];
    backward = 1 / nonZero(b + a * backward);
    forward = nonZero(b + a / forward);
    value *= forward * backward;
    if (Math.abs(forward * backward - 1) < 4e-16) break;
  }
  return value;
}

/** Of the gamma distribution with this shape and a scale of 1. */
export function gammaTails(core: Core, shape: number): (x: number) => Tails {
  const logNorm = logGamma(core, shape);
  return (x) => {
    if (x <= 0 || x === Infinity) return x > 0 ? [1, 0] : [0, 1];
    const front = core.exp(shape * core.log(x) - x - logNorm);
    if (x > shape + 1) {
      const numerator = (k: number) => k * (shape - k);
      const above = front / continuedFraction(x + 1 - shape, numerator, (k) => x + 1 - shape + 2 * k);
      return [1 - above, above];
    }
    let total = 0;
    for (let k = 1, term = 1 / shape; term > 1e-17 * total; term *= x / (shape + k++)) total += term;
    return [front * total, 1 - front * total];
  };
}

export const logBeta = (core: Core, a: number, b: number): number =>
  logGamma(core, a) + logGamma(core, b) - logGamma(core, a + b);

/** Of the beta distribution on [0, 1]. */
export function betaTails(core: Core, alpha: number, beta: number): (x: number) => Tails {
  const logNorm = logBeta(core, alpha, beta);
  const nearTail = (a: number, b: number, x: number, rest: number) => {
    const numerator = (k: number) => {
      const m = k >> 1;
      return (x * (k & 1 ? -(a + m) * (a + b + m) : m * (b - m))) / ((a + k - 1) * (a + k));
    };
    return core.exp(a * core.log(x) + b * core.log(rest) - logNorm) / a / continuedFraction(1, numerator, () => 1);
  };
  return (x) => {
    if (x <= 0 || x >= 1) return x > 0 ? [1, 0] : [0, 1];
    const isLow = x < (alpha + 1) / (alpha + beta + 2);
    const tail = isLow ? nearTail(alpha, beta, x, 1 - x) : nearTail(beta, alpha, 1 - x, x);
    return isLow ? [tail, 1 - tail] : [1 - tail, tail];
  };
}

/** Of the standard normal distribution. */
export function normalTails(core: Core): (z: number) => Tails {
  const ofHalfSquare = gammaTails(core, 0.5);
  return (z) => {
    const tail = ofHalfSquare((z * z) / 2)[1] / 2;
    return z < 0 ? [tail, 1 - tail] : [1 - tail, tail];
  };
}
