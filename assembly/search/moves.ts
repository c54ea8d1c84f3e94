// The kinds of move that annealing tries. Each changes the restorer's `point` in place.
import { Field, isAbsent, snap } from "../region/axes";
import { sumOfLanes } from "../base/lanes";
import { copy, f64At, i32At, setF64, skip, splatAt } from "../base/memory";
import { bytesOfPairs, setInPair } from "../base/pairs";
import { below, signed, uniform } from "../base/random";
import { Chain, Restorer } from "../records";
import { axisOf, loosen } from "../region/project";

/** One coordinate moves, a discrete one by at least a cell, and a few others may give way to the rules. */
@inline export function moveOneAxis(restorer: Restorer, chain: Chain, step: f64): void {
  const random = chain.random, point = restorer.point, give = restorer.give, count = chain.movableCount;
  for (let at: usize = 0, bytes = bytesOfPairs(restorer.dimension); at < bytes; at += 16) v128.store(give + at, f64x2.splat(0));
  let driven = false;
  for (let tries = 0; tries < count; tries++) {
    const j = i32At(chain.movable, below(random, count)), u = f64At(point, j), extent = f64At(restorer.extent, j);
    if (u < f64At(restorer.absent, j)) continue;
    setInPair(give, j, extent);
    if (!driven) {
      const cells = f64At(axisOf(restorer, j), Field.Cells), move = step * signed(random) * extent;
      setInPair(point, j, u + (cells > 0 && move != 0 && abs(move) * cells < 1 ? copysign(1 / cells, move) : move));
      driven = true;
    }
    if (uniform(random) < 0.4) break;
  }
}

export function moveAllAxes(restorer: Restorer, chain: Chain, step: f64): void {
  loosen(restorer);
  const length = step / sqrt(<f64>chain.movableCount);
  for (let i = 0; i < chain.movableCount; i++) {
    const j = i32At(chain.movable, i);
    setInPair(restorer.point, j, f64At(restorer.point, j) + length * signed(chain.random) * f64At(restorer.give, j));
  }
}

/** Along the line between two points of the design, which follows a thin region. */
export function moveAlongRegion(restorer: Restorer, chain: Chain, step: f64): void {
  const dimension = restorer.dimension, free = chain.count - chain.fixed;
  const from = skip(chain.points, (chain.fixed + below(chain.random, free)) * dimension);
  const to = skip(chain.points, (chain.fixed + below(chain.random, free)) * dimension);
  const length = step * uniform(chain.random);
  loosen(restorer);
  for (let j = 0; j < dimension; j++) {
    if (f64At(restorer.give, j) > 0) setInPair(restorer.point, j, f64At(restorer.point, j) + length * (f64At(to, j) - f64At(from, j)));
  }
}

/** Down the slope of a power energy: away from the other points, each in proportion to its term. `place` is current's. */
export function moveWithForce(restorer: Restorer, chain: Chain, terms: usize, step: f64): void {
  const dimension = restorer.dimension, force = restorer.delta;
  loosen(restorer);
  let length = 0.0;
  for (let j = 0; j < dimension; j++) {
    const x = splatAt(chain.place, j);
    let a = f64x2.splat(0), b = a;
    for (let first = 0, block = skip(chain.blocks, j << 3); first < chain.count; first += 8, block = skip(block, dimension << 3)) {
      const term = skip(terms, first);
      a = f64x2.add(a, f64x2.mul(v128.load(term), f64x2.sub(x, v128.load(block))));
      b = f64x2.add(b, f64x2.mul(v128.load(term, 16), f64x2.sub(x, v128.load(block, 16))));
      a = f64x2.add(a, f64x2.mul(v128.load(term, 32), f64x2.sub(x, v128.load(block, 32))));
      b = f64x2.add(b, f64x2.mul(v128.load(term, 48), f64x2.sub(x, v128.load(block, 48))));
    }
    const part = sumOfLanes(f64x2.add(a, b)) * f64At(chain.factors, j) * f64At(restorer.give, j);
    setF64(force, j, part);
    length += part * part;
  }
  if (!(length > 0)) return;
  const scale = (step * uniform(chain.random)) / sqrt(length);
  for (let j = 0; j < dimension; j++) setInPair(restorer.point, j, f64At(restorer.point, j) + scale * f64At(force, j) * f64At(restorer.give, j));
}

/** A discrete variable takes a random value, an optional one comes or goes, or one takes another's place. */
export function changeDiscrete(restorer: Restorer, chain: Chain): void {
  const random = chain.random, candidate = restorer.point;
  const j = i32At(chain.discrete, below(random, chain.discreteCount));
  const axis = axisOf(restorer, j), u = f64At(candidate, j), absent = f64At(axis, Field.Absent);
  const comes = isAbsent(axis, u), goes = !comes && absent > 0 && (f64At(axis, Field.Cells) == 0 || uniform(random) < 0.5);
  setF64(candidate, j, snap(axis, goes ? 0 : absent + (1 - absent) * uniform(random)));
  if ((comes || goes) && uniform(random) < 0.7) {
    for (let tries = 0; tries < 2 * chain.discreteCount; tries++) {
      const k = i32At(chain.discrete, below(random, chain.discreteCount)), other = axisOf(restorer, k);
      if (k == j || f64At(other, Field.Absent) == 0 || isAbsent(other, f64At(candidate, k)) == comes) continue;
      setF64(candidate, j, snap(axis, f64At(candidate, k)));
      setF64(candidate, k, snap(other, u));
      break;
    }
  }
  loosen(restorer);
  if (f64At(axis, Field.Cells) > 0) setF64(restorer.give, j, 0);
}

/** To a random point of the pool, which may lie in another piece of the region. Returns its log density. */
export function jump(restorer: Restorer, chain: Chain): f64 {
  const index = below(chain.random, chain.poolCount);
  copy(restorer.point, skip(chain.pool, index * restorer.dimension), restorer.dimension);
  return f64At(chain.poolDensities, index);
}
