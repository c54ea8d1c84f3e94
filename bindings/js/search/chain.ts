import { type Chain, type Cube, type Energy, EnergyKind, Field, TIED } from "../../records.js";
import { writePoint } from "../distances/blocks.js";
import { designEnergy, pairTerms, sumOfTerms } from "../distances/energy.js";
import { positionOf } from "../region/axes.js";

export function locate(
  cube: Cube,
  { place, factors, discrete, discreteCount }: Chain,
  points: Float64Array,
  at: number,
): void {
  for (let j = 0; j < cube.dimension; j++) place[j] = points[at + j] * factors[j];
  for (let d = 0; d < discreteCount; d++) {
    const j = discrete[d];
    place[j] = positionOf(cube, j * Field.Count, points[at + j]) * factors[j];
  }
}

export function show(cube: Cube, chain: Chain, i: number, points: Float64Array, at: number): void {
  locate(cube, chain, points, at);
  writePoint(chain.blocks, cube.dimension, i, chain.place);
}

export const chargeAt = ({ chargePower, topDensity }: Chain, logDensity: number): number =>
  chargePower === 0 ? 1 : Math.exp(Math.max(-100, Math.min(100, chargePower * (logDensity - topDensity))));

export function gap(difference: number, cap: number, offset: number): number {
  const size = Math.abs(difference);
  return (size < cap ? size : cap) + offset;
}

export const term = (product: number): number => 1 / (product * product + 1e-200);

/** As `energyInSingles`, it sums the terms as it goes. */
function productEnergy(
  { dimension, plain, caps, offsets }: Energy,
  { blocks, count, place }: Chain,
  own: number,
): number {
  let sum = 0;
  for (let i = 0; i < count; i += 4) {
    let a = 1;
    let b = 1;
    let c = 1;
    let d = 1;
    for (let axis = 0, at = (i & ~7) * dimension + (i & 7); axis < dimension; axis++, at += 8) {
      const x = place[axis];
      if (plain) {
        a *= blocks[at] - x;
        b *= blocks[at + 1] - x;
        c *= blocks[at + 2] - x;
        d *= blocks[at + 3] - x;
      } else {
        const cap = caps[axis];
        const offset = offsets[axis];
        a *= gap(blocks[at] - x, cap, offset);
        b *= gap(blocks[at + 1] - x, cap, offset);
        c *= gap(blocks[at + 2] - x, cap, offset);
        d *= gap(blocks[at + 3] - x, cap, offset);
      }
    }
    if (i !== (own & ~3) && i + 4 <= count) sum += term(a) + term(b) + (term(c) + term(d));
    else {
      if (i !== own) sum += term(a);
      if (i + 1 !== own && i + 1 < count) sum += term(b);
      if (i + 2 !== own && i + 2 < count) sum += term(c);
      if (i + 3 !== own && i + 3 < count) sum += term(d);
    }
  }
  return sum;
}

/** The energy that point i would have at `place`. */
export function energyAtPlace(
  energy: Energy,
  chain: Chain,
  i: number,
  logDensity: number,
  terms: Float64Array,
): number {
  chain.work[0]++;
  if (chain.singles.inUse) return productEnergy(energy, chain, i);
  pairTerms(energy, chain.blocks, chain.count, chain.charges, chain.place, chargeAt(chain, logDensity), terms);
  terms[i] = 0;
  return sumOfTerms(terms, chain.count);
}

export function chainEnergy(energy: Energy, chain: Chain, totals: Float64Array): void {
  const { count, fixed, energies } = chain;
  designEnergy(energy, chain.scoring, fixed, totals);
  chain.singles.inUse = Number(
    energy.kind === EnergyKind.Product &&
      energy.exponents.every((exponent) => exponent === 1) &&
      energy.neutrals.every((neutral) => neutral === 0) &&
      energies.subarray(fixed, count).every((own) => own < TIED),
  );
}
