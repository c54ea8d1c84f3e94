// Sets of points are stored in blocks of eight, coordinate by coordinate:
//
//   x0 x1 | x2 x3 | x4 x5 | x6 x7    y0 y1 | y2 y3 | y4 y5 | y6 y7    x8 x9 | ...
//   \____ four f64x2 vectors ____/
//
// The last block is filled up with copies of the last point, so no kernel has a remainder loop.
// An array with one number a point is padded to a multiple of eight for the same reason.
import { f64At, Floats, setF64, skip, splatAt } from "../base/memory";

/** Points in blocks. */
@unmanaged export class PointSet {
  count: i32;
  dimension: i32;
  blocks: Floats;
}

/** The eight results of `measureBlock`. */
export let lanes01 = f64x2.splat(0);
export let lanes23 = f64x2.splat(0);
export let lanes45 = f64x2.splat(0);
export let lanes67 = f64x2.splat(0);

@inline export function setLanes(a: v128, b: v128, c: v128, d: v128): void {
  lanes01 = a, lanes23 = b, lanes45 = c, lanes67 = d;
}

@inline export function addSquare(sum: v128, a: v128, b: v128): v128 {
  const difference = f64x2.sub(a, b);
  return f64x2.add(sum, f64x2.mul(difference, difference));
}

/** Squared distances from a point to the eight points of a block. */
@inline export function measureBlock(block: usize, dimension: i32, point: usize): void {
  let a = f64x2.splat(0), b = a, c = a, d = a;
  for (let axis = 0; axis < dimension; axis++, block += 64) {
    const x = splatAt(point, axis);
    a = addSquare(a, v128.load(block), x);
    b = addSquare(b, v128.load(block, 16), x);
    c = addSquare(c, v128.load(block, 32), x);
    d = addSquare(d, v128.load(block, 48), x);
  }
  setLanes(a, b, c, d);
}

@inline export function storeBlock(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(to, a);
  v128.store(to, b, 16);
  v128.store(to, c, 32);
  v128.store(to, d, 48);
}

@inline export function largest(a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.pmax(f64x2.pmax(a, b), f64x2.pmax(c, d));
}

@inline export function smallest(a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.pmin(f64x2.pmin(a, b), f64x2.pmin(c, d));
}

/** One bit for each of eight numbers that is at most `bound`. */
@inline export function lanesUpTo(a: v128, b: v128, c: v128, d: v128, bound: v128): i32 {
  const first = v128.shuffle<i32>(f64x2.le(a, bound), f64x2.le(b, bound), 0, 2, 4, 6);
  const second = v128.shuffle<i32>(f64x2.le(c, bound), f64x2.le(d, bound), 0, 2, 4, 6);
  return i32x4.bitmask(first) | (i32x4.bitmask(second) << 4);
}

/** The address of a point's first coordinate; the others follow every eight doubles. */
@inline export function pointIn(blocks: usize, dimension: i32, index: i32): usize {
  return skip(blocks, (index & ~7) * dimension + (index & 7));
}

export function readPoint(blocks: usize, dimension: i32, index: i32, point: usize): void {
  const first = pointIn(blocks, dimension, index);
  for (let axis = 0; axis < dimension; axis++) setF64(point, axis, f64At(first, axis << 3));
}

export function writePoint(blocks: usize, dimension: i32, index: i32, point: usize): void {
  const first = pointIn(blocks, dimension, index);
  for (let axis = 0; axis < dimension; axis++) setF64(first, axis << 3, f64At(point, axis));
}

/** Turns points stored row by row into blocks. */
export function pack(rows: usize, count: i32, dimension: i32, blocks: usize): void {
  const padded = (count + 7) & ~7;
  for (let i = 0; i < padded; i++) writePoint(blocks, dimension, i, skip(rows, min(i, count - 1) * dimension));
}
