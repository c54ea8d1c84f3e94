// A design that is being annealed, as its energy sees it. A point may be read one past its end, where the factor is 0.
import { f64At, i32At, setF64 } from "../base/memory";
import { bytesOfPairs, setInPair } from "../base/pairs";
import { writePoint } from "../distances/blocks";
import { designEnergy, Energy, pairTerms, sumOfTerms } from "../distances/energy";
import { axisAt, Cube, positionOf } from "../region/axes";
import { copyToSingles, energyInSingles, showInSingles } from "./singles";
import { Chain } from "./state";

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
  if (chain.singles.inUse) showInSingles(chain, dimension, i);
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
  if (chain.singles.inUse) return energyInSingles(energy, chain, i);
  pairTerms(energy, chain.blocks, chain.count, chain.charges, chain.place, chargeAt(chain, logDensity), terms);
  setInPair(terms, i, 0);
  return sumOfTerms(terms, chain.count);
}

/** `designEnergy` of a chain. It also settles whether single precision will do until the next call. */
export function chainEnergy(energy: Energy, chain: Chain, totals: usize): void {
  designEnergy(energy, chain.scoring, chain.fixed, totals);
  copyToSingles(energy, chain);
}
