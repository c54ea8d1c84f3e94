// Dense matrices, row by row. Columns are padded with zeros to a multiple of eight and rows to a multiple of four,
// so that products work on whole tiles, which stay in registers:
//
//   t00 t01 | t02 t03 | t04 t05 | t06 t07
//   t10 t11 | t12 t13 | t14 t15 | t16 t17
import { sumOfLanes } from "../base/lanes";
import { Floats, setF64, skip } from "../base/memory";

@unmanaged export class Matrix {
  rows: i32;
  columns: i32;
  /** The padded length of a row. */
  stride: i32;
  entries: Floats;
}

@inline export function rowOf(matrix: Matrix, row: i32): usize {
  return skip(matrix.entries, row * matrix.stride);
}

@inline export function less(sum: v128, a: v128, b: v128): v128 {
  return f64x2.sub(sum, f64x2.mul(a, b));
}

@inline function plus(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Takes from a tile the product of two rows of `depth` factors and a strip of eight columns. The steps between rows are in bytes. */
export function subtractFromTile(tile: usize, step: usize, factors: usize, factorStep: usize, strip: usize, depth: i32): void {
  const below = tile + step;
  let a = v128.load(tile), b = v128.load(tile, 16), c = v128.load(tile, 32), d = v128.load(tile, 48);
  let e = v128.load(below), f = v128.load(below, 16), g = v128.load(below, 32), h = v128.load(below, 48);
  for (const end = skip(factors, depth); factors < end; factors += 8, strip += step) {
    const x = v128.load64_splat(factors), y = v128.load64_splat(factors + factorStep);
    let z = v128.load(strip);
    a = less(a, x, z), e = less(e, y, z);
    z = v128.load(strip, 16), b = less(b, x, z), f = less(f, y, z);
    z = v128.load(strip, 32), c = less(c, x, z), g = less(g, y, z);
    z = v128.load(strip, 48), d = less(d, x, z), h = less(h, y, z);
  }
  v128.store(tile, a), v128.store(tile, b, 16), v128.store(tile, c, 32), v128.store(tile, d, 48);
  v128.store(below, e), v128.store(below, f, 16), v128.store(below, g, 32), v128.store(below, h, 48);
}

/** target −= a·b. */
export function subtractProduct(target: Matrix, a: Matrix, b: Matrix): void {
  const step = <usize>target.stride << 3, factorStep = <usize>a.stride << 3;
  for (let first = 0; first < target.columns; first += 8) {
    for (let i = 0; i < target.rows; i += 2) {
      subtractFromTile(skip(rowOf(target, i), first), step, rowOf(a, i), factorStep, skip(b.entries, first), a.columns);
    }
  }
}

/** target = a·bᵀ. If a is b, only half is worked out. */
export function multiplyTransposed(target: Matrix, a: Matrix, b: Matrix): void {
  const step = <usize>a.stride << 3, isSymmetric = a.entries == b.entries;
  for (let i = 0; i < a.rows; i += 2) {
    for (let j = 0, count = isSymmetric ? min(i + 2, b.rows) : b.rows; j < count; j += 4) {
      let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0, t0 = s0, t1 = s0, t2 = s0, t3 = s0;
      let own = rowOf(a, i), other = rowOf(b, j), further = other + 2 * step;
      for (const end = skip(own, a.columns); own < end; own += 16, other += 16, further += 16) {
        const x = v128.load(own), y = v128.load(own + step);
        let z = v128.load(other);
        s0 = plus(s0, x, z), t0 = plus(t0, y, z);
        z = v128.load(other + step), s1 = plus(s1, x, z), t1 = plus(t1, y, z);
        z = v128.load(further), s2 = plus(s2, x, z), t2 = plus(t2, y, z);
        z = v128.load(further + step), s3 = plus(s3, x, z), t3 = plus(t3, y, z);
      }
      const first = skip(rowOf(target, i), j), second = skip(first, target.stride);
      setF64(first, 0, sumOfLanes(s0)), setF64(first, 1, sumOfLanes(s1)), setF64(first, 2, sumOfLanes(s2)), setF64(first, 3, sumOfLanes(s3));
      setF64(second, 0, sumOfLanes(t0)), setF64(second, 1, sumOfLanes(t1)), setF64(second, 2, sumOfLanes(t2)), setF64(second, 3, sumOfLanes(t3));
    }
  }
  for (let i = 0; isSymmetric && i < a.rows; i++) {
    for (let j = 0; j < i; j++) setF64(rowOf(target, j), i, load<f64>(skip(rowOf(target, i), j)));
  }
}

/** Multiplies each entry of the target by that of `other`. */
export function multiplyEntries(target: Matrix, other: Matrix): void {
  for (let at = target.entries, from = other.entries, end = rowOf(target, target.rows); at < end; at += 16, from += 16) {
    v128.store(at, f64x2.mul(v128.load(at), v128.load(from)));
  }
}

/** The sum of the squares in each column. `sums` has the padded length of a row. */
export function sumSquaresOfColumns(matrix: Matrix, sums: usize): void {
  const step = <usize>matrix.stride << 3;
  memory.fill(sums, 0, step);
  for (let row = matrix.entries, end = rowOf(matrix, matrix.rows); row < end; row += step) {
    for (let at: usize = 0; at < step; at += 16) v128.store(sums + at, plus(v128.load(sums + at), v128.load(row + at), v128.load(row + at)));
  }
}
