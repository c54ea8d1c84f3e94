// The surrogate's covariance, which is a sum of parts. With Δ the gap between two points x and y in each coordinate:
//
//   g = Σ trend·x·y      r² = 5·Σ rate·Δ²      m = Σ √rate·|Δ|
//   k = linear·g + quadratic·g² + Σ additive/(1 + bend·Δ²)
//       + gaussian·exp(−r²/6) + matern·(1 + r + r²/3)·exp(−r) + exponential·exp(−m)
//
// A set of points is a matrix with a row for each coordinate.
import { sumOfLanes } from "../base/lanes";
import { f64At, Floats, setF64, skip, splatAt } from "../base/memory";
import { decay, FARTHEST } from "./decay";
import { Matrix, rowOf } from "./matrix";

/** The numbers of a covariance begin with these. A bend of 0 switches the additive part off. */
export const enum Part { Linear, Quadratic, Gaussian, Matern, Exponential, Bend, Count }
/** These follow, for each coordinate in turn. */
export const enum Weight { Trend, Additive, Rate, Count }

/** `gather` fills so many rows of scratch. */
export const COVARIANCE_ROWS = 6;
const MATERN: usize = 0, GAUSSIAN: usize = 1, EXPONENTIAL: usize = 2, RADIUS: usize = 3, TREND: usize = 4, ADDITIVE: usize = 5;

/** A coordinate's entry in the list of terms has so many numbers, at these offsets in bytes. */
export const TERM_LENGTH = 5;
const OWN = 0, OTHERS = 4, WEIGHT = 8, HEIGHT = 16, GAIN = 24, ROOT = 32;

@unmanaged export class Pairing {
  a: Matrix;
  b: Matrix;
  numbers: Floats;
  /** `TERM_LENGTH` numbers a coordinate, and `COVARIANCE_ROWS` rows as long as those of b. */
  scratch: Floats;
}

@inline function plus(sum: v128, x: v128, y: v128): v128 {
  return f64x2.add(sum, f64x2.mul(x, y));
}

@inline function storePair(at: usize, first: v128, second: v128): void {
  v128.store(at, first), v128.store(at, second, 16);
}

/** Lists the coordinates that have any weight, each as a term, at the start of scratch. Returns the end of the list. */
function listTerms(pairing: Pairing): usize {
  let term = pairing.scratch;
  for (let c = 0, weights = skip(pairing.numbers, Part.Count); c < pairing.a.rows; c++, weights = skip(weights, Weight.Count)) {
    const trend = f64At(weights, Weight.Trend), additive = f64At(weights, Weight.Additive), rate = f64At(weights, Weight.Rate);
    if (trend + additive + rate == 0) continue;
    store<usize>(term, rowOf(pairing.a, c), OWN), store<usize>(term, rowOf(pairing.b, c), OTHERS);
    store<f64>(term, trend, WEIGHT), store<f64>(term, additive, HEIGHT), store<f64>(term, 5 * rate, GAIN), store<f64>(term, sqrt(rate), ROOT);
    term = skip(term, TERM_LENGTH);
  }
  return term;
}

/** Fills the rows after the list, each of `bytes`, for point i of a and the points of b from `first` on. The first three hold exponentials. */
@inline function gatherWith(pairing: Pairing, rows: usize, i: i32, first: i32, bytes: usize, isAdditive: bool, isRough: bool): void {
  const zero = f64x2.splat(0), one = f64x2.splat(1), bend = splatAt(pairing.numbers, Part.Bend);
  const farthest = f64x2.splat(FARTHEST), sixth = f64x2.splat(1.0 / 6);
  for (let at = rows, from = <usize>first << 3; at < rows + bytes; at += 32, from += 32) {
    let g = zero, h = zero, r = zero, s = zero, a = zero, b = zero, m = zero, n = zero;
    for (let term = pairing.scratch; term < rows; term = skip(term, TERM_LENGTH)) {
      const x = splatAt(load<usize>(term, OWN), i), others = load<usize>(term, OTHERS) + from;
      const y = v128.load(others), z = v128.load(others, 16), lever = f64x2.mul(x, v128.load64_splat(term, WEIGHT));
      g = plus(g, lever, y), h = plus(h, lever, z);
      let p = f64x2.sub(y, x), q = f64x2.sub(z, x);
      if (isRough) m = plus(m, v128.load64_splat(term, ROOT), f64x2.abs(p)), n = plus(n, v128.load64_splat(term, ROOT), f64x2.abs(q));
      p = f64x2.mul(p, p), q = f64x2.mul(q, q);
      r = plus(r, v128.load64_splat(term, GAIN), p), s = plus(s, v128.load64_splat(term, GAIN), q);
      if (!isAdditive) continue;
      // One division serves both: 1/p = q/(p·q).
      p = plus(one, bend, p), q = plus(one, bend, q);
      const height = f64x2.div(v128.load64_splat(term, HEIGHT), f64x2.mul(p, q));
      a = plus(a, height, q), b = plus(b, height, p);
    }
    storePair(at + TREND * bytes, g, h), storePair(at + ADDITIVE * bytes, a, b);
    storePair(at + GAUSSIAN * bytes, f64x2.pmin(farthest, f64x2.mul(r, sixth)), f64x2.pmin(farthest, f64x2.mul(s, sixth)));
    storePair(at + EXPONENTIAL * bytes, f64x2.pmin(farthest, m), f64x2.pmin(farthest, n));
    r = f64x2.pmin(farthest, f64x2.sqrt(r)), s = f64x2.pmin(farthest, f64x2.sqrt(s));
    storePair(at + MATERN * bytes, r, s), storePair(at + RADIUS * bytes, r, s);
  }
}

function gather(pairing: Pairing, rows: usize, i: i32, first: i32, bytes: usize): void {
  const numbers = pairing.numbers, isRough = f64At(numbers, Part.Exponential) > 0;
  if (isRough) gatherWith(pairing, rows, i, first, bytes, true, true);
  else if (f64At(numbers, Part.Bend) > 0) gatherWith(pairing, rows, i, first, bytes, true, false);
  else gatherWith(pairing, rows, i, first, bytes, false, false);
  // The row of a part that is off is left as it is, and is multiplied by 0.
  if (f64At(numbers, Part.Matern) > 0) decay(rows + MATERN * bytes, rows + MATERN * bytes, bytes);
  if (f64At(numbers, Part.Gaussian) > 0) decay(rows + GAUSSIAN * bytes, rows + GAUSSIAN * bytes, bytes);
  if (isRough) decay(rows + EXPONENTIAL * bytes, rows + EXPONENTIAL * bytes, bytes);
}

/** The length of a row of points from `first` on, in whole tiles of four. */
@inline function bytesFrom(matrix: Matrix, first: i32): usize {
  return <usize>(((matrix.columns + 3) & ~3) - first) << 3;
}

/** Entry (i, j) gets the covariance of point i of a with point j of b. If a is b, only what `factorise` reads is filled in. */
export function covariances(target: Matrix, pairing: Pairing): void {
  const numbers = pairing.numbers, scratch = listTerms(pairing), one = f64x2.splat(1), third = f64x2.splat(1.0 / 3);
  const linear = splatAt(numbers, Part.Linear), quadratic = splatAt(numbers, Part.Quadratic);
  const gaussian = splatAt(numbers, Part.Gaussian), matern = splatAt(numbers, Part.Matern), exponential = splatAt(numbers, Part.Exponential);
  for (let i = 0; i < target.rows; i++) {
    const first = pairing.a == pairing.b ? i & ~3 : 0, bytes = bytesFrom(target, first), row = skip(rowOf(target, i), first);
    gather(pairing, scratch, i, first, bytes);
    for (let at: usize = 0, from = scratch; at < bytes; at += 16, from += 16) {
      const g = v128.load(from + TREND * bytes), r = v128.load(from + RADIUS * bytes);
      let k = plus(v128.load(from + ADDITIVE * bytes), g, plus(linear, quadratic, g));
      k = plus(k, exponential, v128.load(from + EXPONENTIAL * bytes));
      k = plus(k, matern, f64x2.mul(plus(one, r, plus(one, r, third)), v128.load(from + MATERN * bytes)));
      v128.store(row + at, plus(k, gaussian, v128.load(from + GAUSSIAN * bytes)));
    }
    for (let j = target.columns; j & 3; j++) setF64(rowOf(target, i), j, 0);
  }
}

@inline function add(sums: usize, index: i32, factor: f64, terms: v128): void {
  setF64(sums, index, f64At(sums, index) + factor * sumOfLanes(terms));
}

/**
 * Adds to `slopes` the derivatives of ½·Σ excess ∘ k by the logarithm of each of the numbers. a must be b, and the excess
 * symmetric. It is overwritten.
 */
export function covarianceSlopes(excess: Matrix, pairing: Pairing, slopes: usize): void {
  const points = pairing.a, numbers = pairing.numbers, scratch = listTerms(pairing);
  const zero = f64x2.splat(0), one = f64x2.splat(1), third = f64x2.splat(1.0 / 3), bend = splatAt(numbers, Part.Bend);
  const linear = splatAt(numbers, Part.Linear), twiceQuadratic = f64x2.splat(2 * f64At(numbers, Part.Quadratic));
  const gaussian = splatAt(numbers, Part.Gaussian), matern = splatAt(numbers, Part.Matern);
  for (let i = 0; i < excess.rows; i++) {
    const first = i & ~3, bytes = bytesFrom(excess, first), row = skip(rowOf(excess, i), first);
    // Each pair counts once, so the diagonal counts half.
    setF64(row, i - first, f64At(row, i - first) / 2);
    for (let j = first; j < i; j++) setF64(row, j - first, 0);
    gather(pairing, scratch, i, first, bytes);
    let byLinear = zero, byQuadratic = zero, byGaussian = zero, byMatern = zero, byExponential = zero;
    for (let at: usize = 0, from = scratch; at < bytes; at += 16, from += 16) {
      const e = v128.load(row + at), g = v128.load(from + TREND * bytes), r = v128.load(from + RADIUS * bytes);
      const smooth = f64x2.mul(e, v128.load(from + GAUSSIAN * bytes)), decayed = f64x2.mul(e, v128.load(from + MATERN * bytes));
      const rough = f64x2.mul(e, v128.load(from + EXPONENTIAL * bytes));
      byLinear = plus(byLinear, e, g), byQuadratic = plus(byQuadratic, e, f64x2.mul(g, g));
      byGaussian = f64x2.add(byGaussian, smooth), byExponential = f64x2.add(byExponential, rough);
      byMatern = plus(byMatern, decayed, plus(one, r, plus(one, r, third)));
      // The rows now take the excess times the derivatives by g, by r² and by m, but for constant factors.
      v128.store(from + TREND * bytes, f64x2.mul(e, plus(linear, twiceQuadratic, g)));
      v128.store(from + RADIUS * bytes, plus(f64x2.mul(gaussian, smooth), matern, plus(decayed, decayed, r)));
      v128.store(from + EXPONENTIAL * bytes, rough);
    }
    add(slopes, Part.Linear, f64At(numbers, Part.Linear), byLinear);
    add(slopes, Part.Quadratic, f64At(numbers, Part.Quadratic), byQuadratic);
    add(slopes, Part.Gaussian, f64At(numbers, Part.Gaussian), byGaussian);
    add(slopes, Part.Matern, f64At(numbers, Part.Matern), byMatern);
    add(slopes, Part.Exponential, f64At(numbers, Part.Exponential), byExponential);
    for (let c = 0, index = Part.Count; c < points.rows; c++, index += Weight.Count) {
      const own = f64At(rowOf(points, c), i), x = f64x2.splat(own), others = skip(rowOf(points, c), first);
      const trend = f64At(numbers, index + Weight.Trend), additive = f64At(numbers, index + Weight.Additive), rate = f64At(numbers, index + Weight.Rate);
      if (trend + additive + rate == 0) continue;
      let byTrend = zero, bySquare = zero, byGap = zero, byHeight = zero, byBend = zero;
      for (let at: usize = 0, from = scratch; at < bytes; at += 16, from += 16) {
        const y = v128.load(others + at), gap = f64x2.sub(y, x), square = f64x2.mul(gap, gap);
        const bell = f64x2.div(one, plus(one, bend, square)), term = f64x2.mul(v128.load(row + at), bell);
        byTrend = plus(byTrend, v128.load(from + TREND * bytes), y);
        bySquare = plus(bySquare, v128.load(from + RADIUS * bytes), square);
        byGap = plus(byGap, v128.load(from + EXPONENTIAL * bytes), f64x2.abs(gap));
        byHeight = f64x2.add(byHeight, term), byBend = plus(byBend, term, f64x2.mul(bell, square));
      }
      add(slopes, index + Weight.Trend, trend * own, byTrend);
      add(slopes, index + Weight.Additive, additive, byHeight);
      add(slopes, index + Weight.Rate, (-5.0 / 6) * rate, bySquare);
      add(slopes, index + Weight.Rate, (-f64At(numbers, Part.Exponential) * sqrt(rate)) / 2, byGap);
      add(slopes, Part.Bend, -additive * f64At(numbers, Part.Bend), byBend);
    }
  }
}
