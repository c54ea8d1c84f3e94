// Annealing by swaps of two runs' values within a column (Morris and Mitchell 1995), which keep each column's values.
// Most swaps are between values of nearly the same rank, since those are the ones that are still accepted late.
import { sumOfLanes } from "../base/lanes";
import { f64At, Floats, i32At, Ints, setF64, setI32, skip } from "../base/memory";
import { accepts, below, uniform } from "../base/random";
import { readPoint } from "../distances/blocks";
import { Energy, pairTerms, Scoring, sumOfTerms } from "../distances/energy";

export const enum SwapCount {
  /** The swaps that were judged, and those that were made. */
  Judged,
  Made,
  /** The pairs whose squared distance is at most `bar`. */
  Crowded,
  Count,
}

@unmanaged export class Swapping {
  energy: Energy;
  design: Scoring;
  /** The first so many runs stay as they are. */
  fixed: i32;
  /** The runs as points of the cube, row by row. They are swapped along. */
  points: Floats;
  /** For each column: its axis, the number of runs that take part, and how many of those share a value. */
  axes: Ints;
  lengths: Ints;
  strides: Ints;
  /** For each column a row of `design.count`: the runs that take part, in the order of their values. */
  order: Ints;
  /** 1 for a power energy with Euclidean distances. Each pair's squared distance and term are then kept, in padded rows. */
  tabulated: i32;
  squares: Floats;
  terms: Floats;
  /** Scratch: four padded rows. */
  trial: Floats;
  heat: f64;
  bar: f64;
  counts: Ints;
  random: Ints;
}

/** The squared distance of a pair that does not count. */
const FAR = 1e100;
/** Ratios within these stay normal numbers through six squarings. */
const LEAST_RATIO = 1e-4, GREATEST_RATIO = 1e3;

@inline function cellAt(blocks: usize, dimension: i32, run: i32, axis: i32): usize {
  return skip(blocks, (run & ~7) * dimension + (axis << 3) + (run & 7));
}

@inline function exchange(a: usize, b: usize): void {
  const kept = load<f64>(a);
  store<f64>(a, load<f64>(b));
  store<f64>(b, kept);
}

@inline function addCount(swapping: Swapping, count: i32, change: i32): void {
  setI32(swapping.counts, count, i32At(swapping.counts, count) + change);
}

/** Fills the tables and counts the crowded pairs. totals[0] gets the sum of the terms, and totals[1] the least squared distance. */
export function tabulatePairs(swapping: Swapping, totals: usize): void {
  const energy = swapping.energy, blocks = swapping.design.blocks, count = swapping.design.count;
  const dimension = energy.dimension, width = (count + 7) & ~7;
  let total = 0.0, least = FAR, crowded = 0;
  for (let i = swapping.fixed; i < count; i++) {
    for (let k = 0; k < width; k++) {
      if (k >= swapping.fixed && k < i) continue;
      const counts = k != i && k < count;
      let square = counts ? 0.0 : FAR;
      for (let axis = 0; counts && axis < dimension; axis++) {
        const gap = min(abs(load<f64>(cellAt(blocks, dimension, i, axis)) - load<f64>(cellAt(blocks, dimension, k, axis))), f64At(energy.caps, axis));
        square += gap * gap;
      }
      let term = max(min(energy.reference / square, GREATEST_RATIO), LEAST_RATIO);
      for (let s = 0; s < energy.squarings; s++) term *= term;
      setF64(swapping.squares, i * width + k, square), setF64(swapping.terms, i * width + k, term);
      if (!counts) continue;
      setF64(swapping.squares, k * width + i, square), setF64(swapping.terms, k * width + i, term);
      total += term, least = min(least, square), crowded += <i32>(square <= swapping.bar);
    }
  }
  setI32(swapping.counts, SwapCount.Crowded, crowded);
  setF64(totals, 0, total), setF64(totals, 1, least);
}

/** What the squared gap to two other runs grows by, if a run goes from x to y. */
@inline function growth(others: v128, x: v128, y: v128, cap: v128): v128 {
  const before = f64x2.pmin(f64x2.abs(f64x2.sub(others, x)), cap), after = f64x2.pmin(f64x2.abs(f64x2.sub(others, y)), cap);
  return f64x2.sub(f64x2.mul(after, after), f64x2.mul(before, before));
}

@inline function ratio(reference: v128, square: v128): v128 {
  return f64x2.pmax(f64x2.pmin(f64x2.abs(f64x2.div(reference, square)), f64x2.splat(GREATEST_RATIO)), f64x2.splat(LEAST_RATIO));
}

/** The rise in energy, from the tables. `trial` gets the new squares and terms of i, and then those of j. */
function tabulatedRise(swapping: Swapping, axis: i32, i: i32, j: i32): f64 {
  const energy = swapping.energy, blocks = swapping.design.blocks, dimension = energy.dimension, squarings = energy.squarings;
  const width = (swapping.design.count + 7) & ~7, row = <usize>width << 3, trial = swapping.trial;
  const x = v128.load64_splat(cellAt(blocks, dimension, i, axis)), y = v128.load64_splat(cellAt(blocks, dimension, j, axis));
  const cap = f64x2.splat(f64At(energy.caps, axis)), reference = f64x2.splat(energy.reference);
  const squaresI = skip(swapping.squares, i * width), squaresJ = skip(swapping.squares, j * width);
  const termsI = skip(swapping.terms, i * width), termsJ = skip(swapping.terms, j * width);
  // The distance between i and j does not change, so for now it does not count.
  const square = f64At(squaresI, j), term = f64At(termsI, j), none = f64At(termsI, i);
  setF64(squaresI, j, FAR), setF64(squaresJ, i, FAR), setF64(termsI, j, none), setF64(termsJ, i, none);
  let rise = f64x2.splat(0);
  for (let k = 0; k < width; k += 4) {
    const others = cellAt(blocks, dimension, k, axis), at = <usize>k << 3;
    const low = growth(v128.load(others), x, y, cap), high = growth(v128.load(others, 16), x, y, cap);
    let a = f64x2.add(v128.load(squaresI + at), low), b = f64x2.add(v128.load(squaresI + at, 16), high);
    let c = f64x2.sub(v128.load(squaresJ + at), low), d = f64x2.sub(v128.load(squaresJ + at, 16), high);
    v128.store(trial + at, a), v128.store(trial + at, b, 16), v128.store(trial + 2 * row + at, c), v128.store(trial + 2 * row + at, d, 16);
    a = ratio(reference, a), b = ratio(reference, b), c = ratio(reference, c), d = ratio(reference, d);
    for (let s = 0; s < squarings; s++) a = f64x2.mul(a, a), b = f64x2.mul(b, b), c = f64x2.mul(c, c), d = f64x2.mul(d, d);
    v128.store(trial + row + at, a), v128.store(trial + row + at, b, 16), v128.store(trial + 3 * row + at, c), v128.store(trial + 3 * row + at, d, 16);
    const ofI = f64x2.add(f64x2.sub(a, v128.load(termsI + at)), f64x2.sub(b, v128.load(termsI + at, 16)));
    const ofJ = f64x2.add(f64x2.sub(c, v128.load(termsJ + at)), f64x2.sub(d, v128.load(termsJ + at, 16)));
    rise = f64x2.add(rise, f64x2.add(ofI, ofJ));
  }
  setF64(squaresI, j, square), setF64(squaresJ, i, square), setF64(termsI, j, term), setF64(termsJ, i, term);
  return sumOfLanes(rise);
}

/** Copies a run's new squares and terms into the tables. */
function adopt(swapping: Swapping, run: i32, partner: i32, trial: usize): void {
  const count = swapping.design.count, width = (count + 7) & ~7, squares = swapping.squares, terms = swapping.terms, bar = swapping.bar;
  let crowded = 0;
  for (let k = 0; k < count; k++) {
    if (k == run || k == partner) continue;
    const square = f64At(trial, k), term = f64At(trial, width + k);
    crowded += <i32>(square <= bar) - <i32>(f64At(squares, run * width + k) <= bar);
    setF64(squares, run * width + k, square), setF64(squares, k * width + run, square);
    setF64(terms, run * width + k, term), setF64(terms, k * width + run, term);
  }
  addCount(swapping, SwapCount.Crowded, crowded);
}

/** A run's energy with all but itself and its partner, if it had this value. */
function energyWith(swapping: Swapping, run: i32, partner: i32, axis: i32, value: f64): f64 {
  const design = swapping.design;
  readPoint(design.blocks, swapping.energy.dimension, run, design.point);
  setF64(design.point, axis, value);
  pairTerms(swapping.energy, design.blocks, design.count, design.charges, design.point, 1, design.terms);
  setF64(design.terms, run, 0), setF64(design.terms, partner, 0);
  return sumOfTerms(design.terms, design.count);
}

/** Swaps the values of these two ranks if Metropolis's rule agrees. Returns 1 if it did. */
export function trySwap(swapping: Swapping, column: i32, first: i32, second: i32): i32 {
  const design = swapping.design, dimension = swapping.energy.dimension, axis = i32At(swapping.axes, column);
  const order = swapping.order + (<usize>(column * design.count) << 2), i = i32At(order, first), j = i32At(order, second);
  const cellI = cellAt(design.blocks, dimension, i, axis), cellJ = cellAt(design.blocks, dimension, j, axis);
  const x = load<f64>(cellI), y = load<f64>(cellJ);
  if (x == y) return 0;
  addCount(swapping, SwapCount.Judged, 1);
  const rise = swapping.tabulated
    ? tabulatedRise(swapping, axis, i, j)
    : energyWith(swapping, i, j, axis, y) - energyWith(swapping, i, j, axis, x) + (energyWith(swapping, j, i, axis, x) - energyWith(swapping, j, i, axis, y));
  if (!accepts(swapping.random, rise, swapping.heat)) return 0;
  if (swapping.tabulated) {
    adopt(swapping, i, j, swapping.trial);
    adopt(swapping, j, i, skip(swapping.trial, 2 * ((design.count + 7) & ~7)));
  }
  exchange(cellI, cellJ);
  exchange(skip(swapping.points, i * dimension + axis), skip(swapping.points, j * dimension + axis));
  setI32(order, first, j), setI32(order, second, i);
  addCount(swapping, SwapCount.Made, 1);
  return 1;
}

/** Tries up to so many random swaps in the first `columns` columns, and returns their number. It stops once no pair is crowded. */
export function trySwaps(swapping: Swapping, columns: i32, most: i32): i32 {
  const random = swapping.random;
  for (let tried = 1; tried <= most; tried++) {
    const column = below(random, columns), length = i32At(swapping.lengths, column);
    const apart = 1 + (<i32>min(<f64>i32At(swapping.strides, column) / (1 - uniform(random)), 1e9) - 1) % (length - 1);
    const first = below(random, length - apart);
    if (trySwap(swapping, column, first, first + apart) && swapping.tabulated && i32At(swapping.counts, SwapCount.Crowded) == 0) return tried;
  }
  return most;
}
