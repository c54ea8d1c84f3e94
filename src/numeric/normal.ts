// Tails of the standard normal distribution, in logarithms, so that they still have a slope far from the middle.
import type { Core } from "../../bindings/core.js";

const LOG_ROOT_TWO_PI = 0.9189385332046728;
/** From here on, so many terms of the continued fraction give ten digits. Below, the series does. */
const [FRACTION_FROM, TERMS] = [3, 24];

/** For x ≥ 0: Mills's ratio R = Φ(−x)/φ(x), and 1 − x·R. */
function mills(core: Core, x: number): [ratio: number, rest: number] {
  if (x >= FRACTION_FROM) {
    let tail = 0;
    for (let k = TERMS; k > 0; k--) tail = k / (x + tail);
    return [1 / (x + tail), tail / (x + tail)];
  }
  let series = 0;
  for (let k = 1, term = x; term > 1e-14; k += 2, term *= (x * x) / k) series += term;
  const ratio = core.exp((x * x) / 2 + LOG_ROOT_TWO_PI) / 2 - series;
  return [ratio, 1 - x * ratio];
}

/** log Φ(z). */
export function logProbability(core: Core, z: number): number {
  if (z > 8) return 0;
  const logTail = core.log(mills(core, Math.abs(z))[0]) - (z * z) / 2 - LOG_ROOT_TWO_PI;
  return z < 0 ? logTail : core.log(1 - core.exp(logTail));
}

/** Φ⁻¹(share), to about 0.01 between 0.002 and 0.998, and never beyond ±4.91 (Joiner and Rosenblatt 1971). */
export const roughQuantile = (core: Core, share: number): number =>
  4.91 * (core.pow(share, 0.14) - core.pow(1 - share, 0.14));

/** The logarithm of E[max(z + Z, 0)] = φ(z) + z·Φ(z) (Ament and others 2023). */
export function logExpectedExcess(core: Core, z: number): number {
  const logTail = core.log(mills(core, Math.abs(z))[1]) - (z * z) / 2 - LOG_ROOT_TWO_PI;
  return z <= 0 ? logTail : core.log(z + core.exp(logTail));
}

/** The table of `excessTable` goes so far into the tail, with so many entries for each deviation. */
const [REACH, DENSITY] = [8, 16];

/**
 * E[max(z + Z, 0)] by Hermite's cubics, for where it is needed very often. Past the table it falls only as a power, so
 * that it keeps a slope and never vanishes.
 */
export function excessTable(core: Core): (z: number) => number {
  const scores = Array.from({ length: REACH * DENSITY + 1 }, (_, k) => -k / DENSITY);
  const values = Float64Array.from(scores, (z) => core.exp(logExpectedExcess(core, z)));
  const slopes = Float64Array.from(scores, (z) => -core.exp(logProbability(core, z)) / DENSITY);
  return (z) => {
    const at = Math.abs(z) * DENSITY;
    if (!(at < REACH * DENSITY)) {
      const beyond = 1 + 2 * (Math.abs(z) - REACH);
      return Math.max(z, 0) + values[REACH * DENSITY] / (beyond * beyond * beyond * beyond);
    }
    const k = Math.floor(at);
    const t = at - k;
    const rise = values[k + 1] - values[k];
    const bend = 3 * rise - 2 * slopes[k] - slopes[k + 1] + t * (slopes[k] + slopes[k + 1] - 2 * rise);
    return Math.max(z, 0) + values[k] + t * (slopes[k] + t * bend);
  };
}
