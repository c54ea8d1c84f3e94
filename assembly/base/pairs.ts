// Short rows that are padded with a zero to an even length, and are read and written two numbers at a time.
// A processor stalls when it loads a vector that was just stored number by number, so hot scratch rows never mix the two.
import { sumOfLanes } from "./lanes";
import { f64At, skip } from "./memory";

const LANE_MASKS = memory.data<i64>([-1, 0, 0, -1], 16);

@inline export function bytesOfPairs(length: i32): usize {
  return <usize>((length + 1) & ~1) << 3;
}

@inline export function copyPairs(to: usize, from: usize, bytes: usize): void {
  let at: usize = 0;
  do v128.store(to + at, v128.load(from + at));
  while ((at += 16) < bytes);
}

@inline export function setInPair(row: usize, index: i32, value: f64): void {
  const pair = skip(row, index & ~1), lane = v128.load(LANE_MASKS + (<usize>(index & 1) << 4));
  v128.store(pair, v128.bitselect(f64x2.splat(value), v128.load(pair), lane));
}

/** For rows of any length, padded or not. */
@inline export function dot(a: usize, b: usize, length: i32): f64 {
  let sum = f64x2.splat(0), i = 0;
  for (; i + 1 < length; i += 2) sum = f64x2.add(sum, f64x2.mul(v128.load(skip(a, i)), v128.load(skip(b, i))));
  return i < length ? sumOfLanes(sum) + f64At(a, i) * f64At(b, i) : sumOfLanes(sum);
}
