// A Cholesky factor L is kept together with its transpose in one square matrix, so that every loop runs along rows.
import { f64At, setF64, skip } from "../base/memory";
import { less, Matrix, rowOf, subtractFromTile } from "./matrix";

/** row = (row − factor·other)·scale, from `at` up to `end`. */
@inline function eliminate(at: usize, end: usize, other: usize, factor: f64, scale: f64): void {
  const x = f64x2.splat(factor), y = f64x2.splat(scale);
  for (; at < end; at += 16, other += 16) v128.store(at, f64x2.mul(less(v128.load(at), x, v128.load(other)), y));
}

/**
 * Overwrites a positive definite matrix, of which the upper triangle is read, with its factor. A pivot that rounding
 * has taken to nearly 0 or below is raised. Returns how many were.
 */
export function factorise(matrix: Matrix): i32 {
  const size = matrix.rows, stride = matrix.stride, step = <usize>stride << 3;
  let raised = 0;
  for (let i = 0; i < size; i += 2) {
    const top = rowOf(matrix, i), start = i & ~7, firstDiagonal = f64At(top, i), secondDiagonal = f64At(top + step, i + 1);
    // The tile on the diagonal comes last, since it overwrites some of the factors.
    for (let first = stride - 8; first >= start; first -= 8) subtractFromTile(skip(top, first), step, top, step, skip(matrix.entries, first), i);
    for (let j = i; j < min(i + 2, size); j++) {
      const row = rowOf(matrix, j), factor = j > i ? f64At(top, j) : 0;
      const least = max(1e-14 * (j > i ? secondDiagonal : firstDiagonal), 1e-200), rest = f64At(row, j) - factor * factor;
      raised += i32(!(rest > least));
      const pivot = sqrt(rest > least ? rest : least);
      eliminate(skip(row, i), row + step, skip(top, i), factor, 1 / pivot);
      setF64(row, j, pivot);
      for (let k = start; k < j; k++) setF64(row, k, f64At(rowOf(matrix, k), j));
      for (let k = start + 8; k < size; k++) setF64(rowOf(matrix, k), j, f64At(row, k));
    }
    // The next two rows' factors within this tile.
    for (let j = i + 2; j < min(min(i + 4, start + 8), size); j++) {
      for (let k = start; k < i + 2; k++) setF64(rowOf(matrix, j), k, f64At(rowOf(matrix, k), j));
    }
  }
  // An odd size leaves a row of padding that was worked on.
  if (size & 1) memory.fill(rowOf(matrix, size), 0, step);
  return raised;
}

/** Forward substitution in the eight columns from `first` on, whose rows before `top` are zero. */
function lowerStrip(factor: Matrix, sides: Matrix, first: i32, top: i32): void {
  const size = factor.rows, step = <usize>sides.stride << 3, factorStep = <usize>factor.stride << 3;
  const strip = skip(rowOf(sides, top), first);
  for (let i = top, tile = strip; i < size; i += 2, tile += 2 * step) {
    const row = rowOf(factor, i), next = row + factorStep;
    subtractFromTile(tile, step, skip(row, top), factorStep, strip, i - top);
    eliminate(tile, tile + 64, tile, 0, 1 / f64At(row, i));
    if (i + 1 < size) eliminate(tile + step, tile + step + 64, tile, f64At(next, i), 1 / f64At(next, i + 1));
  }
}

/** Back substitution in the eight columns from `first` on, as far up as row `top`. */
function upperStrip(factor: Matrix, sides: Matrix, first: i32, top: i32): void {
  const size = factor.rows, step = <usize>sides.stride << 3, factorStep = <usize>factor.stride << 3;
  for (let i = (size - 1) & ~1; i >= top; i -= 2) {
    const row = rowOf(factor, i), tile = skip(rowOf(sides, i), first), below = tile + step;
    subtractFromTile(tile, step, skip(row, i + 2), factorStep, below + step, max(size - i - 2, 0));
    if (i + 1 < size) eliminate(below, below + 64, below, 0, 1 / f64At(row + factorStep, i + 1));
    eliminate(tile, tile + 64, below, i + 1 < size ? f64At(row, i + 1) : 0, 1 / f64At(row, i));
  }
}

/** Substitution for up to two columns, which fill one vector. It goes two rows at a time, down if `direction` is 1 and up if it is −1. */
function substituteNarrow(factor: Matrix, sides: Matrix, direction: i32): void {
  const size = factor.rows, first = direction > 0 ? 0 : size - 1;
  const step = <usize>((direction * sides.stride) << 3), along = <usize>(direction << 3), start = rowOf(sides, first);
  for (let done = 0; done < size; done += 2) {
    const i = first + direction * done, hasNext = done + 1 < size, next = hasNext ? i + direction : i;
    let own = skip(rowOf(factor, i), first), other = skip(rowOf(factor, next), first), at = start;
    let a = v128.load(rowOf(sides, i)), b = f64x2.splat(0), c = v128.load(rowOf(sides, next)), d = b;
    for (const end = rowOf(sides, i); at != end; at += 2 * step, own += 2 * along, other += 2 * along) {
      const x = v128.load(at), y = v128.load(at + step);
      a = less(a, v128.load64_splat(own), x), b = less(b, v128.load64_splat(own + along), y);
      c = less(c, v128.load64_splat(other), x), d = less(d, v128.load64_splat(other + along), y);
    }
    a = f64x2.div(f64x2.add(a, b), v128.load64_splat(own));
    v128.store(at, a);
    if (hasNext) v128.store(at + step, f64x2.div(less(f64x2.add(c, d), v128.load64_splat(other), a), v128.load64_splat(other + along)));
  }
}

/** Overwrites B with L⁻¹·B. */
export function solveLower(factor: Matrix, sides: Matrix): void {
  if (sides.columns <= 2) substituteNarrow(factor, sides, 1);
  else for (let first = 0; first < sides.columns; first += 8) lowerStrip(factor, sides, first, 0);
}

/** Overwrites B with L⁻ᵀ·B. */
export function solveUpper(factor: Matrix, sides: Matrix): void {
  if (sides.columns <= 2) substituteNarrow(factor, sides, -1);
  else for (let first = 0; first < sides.columns; first += 8) upperStrip(factor, sides, first, 0);
}

/** Overwrites the identity with (L·Lᵀ)⁻¹. Only the lower triangle is solved for, which is a third of the work. */
export function invert(factor: Matrix, target: Matrix): void {
  for (let first = 0; first < target.columns; first += 8) {
    lowerStrip(factor, target, first, first);
    upperStrip(factor, target, first, first);
    for (let i = first + 1; i < target.rows; i++) {
      for (let j = first; j < min(first + 8, i); j++) setF64(rowOf(target, j), i, f64At(rowOf(target, i), j));
    }
  }
}
