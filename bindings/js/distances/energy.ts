import { type Energy, EnergyKind, type Scoring } from "../../records.js";
import { lanes, measureBlock, pointIn, readPoint, square } from "./blocks.js";

const TINY = 1e-200;

function gap(energy: Energy, blocks: Float64Array, first: number, axis: number, point: Float64Array): number {
  if (energy.neutrals[axis] > 0 && Math.min(blocks[first + 8 * axis], point[axis]) < -2 * energy.caps[axis])
    return energy.neutrals[axis];
  const difference = Math.abs(blocks[first + 8 * axis] - point[axis]);
  return (difference < energy.caps[axis] ? difference : energy.caps[axis]) + energy.offsets[axis];
}

function distanceOfOrder(energy: Energy, blocks: Float64Array, first: number, point: Float64Array): number {
  const { dimension, order, exponents } = energy;
  let mean = 0;
  for (let axis = 0; axis < dimension; axis++) {
    if (exponents[axis] === 0) continue;
    const x = gap(energy, blocks, first, axis, point);
    mean += exponents[axis] * (order === 0 ? Math.log(x) : raise(x, order));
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
  const { dimension, squarings, plain, order } = energy;
  let ceiling = 1e100;
  for (let i = 0; i < squarings; i++) ceiling = Math.sqrt(ceiling);
  const floor = 1 / ceiling;
  const reference = energy.reference / charge;
  for (let first = 0; first < count; first += 8) {
    if (plain) measureBlock(blocks, first * dimension, dimension, point, 0);
    for (let lane = 0; lane < 8; lane++) {
      let distance = plain
        ? lanes[lane]
        : order === 2
          ? 0
          : distanceOfOrder(energy, blocks, first * dimension + lane, point);
      for (let axis = 0; !plain && order === 2 && axis < dimension; axis++) {
        distance += square(gap(energy, blocks, first * dimension + lane, axis, point));
      }
      let term = reference / (distance * charges[first + lane]);
      term = term < floor ? floor : term > ceiling ? ceiling : term;
      for (let i = 0; i < squarings; i++) term *= term;
      terms[first + lane] = term;
    }
  }
}

function productTerms(energy: Energy, blocks: Float64Array, count: number, point: Float64Array, terms: Float64Array) {
  const { dimension, plain, exponents } = energy;
  for (let i = 0; i < count; i += 4) {
    const first = pointIn(dimension, i);
    let a = 1;
    let b = 1;
    let c = 1;
    let d = 1;
    for (let axis = 0, at = first; axis < dimension; axis++, at += 8) {
      if (plain) {
        const x = point[axis];
        a *= blocks[at] - x;
        b *= blocks[at + 1] - x;
        c *= blocks[at + 2] - x;
        d *= blocks[at + 3] - x;
      } else {
        a *= raise(gap(energy, blocks, first, axis, point), exponents[axis]);
        b *= raise(gap(energy, blocks, first + 1, axis, point), exponents[axis]);
        c *= raise(gap(energy, blocks, first + 2, axis, point), exponents[axis]);
        d *= raise(gap(energy, blocks, first + 3, axis, point), exponents[axis]);
      }
    }
    terms[i] = 1 / (a * a + TINY);
    terms[i + 1] = 1 / (b * b + TINY);
    terms[i + 2] = 1 / (c * c + TINY);
    terms[i + 3] = 1 / (d * d + TINY);
  }
}

const raise = (x: number, y: number): number => (y === 1 ? x : y === 2 ? x * x : y === 0.5 ? Math.sqrt(x) : x ** y);

function projectionTerms(
  energy: Energy,
  blocks: Float64Array,
  count: number,
  point: Float64Array,
  terms: Float64Array,
) {
  const { dimension, order, subsets, subsetsLength, scratch: powers } = energy;
  const exponent = energy.power / order;
  for (let i = 0; i < count; i++) {
    const first = pointIn(dimension, i);
    for (let axis = 0; axis < dimension; axis++) powers[axis] = raise(gap(energy, blocks, first, axis, point), order);
    let total = 0;
    for (let at = 0; at < subsetsLength; ) {
      const size = subsets[at++];
      let sum = TINY;
      for (const end = at + size; at < end; at++) sum += powers[subsets[at]];
      total += raise(size / sum, exponent);
    }
    terms[i] = Math.min(total, 1 / TINY);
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
