import { type Energy, EnergyKind, type Scoring } from "../../records.js";
import { lanes, measureBlock, pointIn, readPoint, square } from "./blocks.js";

const TINY = 1e-200;

const held = (x: number, floor: number, ceiling: number): number => (x < floor ? floor : x > ceiling ? ceiling : x);

/** `**` is slow even for a small whole power. */
function raise(x: number, y: number): number {
  if (y === 0.5) return Math.sqrt(x);
  if (y === 2) return x * x;
  if (y !== (y & 63)) return x ** y;
  let power = 1;
  for (let k = 0; k < y; k++) power *= x;
  return power;
}

/** Axis by axis, so that each axis's cap and offset are read once: the gaps of a block go to `scratch`. */
function measureGaps(
  { dimension, caps, offsets, neutrals, scratch }: Energy,
  blocks: Float64Array,
  block: number,
  point: Float64Array,
): void {
  for (let axis = 0, at = 0; axis < dimension; axis++) {
    const x = point[axis];
    const cap = caps[axis];
    const offset = offsets[axis];
    const end = at + 8;
    if (cap === Infinity) for (; at < end; at++) scratch[at] = Math.abs(blocks[block + at] - x) + offset;
    else
      for (; at < end; at++) {
        const other = blocks[block + at];
        const isNeutral = neutrals[axis] > 0 && Math.min(other, x) < -2 * cap;
        scratch[at] = isNeutral ? neutrals[axis] : Math.min(Math.abs(other - x), cap) + offset;
      }
  }
}

function distanceOfOrder({ dimension, order, exponents, scratch: gaps }: Energy, lane: number): number {
  let mean = 0;
  for (let axis = 0, at = lane; axis < dimension; axis++, at += 8) {
    if (order === 2) mean += square(gaps[at]);
    else if (exponents[axis] !== 0)
      mean += exponents[axis] * (order === 0 ? Math.log(gaps[at]) : raise(gaps[at], order));
  }
  return order === 0 ? Math.exp(2 * mean) : raise(mean, 2 / order);
}

function powerTerms(
  energy: Energy,
  blocks: Float64Array,
  count: number,
  charges: Float64Array,
  point: Float64Array,
  charge: number,
  terms: Float64Array,
): void {
  const { dimension, squarings, plain } = energy;
  let ceiling = 1e100;
  for (let i = 0; i < squarings; i++) ceiling = Math.sqrt(ceiling);
  const floor = 1 / ceiling;
  const reference = energy.reference / charge;
  for (let first = 0; first < count; first += 8) {
    if (plain) measureBlock(blocks, first * dimension, dimension, point, 0);
    else {
      measureGaps(energy, blocks, first * dimension, point);
      for (let lane = 0; lane < 8; lane++) lanes[lane] = distanceOfOrder(energy, lane);
    }
    // Four terms are squared side by side, since each squaring waits for the one before.
    for (let lane = 0, i = first; lane < 8; lane += 4, i += 4) {
      let a = held(reference / (lanes[lane] * charges[i]), floor, ceiling);
      let b = held(reference / (lanes[lane + 1] * charges[i + 1]), floor, ceiling);
      let c = held(reference / (lanes[lane + 2] * charges[i + 2]), floor, ceiling);
      let d = held(reference / (lanes[lane + 3] * charges[i + 3]), floor, ceiling);
      for (let k = 0; k < squarings; k++) {
        a *= a;
        b *= b;
        c *= c;
        d *= d;
      }
      terms[i] = a;
      terms[i + 1] = b;
      terms[i + 2] = c;
      terms[i + 3] = d;
    }
  }
}

function productTerms(energy: Energy, blocks: Float64Array, count: number, point: Float64Array, terms: Float64Array) {
  const { dimension, plain, exponents, scratch: gaps } = energy;
  for (let i = 0; i < count; i += 4) {
    let a = 1;
    let b = 1;
    let c = 1;
    let d = 1;
    if (plain) {
      for (let axis = 0, at = pointIn(dimension, i); axis < dimension; axis++, at += 8) {
        const x = point[axis];
        a *= blocks[at] - x;
        b *= blocks[at + 1] - x;
        c *= blocks[at + 2] - x;
        d *= blocks[at + 3] - x;
      }
    } else {
      if ((i & 7) === 0) measureGaps(energy, blocks, i * dimension, point);
      for (let axis = 0, at = i & 7; axis < dimension; axis++, at += 8) {
        const exponent = exponents[axis];
        a *= exponent === 1 ? gaps[at] : gaps[at] ** exponent;
        b *= exponent === 1 ? gaps[at + 1] : gaps[at + 1] ** exponent;
        c *= exponent === 1 ? gaps[at + 2] : gaps[at + 2] ** exponent;
        d *= exponent === 1 ? gaps[at + 3] : gaps[at + 3] ** exponent;
      }
    }
    terms[i] = 1 / (a * a + TINY);
    terms[i + 1] = 1 / (b * b + TINY);
    terms[i + 2] = 1 / (c * c + TINY);
    terms[i + 3] = 1 / (d * d + TINY);
  }
}

function projectionTerms(
  energy: Energy,
  blocks: Float64Array,
  count: number,
  point: Float64Array,
  terms: Float64Array,
) {
  const { dimension, order, subsets, subsetsLength, scratch: powers } = energy;
  const exponent = energy.power / order;
  const isWholeSpace = energy.plain && subsetsLength === dimension + 1 && subsets[0] === dimension;
  for (let first = 0; isWholeSpace && first < count; first += 8) {
    measureBlock(blocks, first * dimension, dimension, point, 0);
    for (let lane = 0; lane < 8; lane++)
      terms[first + lane] = held(raise(dimension / (TINY + lanes[lane]), exponent), 0, 1 / TINY);
  }
  for (let i = 0; !isWholeSpace && i < count; i += 2) {
    if ((i & 7) === 0) {
      measureGaps(energy, blocks, i * dimension, point);
      for (let at = 0; at < 8 * dimension; at++) powers[at] = raise(powers[at], order);
    }
    let total = 0;
    let next = 0;
    for (let at = 0; at < subsetsLength; ) {
      const size = subsets[at++];
      let a = TINY;
      let b = TINY;
      for (const end = at + size; at < end; at++) {
        const own = 8 * subsets[at] + (i & 7);
        a += powers[own];
        b += powers[own + 1];
      }
      total += raise(size / a, exponent);
      next += raise(size / b, exponent);
    }
    terms[i] = held(total, 0, 1 / TINY);
    terms[i + 1] = held(next, 0, 1 / TINY);
  }
}

export function pairTerms(
  energy: Energy,
  blocks: Float64Array,
  count: number,
  charges: Float64Array,
  point: Float64Array,
  charge: number,
  terms: Float64Array,
): void {
  if (energy.kind === EnergyKind.Power) powerTerms(energy, blocks, count, charges, point, charge, terms);
  else if (energy.kind === EnergyKind.Product) productTerms(energy, blocks, count, point, terms);
  else projectionTerms(energy, blocks, count, point, terms);
  for (let i = count; i & 7; i++) terms[i] = 0;
}

export function sumOfTerms(terms: Float64Array, count: number): number {
  let a = 0;
  let b = 0;
  for (let i = 0; i < count; i += 2) {
    a += terms[i];
    b += terms[i + 1];
  }
  return a + b;
}

export function designEnergy(energy: Energy, design: Scoring, fixed: number, totals: Float64Array): void {
  const { blocks, count, charges, point, terms, scores: energies } = design;
  let total = 0;
  let top = 0;
  for (let i = fixed; i < count; i++) {
    readPoint(blocks, energy.dimension, i, point);
    pairTerms(energy, blocks, i, charges, point, charges[i], terms);
    energies[i] = sumOfTerms(terms, i);
    total += energies[i];
    for (let j = 0; j < i; j++) {
      if (terms[j] > top) top = terms[j];
      energies[j] += terms[j];
    }
  }
  totals[0] = total;
  totals[1] = top;
}

export function sumSpans(
  energy: Energy,
  design: Scoring,
  spans: Int32Array,
  count: number,
  totals: Float64Array,
): void {
  const { blocks, charges, point, terms, scores: weights } = design;
  let total = 0;
  let top = totals[1];
  for (let at = 0; at < 4 * count; at += 4) {
    const first = spans[at + 2];
    const end = spans[at + 3];
    const columns = blocks.subarray(first * energy.dimension);
    for (let i = spans[at]; i < spans[at + 1]; i++) {
      const length = (i >= first && i < end ? i : end) - first;
      readPoint(blocks, energy.dimension, i, point);
      pairTerms(energy, columns, length, charges, point, 1, terms);
      let sum = 0;
      for (let j = 0; j < length; j++) {
        sum += terms[j] * weights[first + j];
        if (terms[j] > top) top = terms[j];
      }
      total += weights[i] * sum;
    }
  }
  totals[0] += total;
  totals[1] = top;
}
