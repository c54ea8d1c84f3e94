// The correlations of a Gaussian process. A set of points is a matrix with a row for each coordinate.
import { f64At, setF64, skip } from "../base/memory";
import { addSquare, storeBlock } from "../distances/blocks";
import { decay, FARTHEST } from "./decay";
import { Matrix, rowOf } from "./matrix";

const LEAST = memory.data(64, 16);

@inline function clearPadding(matrix: Matrix, row: i32): void {
  for (let j = matrix.columns; j < matrix.stride; j++) setF64(rowOf(matrix, row), j, 0);
}

/** Entry (i, j) gets the squared distance from point i of `a` to point j of `b`. Returns the mean over b of the least. */
export function squaredDistances(target: Matrix, a: Matrix, b: Matrix): f64 {
  const ownStep = <usize>a.stride << 3, otherStep = <usize>b.stride << 3, last = rowOf(a, a.rows);
  let total = 0.0;
  for (let first = 0; first < b.columns; first += 8) {
    let e = f64x2.splat(Infinity), f = e, g = e, h = e;
    for (let i = 0; i < a.columns; i++) {
      let p = f64x2.splat(0), q = p, r = p, s = p;
      for (let own = skip(a.entries, i), other = skip(b.entries, first); own < last; own += ownStep, other += otherStep) {
        const x = v128.load64_splat(own);
        p = addSquare(p, v128.load(other), x), q = addSquare(q, v128.load(other, 16), x);
        r = addSquare(r, v128.load(other, 32), x), s = addSquare(s, v128.load(other, 48), x);
      }
      storeBlock(skip(rowOf(target, i), first), p, q, r, s);
      e = f64x2.pmin(e, p), f = f64x2.pmin(f, q), g = f64x2.pmin(g, r), h = f64x2.pmin(h, s);
    }
    storeBlock(LEAST, e, f, g, h);
    for (let j = 0; j < min(8, b.columns - first); j++) total += f64At(LEAST, j);
  }
  for (let i = 0; i < a.columns; i++) clearPadding(target, i);
  return total / b.columns;
}

/** Overwrites each x with √(gain·x), or with the farthest distance. */
function takeRoots(row: usize, bytes: usize, gain: f64): void {
  const factor = f64x2.splat(gain), most = f64x2.splat(FARTHEST * FARTHEST);
  for (const end = row + bytes; row < end; row += 16) v128.store(row, f64x2.sqrt(f64x2.pmin(most, f64x2.mul(v128.load(row), factor))));
}

/**
 * Turns squared distances, each times `stretch`, into Matérn 5/2 correlations: (1 + r + r²/3)·exp(−r) with r² = 5·d².
 * `slopes` gets their derivatives by the squared distance before stretching.
 */
export function correlate(target: Matrix, stretch: f64, slopes: Matrix): void {
  const one = f64x2.splat(1), third = f64x2.splat(1.0 / 3), rate = f64x2.splat((-5 * stretch) / 6), step = <usize>target.stride << 3;
  // One loop would wait on its own long chain of steps. Those of short passes over a row overlap.
  for (let i = 0; i < target.rows; i++) {
    const row = rowOf(target, i), decays = rowOf(slopes, i);
    takeRoots(row, step, 5 * stretch);
    decay(decays, row, step);
    for (let at: usize = 0; at < step; at += 16) {
      const r = v128.load(row + at), decayed = v128.load(decays + at), linear = f64x2.add(one, r);
      v128.store(decays + at, f64x2.mul(f64x2.mul(linear, decayed), rate));
      v128.store(row + at, f64x2.mul(f64x2.add(linear, f64x2.mul(f64x2.mul(r, r), third)), decayed));
    }
  }
  for (let i = 0; i < target.rows; i++) clearPadding(target, i), clearPadding(slopes, i);
}
