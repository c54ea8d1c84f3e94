// The criteria that are sums over pairs of points, as energies to be made small.
import { expLanes, logLanes, powLanes, sumOfLanes } from "../base/lanes";
import { f64At, Floats, i32At, Ints, setF64, skip, splatAt } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, measureBlock, readPoint, setLanes, storeBlock } from "./blocks";

export const enum EnergyKind { Power, Product, Projections }

@unmanaged export class Energy {
  kind: i32;
  dimension: i32;
  /** 1 if no axis has a cap, an offset or an exponent, which allows a shorter loop. */
  plain: i32;
  /** On each axis, the gap between two points is min(|Δ|, cap) + offset. */
  caps: Floats;
  offsets: Floats;
  /** Where this is above 0, it is the gap of every pair with an inactive point. Such a point lies more than twice the cap below 0. */
  neutrals: Floats;
  /** Product: each gap's exponent. Power: its share in the mean, unless the order is 2. */
  exponents: Floats;
  /** Power: a pair's term is (reference/d²)^(2^squarings). */
  reference: f64;
  squarings: i32;
  /** Projections: for each, its size and then its axes. */
  subsets: Ints;
  subsetsLength: i32;
  /** The order of the distance, and for projections μ of the average reciprocal distance. */
  order: f64;
  power: f64;
  /** Eight numbers an axis. */
  scratch: Floats;
}

/** Points in an energy's coordinates, each with a charge and a score. Arrays of one number a point are padded to whole blocks. */
@unmanaged export class Scoring {
  count: i32;
  blocks: Floats;
  charges: Floats;
  scores: Floats;
  /** Scratch: a term for each point, and one point. */
  terms: Floats;
  point: Floats;
}

/** Added to divisors, so that points that coincide have a huge energy and not an infinite one. */
const TINY = 1e-200;

/** |Δ| on one axis, held to the axis's cap (two levels are equally far apart) and raised by its offset. */
@inline function gap(energy: Energy, pair: usize, axis: i32, point: usize): v128 {
  const others = v128.load(skip(pair, axis << 3)), x = splatAt(point, axis), cap = splatAt(energy.caps, axis);
  const plain = f64x2.add(f64x2.pmin(f64x2.abs(f64x2.sub(others, x)), cap), splatAt(energy.offsets, axis));
  if (f64At(energy.neutrals, axis) == 0) return plain;
  return v128.bitselect(splatAt(energy.neutrals, axis), plain, f64x2.lt(f64x2.pmin(others, x), f64x2.mul(cap, f64x2.splat(-2))));
}

/** The gaps of a whole block on one axis go to `lanes`. */
@inline function gapLanes(energy: Energy, block: usize, axis: i32, point: usize): void {
  if (f64At(energy.neutrals, axis) != 0) {
    setLanes(gap(energy, block, axis, point), gap(energy, block + 16, axis, point), gap(energy, block + 32, axis, point), gap(energy, block + 48, axis, point));
    return;
  }
  const own = skip(block, axis << 3), x = splatAt(point, axis);
  let a = f64x2.abs(f64x2.sub(v128.load(own), x)), b = f64x2.abs(f64x2.sub(v128.load(own, 16), x));
  let c = f64x2.abs(f64x2.sub(v128.load(own, 32), x)), d = f64x2.abs(f64x2.sub(v128.load(own, 48), x));
  const cap = splatAt(energy.caps, axis), offset = splatAt(energy.offsets, axis);
  a = f64x2.pmin(a, cap), b = f64x2.pmin(b, cap), c = f64x2.pmin(c, cap), d = f64x2.pmin(d, cap);
  setLanes(f64x2.add(a, offset), f64x2.add(b, offset), f64x2.add(c, offset), f64x2.add(d, offset));
}

/** As `measureBlock`, with the gaps. */
@inline function measureGaps(energy: Energy, block: usize, point: usize): void {
  let a = f64x2.splat(0), b = a, c = a, d = a;
  for (let axis = 0, dimension = energy.dimension; axis < dimension; axis++) {
    gapLanes(energy, block, axis, point);
    a = f64x2.add(a, f64x2.mul(lanes01, lanes01)), b = f64x2.add(b, f64x2.mul(lanes23, lanes23));
    c = f64x2.add(c, f64x2.mul(lanes45, lanes45)), d = f64x2.add(d, f64x2.mul(lanes67, lanes67));
  }
  setLanes(a, b, c, d);
}

/** The square of (mean gap^s)^(1/s), or for s = 0 of the geometric mean (Huang, Joseph and Ray 2021, equation 14). */
function distanceOfOrder(energy: Energy, pair: usize, point: usize): v128 {
  const order = energy.order;
  let mean = f64x2.splat(0);
  for (let axis = 0; axis < energy.dimension; axis++) {
    if (f64At(energy.exponents, axis) == 0) continue;
    const x = gap(energy, pair, axis, point);
    mean = f64x2.add(mean, f64x2.mul(order == 0 ? logLanes(x) : powLanes(x, order), splatAt(energy.exponents, axis)));
  }
  return order == 0 ? expLanes(f64x2.add(mean, mean)) : powLanes(mean, 2 / order);
}

/** (reference/(d²·charges))^(2^squarings), kept within 1e-100 and 1e100: subnormal numbers are slow. */
function powerTerms(energy: Energy, blocks: usize, count: i32, charges: usize, point: usize, charge: f64, terms: usize): void {
  const dimension = energy.dimension, squarings = energy.squarings;
  let limit = 1e100;
  for (let i = 0; i < squarings; i++) limit = sqrt(limit);
  const ceiling = f64x2.splat(limit), floor = f64x2.splat(1 / limit);
  const reference = f64x2.splat(energy.reference / charge);
  for (let first = 0; first < count; first += 8) {
    const block = skip(blocks, first * dimension), other = skip(charges, first);
    let a: v128, b: v128, c: v128, d: v128;
    if (energy.order == 2) {
      if (energy.plain) measureBlock(block, dimension, point);
      else measureGaps(energy, block, point);
      a = lanes01, b = lanes23, c = lanes45, d = lanes67;
    } else {
      a = distanceOfOrder(energy, block, point), b = distanceOfOrder(energy, block + 16, point);
      c = distanceOfOrder(energy, block + 32, point), d = distanceOfOrder(energy, block + 48, point);
    }
    a = f64x2.pmin(f64x2.pmax(f64x2.div(reference, f64x2.mul(a, v128.load(other))), floor), ceiling);
    b = f64x2.pmin(f64x2.pmax(f64x2.div(reference, f64x2.mul(b, v128.load(other, 16))), floor), ceiling);
    c = f64x2.pmin(f64x2.pmax(f64x2.div(reference, f64x2.mul(c, v128.load(other, 32))), floor), ceiling);
    d = f64x2.pmin(f64x2.pmax(f64x2.div(reference, f64x2.mul(d, v128.load(other, 48))), floor), ceiling);
    for (let i = 0; i < squarings; i++) a = f64x2.mul(a, a), b = f64x2.mul(b, b), c = f64x2.mul(c, c), d = f64x2.mul(d, d);
    storeBlock(skip(terms, first), a, b, c, d);
  }
}

@inline function inverseSquare(x: v128, one: v128, tiny: v128): v128 {
  return f64x2.div(one, f64x2.add(f64x2.mul(x, x), tiny));
}

/** MaxPro's 1/∏ gap^(2·exponent) (Joseph, Gul and Ba 2015 and 2020). */
function productTerms(energy: Energy, blocks: usize, count: i32, point: usize, terms: usize): void {
  const dimension = energy.dimension, one = f64x2.splat(1), tiny = f64x2.splat(TINY);
  for (let first = 0; first < count; first += 8) {
    let block = skip(blocks, first * dimension);
    let a = one, b = one, c = one, d = one;
    if (energy.plain) {
      for (let axis = 0; axis < dimension; axis++, block += 64) {
        const x = splatAt(point, axis);
        a = f64x2.mul(a, f64x2.sub(v128.load(block), x));
        b = f64x2.mul(b, f64x2.sub(v128.load(block, 16), x));
        c = f64x2.mul(c, f64x2.sub(v128.load(block, 32), x));
        d = f64x2.mul(d, f64x2.sub(v128.load(block, 48), x));
      }
    } else {
      for (let axis = 0; axis < dimension; axis++) {
        gapLanes(energy, block, axis, point);
        let e = lanes01, f = lanes23, g = lanes45, h = lanes67;
        const exponent = f64At(energy.exponents, axis);
        if (exponent != 1) e = powLanes(e, exponent), f = powLanes(f, exponent), g = powLanes(g, exponent), h = powLanes(h, exponent);
        a = f64x2.mul(a, e), b = f64x2.mul(b, f), c = f64x2.mul(c, g), d = f64x2.mul(d, h);
      }
    }
    storeBlock(
      skip(terms, first),
      inverseSquare(a, one, tiny), inverseSquare(b, one, tiny), inverseSquare(c, one, tiny), inverseSquare(d, one, tiny),
    );
  }
}

/** Raises the eight `lanes` to a power, by squaring where that is whole. */
@inline function raiseLanes(exponent: f64): void {
  let a = lanes01, b = lanes23, c = lanes45, d = lanes67;
  if (exponent == 0.5) setLanes(f64x2.sqrt(a), f64x2.sqrt(b), f64x2.sqrt(c), f64x2.sqrt(d));
  else if (exponent != floor(exponent) || exponent > 1e6) setLanes(powLanes(a, exponent), powLanes(b, exponent), powLanes(c, exponent), powLanes(d, exponent));
  else {
    const whole = <i32>exponent;
    for (let bit = 30 - clz(whole); bit >= 0; bit--) {
      a = f64x2.mul(a, a), b = f64x2.mul(b, b), c = f64x2.mul(c, c), d = f64x2.mul(d, d);
      if ((whole >> bit) & 1) a = f64x2.mul(a, lanes01), b = f64x2.mul(b, lanes23), c = f64x2.mul(c, lanes45), d = f64x2.mul(d, lanes67);
    }
    setLanes(a, b, c, d);
  }
}

/** Σ over projections of (size^(1/order)/distance)^power (Draguljić, Santner and Dean 2012, equation 3). */
function projectionTerms(energy: Energy, blocks: usize, count: i32, point: usize, terms: usize): void {
  const dimension = energy.dimension, exponent = energy.power / energy.order;
  const subsets = energy.subsets, length = energy.subsetsLength, powers = energy.scratch;
  const tiny = f64x2.splat(TINY), huge = f64x2.splat(1 / TINY);
  const isWholeSpace = energy.order == 2 && length == dimension + 1 && i32At(subsets, 0) == dimension;
  for (let first = 0; first < count; first += 8) {
    const block = skip(blocks, first * dimension);
    if (isWholeSpace && energy.plain) measureBlock(block, dimension, point);
    else if (isWholeSpace) measureGaps(energy, block, point);
    else for (let axis = 0; axis < dimension; axis++) {
      gapLanes(energy, block, axis, point);
      raiseLanes(energy.order);
      storeBlock(skip(powers, axis << 3), lanes01, lanes23, lanes45, lanes67);
    }
    let e = f64x2.splat(0), f = e, g = e, h = e;
    for (let at = 0; at < length; ) {
      const size = i32At(subsets, at++), sizes = f64x2.splat(size), end = at + size;
      let a = tiny, b = tiny, c = tiny, d = tiny;
      if (isWholeSpace) a = f64x2.add(a, lanes01), b = f64x2.add(b, lanes23), c = f64x2.add(c, lanes45), d = f64x2.add(d, lanes67);
      else for (; at < end; at++) {
        const own = skip(powers, i32At(subsets, at) << 3);
        a = f64x2.add(a, v128.load(own)), b = f64x2.add(b, v128.load(own, 16));
        c = f64x2.add(c, v128.load(own, 32)), d = f64x2.add(d, v128.load(own, 48));
      }
      at = end;
      setLanes(f64x2.div(sizes, a), f64x2.div(sizes, b), f64x2.div(sizes, c), f64x2.div(sizes, d));
      raiseLanes(exponent);
      e = f64x2.add(e, lanes01), f = f64x2.add(f, lanes23), g = f64x2.add(g, lanes45), h = f64x2.add(h, lanes67);
    }
    storeBlock(skip(terms, first), f64x2.pmin(e, huge), f64x2.pmin(f, huge), f64x2.pmin(g, huge), f64x2.pmin(h, huge));
  }
}

/** The energy between one point and each point of a set. Only the power energy reads charges. */
export function pairTerms(energy: Energy, blocks: usize, count: i32, charges: usize, point: usize, charge: f64, terms: usize): void {
  if (energy.kind == EnergyKind.Power) powerTerms(energy, blocks, count, charges, point, charge, terms);
  else if (energy.kind == EnergyKind.Product) productTerms(energy, blocks, count, point, terms);
  else projectionTerms(energy, blocks, count, point, terms);
  for (let i = count; i & 7; i++) setF64(terms, i, 0);
}

export function sumOfTerms(terms: usize, count: i32): f64 {
  let a = f64x2.splat(0), b = a;
  for (const end = skip(terms, count); terms < end; terms += 64) {
    a = f64x2.add(a, f64x2.add(v128.load(terms), v128.load(terms, 16)));
    b = f64x2.add(b, f64x2.add(v128.load(terms, 32), v128.load(terms, 48)));
  }
  return sumOfLanes(f64x2.add(a, b));
}

/**
 * Scores the points from `fixed` on by their energy with all the others. totals[0] gets the sum and
 * totals[1] the largest term, over the pairs that are not both fixed.
 */
export function designEnergy(energy: Energy, design: Scoring, fixed: i32, totals: usize): void {
  const blocks = design.blocks, count = design.count, charges = design.charges;
  const point = design.point, terms = design.terms, energies = design.scores;
  let total = 0.0, top = f64x2.splat(0);
  for (let i = fixed; i < count; i++) {
    readPoint(blocks, energy.dimension, i, point);
    pairTerms(energy, blocks, i, charges, point, f64At(charges, i), terms);
    const sum = sumOfTerms(terms, i);
    total += sum;
    for (let j = 0; j < i; j += 2) {
      const term = v128.load(skip(terms, j));
      top = f64x2.pmax(top, term);
      v128.store(skip(energies, j), f64x2.add(v128.load(skip(energies, j)), term));
    }
    setF64(energies, i, sum);
  }
  setF64(totals, 0, total);
  setF64(totals, 1, max(f64x2.extract_lane(top, 0), f64x2.extract_lane(top, 1)));
}

/**
 * Four numbers name two spans of points: rows from and to, and columns from and to, where the columns start a block.
 * Each row is paired with each column, or only with those before it if it is among them. totals[0] grows by the
 * terms times both points' `scores`, and totals[1] to the largest term.
 */
export function sumSpans(energy: Energy, design: Scoring, spans: usize, count: i32, totals: usize): void {
  const dimension = energy.dimension, weights = design.scores, point = design.point, terms = design.terms;
  let total = 0.0, top = splatAt(totals, 1), otherTop = top;
  for (let at = 0; at < count << 2; at += 4) {
    const first = i32At(spans, at + 2), end = i32At(spans, at + 3), columns = skip(design.blocks, first * dimension);
    for (let i = i32At(spans, at); i < i32At(spans, at + 1); i++) {
      const length = (i >= first && i < end ? i : end) - first;
      readPoint(design.blocks, dimension, i, point);
      pairTerms(energy, columns, length, design.charges, point, 1, terms);
      let a = f64x2.splat(0), b = a;
      for (let j = 0; j < length; j += 4) {
        const own = skip(weights, first + j), c = v128.load(skip(terms, j)), d = v128.load(skip(terms, j), 16);
        a = f64x2.add(a, f64x2.mul(c, v128.load(own))), b = f64x2.add(b, f64x2.mul(d, v128.load(own, 16)));
        top = f64x2.pmax(top, c), otherTop = f64x2.pmax(otherTop, d);
      }
      total += f64At(weights, i) * sumOfLanes(f64x2.add(a, b));
    }
  }
  top = f64x2.pmax(top, otherTop);
  setF64(totals, 0, f64At(totals, 0) + total);
  setF64(totals, 1, max(f64x2.extract_lane(top, 0), f64x2.extract_lane(top, 1)));
}
