// The chance that an F test finds an effect. Its size is the change from its least to its greatest value over the region, and of
// all effects of that size the hardest to find is taken (Oehlert and Whitcomb 2001).
import type { Core } from "../../bindings/core.js";
import { type Points, squaredDistance } from "../base/points.js";
import { Cholesky } from "../numeric/cholesky.js";
import { Matrix } from "../numeric/matrix.js";
import { betaTails, logGamma } from "../numeric/special.js";
import { bestOf } from "../numeric/vectors.js";
import type { Effect } from "./effects.js";
import { submatrix } from "./gram.js";
import { type Runs, strataOf } from "./information.js";
import type { LinearModel } from "./model.js";

/** The chance that a test finds an effect that is not there, and the power at which one counts as detectable. */
export const [LEVEL, AMPLE_POWER] = [0.05, 0.8];
/** Beyond this noncentrality, even a test with one degree of freedom for error is sure. */
const SURE = 1e4;
/** The widest pair of points is sought from so many. */
const STARTS = 12;

export interface TermPower {
  term: string;
  /** The chance of finding it, if it changes the output by one standard deviation of the signal. Null if no runs are left to test it by. */
  power: number | null;
  /** The least change that is found four times in five, in standard deviations of the noise. */
  detectable: number | null;
}

/** The x below `most` at which a rising function reaches a value. */
function solved(rising: (x: number) => number, value: number, most: number): number {
  let [low, high] = [0, most];
  for (let step = 0; step < 50; step++) {
    if (rising((low + high) / 2) < value) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return high;
}

/** The power by the noncentrality, as a Poisson mixture of beta tails (Abramowitz and Stegun 1964, 26.6.20). */
export function powerCurve(core: Core, tested: number, spare: number): (noncentrality: number) => number {
  const ofNull = betaTails(core, tested / 2, spare / 2);
  const critical = solved((x) => ofNull(x)[0], 1 - LEVEL, 1);
  const tails: number[] = [];
  return (noncentrality) => {
    const mean = Math.min(noncentrality, SURE) / 2;
    const reach = 8 * Math.sqrt(mean) + 12;
    let power = 0;
    for (let j = Math.max(Math.floor(mean - reach), 0); j < mean + reach; j++) {
      tails[j] ??= betaTails(core, tested / 2 + j, spare / 2)(critical)[1];
      power += tails[j] * core.exp((j > 0 ? j * core.log(mean) : 0) - mean - logGamma(core, j + 1));
    }
    return Math.min(power, 1);
  };
}

/** The largest variance of an effect's estimated change between two of these rows. */
function widestVariance(core: Core, { columns }: Effect, covariance: Points, rows: Points): number {
  const whitened = core.scope(() => {
    const information = new Cholesky(core, Matrix.of(core, submatrix(covariance, columns))).inverse();
    const cholesky = new Cholesky(core, information);
    return cholesky
      .solveLower(Matrix.of(core, rows.columns(columns)).transposed())
      .transposed()
      .toPoints();
  });
  const farthestFrom = (i: number) => bestOf(whitened.count, (j) => squaredDistance(whitened, i, j), -1);
  let widest = 0;
  for (let start = 0; start < Math.min(columns.length > 1 ? STARTS : 1, whitened.count); start++) {
    const end = farthestFrom(farthestFrom(start));
    widest = Math.max(widest, squaredDistance(whitened, end, farthestFrom(end)));
  }
  return widest;
}

/** `covariance` is that of the coefficients, where the noise has a variance of 1. `outer` has rows of the model that reach each effect's ends. */
export function powersOf(
  core: Core,
  model: LinearModel,
  runs: Runs,
  { covariance, outer, noise }: { covariance: Points; outer: Points; noise: number },
): TermPower[] {
  const { between, within, held } = strataOf(core, model, runs);
  const tests = new Map<string, { curve: (noncentrality: number) => number; ample: number }>();
  return model.effects.map((effect) => {
    const [tested, spare] = [effect.columns.length, held.includes(effect) ? between : within];
    if (spare < 1) return { term: effect.name, power: null, detectable: null };
    const key = `${tested},${spare}`;
    const curve = tests.get(key)?.curve ?? powerCurve(core, tested, spare);
    const ample = tests.get(key)?.ample ?? solved(curve, AMPLE_POWER, SURE);
    tests.set(key, { curve, ample });
    const variance = widestVariance(core, effect, covariance, outer);
    return { term: effect.name, power: curve(1 / (variance * noise * noise)), detectable: Math.sqrt(ample * variance) };
  });
}
