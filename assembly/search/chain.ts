// A design that is being annealed, as its energy sees it. A point may be read one past its end, where the factor is 0.
import { axisAt, positionOf } from "../region/axes";
import { writePoint } from "../distances/blocks";
import { designEnergy, pairTerms, sumOfTerms } from "../distances/energy";
import { f64At, i32At, setF64 } from "../base/memory";
import { bytesOfPairs, setInPair } from "../base/pairs";
import { Chain, Cube, Energy } from "../records";
import { roughEnergy, roughen, showRoughly } from "./singles";

/** Sets `place` to a point's coordinates in the energy. */
@inline export function locate(cube: Cube, chain: Chain, point: usize): void {
  const place = chain.place, factors = chain.factors, bytes = bytesOfPairs(cube.dimension);
  let at: usize = 0;
  do v128.store(place + at, f64x2.mul(v128.load(point + at), v128.load(factors + at)));
  while ((at += 16) < bytes);
  for (let d = 0; d < chain.discreteCount; d++) {
    const j = i32At(chain.discrete, d);
    setInPair(place, j, positionOf(cube, axisAt(cube, j), f64At(point, j)) * f64At(factors, j));
  }
}

/** Makes the energy see point i at `place`. */
export function showPlace(chain: Chain, dimension: i32, i: i32): void {
  writePoint(chain.blocks, dimension, i, chain.place);
  if (chain.rough.inUse) showRoughly(chain, dimension, i);
}

export function show(cube: Cube, chain: Chain, i: i32, point: usize): void {
  locate(cube, chain, point);
  showPlace(chain, cube.dimension, i);
}

@inline export function chargeAt(chain: Chain, logDensity: f64): f64 {
  return chain.chargePower == 0 ? 1 : Math.exp(max(-100.0, min(100.0, chain.chargePower * (logDensity - chain.topDensity))));
}

/** The energy that point i would have at `point`. Leaves its coordinates in `place`, and a power energy's terms in `terms`. */
@inline export function energyAt(cube: Cube, energy: Energy, chain: Chain, i: i32, point: usize, logDensity: f64, terms: usize): f64 {
  locate(cube, chain, point);
  setF64(chain.work, 0, f64At(chain.work, 0) + 1);
  if (chain.rough.inUse) return roughEnergy(energy, chain, i);
  pairTerms(energy, chain.blocks, chain.count, chain.charges, chain.place, chargeAt(chain, logDensity), terms);
  setInPair(terms, i, 0);
  return sumOfTerms(terms, chain.count);
}

/** `designEnergy` of a chain. It also settles whether single precision will do until the next call. */
export function chainEnergy(energy: Energy, chain: Chain, totals: usize): void {
  designEnergy(energy, chain.blocks, chain.count, chain.fixed, chain.charges, chain.place, chain.terms, chain.energies, totals);
  roughen(energy, chain);
}
