// The criteria that are sums over pairs of points, as energies to be made small.
import { expLanes, logLanes, powLanes, sumOfLanes } from "../base/lanes";
import { f64At, Floats, i32At, Ints, setF64, skip, splatAt } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, measureBlock, readPoint, storeBlock } from "./blocks";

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
  /** Two numbers an axis. */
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

@inline function cappedDistance(energy: Energy, pair: usize, point: usize): v128 {
  let sum = f64x2.splat(0);
  for (let axis = 0; axis < energy.dimension; axis++) {
    const difference = gap(energy, pair, axis, point);
    sum = f64x2.add(sum, f64x2.mul(difference, difference));
  }
  return sum;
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
    if (energy.plain) {
      measureBlock(block, dimension, point);
      a = lanes01, b = lanes23, c = lanes45, d = lanes67;
    } else if (energy.order != 2) {
      a = distanceOfOrder(energy, block, point), b = distanceOfOrder(energy, block + 16, point);
      c = distanceOfOrder(energy, block + 32, point), d = distanceOfOrder(energy, block + 48, point);
    } else {
      a = cappedDistance(energy, block, point), b = cappedDistance(energy, block + 16, point);
      c = cappedDistance(energy, block + 32, point), d = cappedDistance(energy, block + 48, point);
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
        let e = gap(energy, block, axis, point), f = gap(energy, block + 16, axis, point);
        let g = gap(energy, block + 32, axis, point), h = gap(energy, block + 48, axis, point);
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

/** Σ over projections of (size^(1/order)/distance)^power (Draguljić, Santner and Dean 2012, equation 3). */
function projectionTerms(energy: Energy, blocks: usize, count: i32, point: usize, terms: usize): void {
  const dimension = energy.dimension, order = energy.order, exponent = energy.power / order;
  const subsets = energy.subsets, powers = energy.scratch, tiny = f64x2.splat(TINY);
  for (let first = 0; first < count; first += 2) {
    const pair = skip(blocks, (first & ~7) * dimension + (first & 7));
    for (let axis = 0; axis < dimension; axis++) {
      const x = gap(energy, pair, axis, point);
      v128.store(skip(powers, axis << 1), order == 2 ? f64x2.mul(x, x) : order == 1 ? x : powLanes(x, order));
    }
    let total = f64x2.splat(0);
    for (let at = 0; at < energy.subsetsLength; ) {
      const size = i32At(subsets, at++);
      let sum = tiny;
      for (const end = at + size; at < end; at++) sum = f64x2.add(sum, v128.load(skip(powers, i32At(subsets, at) << 1)));
      const ratio = f64x2.div(f64x2.splat(size), sum);
      total = f64x2.add(total, exponent == 0.5 ? f64x2.sqrt(ratio) : exponent == 1 ? ratio : powLanes(ratio, exponent));
    }
    v128.store(skip(terms, first), f64x2.pmin(total, f64x2.splat(1 / TINY)));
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
