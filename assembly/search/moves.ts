// The kinds of move that annealing tries. Each changes the projection's `point` in place.
import { sumOfLanes } from "../base/lanes";
import { copy, f64At, i32At, setF64, skip, splatAt } from "../base/memory";
import { bytesOfPairs, setInPair } from "../base/pairs";
import { below, signed, uniform } from "../base/random";
import { Field, isAbsent, snap } from "../region/axes";
import { axisOf, freeAxes, Projection } from "../region/project";
import { Chain } from "./state";

/** One coordinate moves, a discrete one by at least a cell, and a few others are freed to meet the rules. */
@inline export function moveOneAxis(projection: Projection, chain: Chain, step: f64): void {
  const random = chain.random, point = projection.point, freeExtent = projection.freeExtent, count = chain.movableCount;
  for (let at: usize = 0, bytes = bytesOfPairs(projection.dimension); at < bytes; at += 16) v128.store(freeExtent + at, f64x2.splat(0));
  let driven = false;
  for (let tries = 0; tries < count; tries++) {
    const j = i32At(chain.movable, below(random, count)), u = f64At(point, j), extent = f64At(projection.extent, j);
    if (u < f64At(projection.absent, j)) continue;
    setInPair(freeExtent, j, extent);
    if (!driven) {
      const cells = f64At(axisOf(projection, j), Field.Cells), move = step * signed(random) * extent;
      setInPair(point, j, u + (cells > 0 && move != 0 && abs(move) * cells < 1 ? copysign(1 / cells, move) : move));
      driven = true;
    }
    if (uniform(random) < 0.4) break;
  }
}

export function moveAllAxes(projection: Projection, chain: Chain, step: f64): void {
  freeAxes(projection);
  const length = step / sqrt(<f64>chain.movableCount);
  for (let i = 0; i < chain.movableCount; i++) {
    const j = i32At(chain.movable, i);
    setInPair(projection.point, j, f64At(projection.point, j) + length * signed(chain.random) * f64At(projection.freeExtent, j));
  }
}

/** Along the line between two points of the design, which follows a thin region. */
export function moveAlongRegion(projection: Projection, chain: Chain, step: f64): void {
  const dimension = projection.dimension, free = chain.count - chain.fixed;
  const from = skip(chain.points, (chain.fixed + below(chain.random, free)) * dimension);
  const to = skip(chain.points, (chain.fixed + below(chain.random, free)) * dimension);
  const length = step * uniform(chain.random);
  freeAxes(projection);
  for (let j = 0; j < dimension; j++) {
    if (f64At(projection.freeExtent, j) > 0) setInPair(projection.point, j, f64At(projection.point, j) + length * (f64At(to, j) - f64At(from, j)));
  }
}

/** A point that is inactive on the axis pushes no other along it. */
function pushOfActive(chain: Chain, dimension: i32, terms: usize, j: i32): f64 {
  let push = 0.0;
  for (let i = 0; i < chain.count; i++) {
    const other = f64At(chain.blocks, (i & ~7) * dimension + (j << 3) + (i & 7));
    if (other >= 0) push += f64At(terms, i) * (f64At(chain.place, j) - other);
  }
  return push;
}

/** Down the slope of a power energy: away from the other points, each in proportion to its term. `place` is current's. */
export function moveWithForce(projection: Projection, chain: Chain, terms: usize, step: f64): void {
  const dimension = projection.dimension, force = projection.delta;
  freeAxes(projection);
  let length = 0.0;
  for (let j = 0; j < dimension; j++) {
    const x = splatAt(chain.place, j), axis = axisOf(projection, j);
    const mayBeInactive = f64At(axis, Field.Inactive) > 0 || f64At(axis, Field.AbsentPosition) != 0;
    let a = f64x2.splat(0), b = a;
    if (mayBeInactive) a = f64x2.replace_lane(a, 0, pushOfActive(chain, dimension, terms, j));
    else for (let first = 0, block = skip(chain.blocks, j << 3); first < chain.count; first += 8, block = skip(block, dimension << 3)) {
      const term = skip(terms, first);
      a = f64x2.add(a, f64x2.mul(v128.load(term), f64x2.sub(x, v128.load(block))));
      b = f64x2.add(b, f64x2.mul(v128.load(term, 16), f64x2.sub(x, v128.load(block, 16))));
      a = f64x2.add(a, f64x2.mul(v128.load(term, 32), f64x2.sub(x, v128.load(block, 32))));
      b = f64x2.add(b, f64x2.mul(v128.load(term, 48), f64x2.sub(x, v128.load(block, 48))));
    }
    const part = sumOfLanes(f64x2.add(a, b)) * f64At(chain.factors, j) * f64At(projection.freeExtent, j);
    setF64(force, j, part);
    length += part * part;
  }
  if (!(length > 0)) return;
  const scale = (step * uniform(chain.random)) / sqrt(length);
  for (let j = 0; j < dimension; j++) setInPair(projection.point, j, f64At(projection.point, j) + scale * f64At(force, j) * f64At(projection.freeExtent, j));
}

/** Where a variable is active is up to the run's branch. */
@inline function mayToggle(axis: usize): bool {
  return f64At(axis, Field.Absent) > 0 && f64At(axis, Field.Inactive) == 0;
}

/** A discrete variable takes a random value, an optional one comes or goes, or one takes another's place. */
export function changeDiscrete(projection: Projection, chain: Chain): void {
  const random = chain.random, candidate = projection.point;
  const index = below(random, chain.changeableCount), j = i32At(chain.changeable, index);
  const axis = axisOf(projection, j), u = f64At(candidate, j), absent = f64At(axis, Field.Absent);
  const toggles = index < chain.evenCount && mayToggle(axis), wasAbsent = isAbsent(axis, u);
  const comes = toggles && wasAbsent, goes = toggles && !wasAbsent && (f64At(axis, Field.Cells) == 0 || uniform(random) < 0.5);
  if (comes || !wasAbsent) setF64(candidate, j, snap(axis, goes ? 0 : absent + (1 - absent) * uniform(random)));
  if ((comes || goes) && uniform(random) < 0.7) {
    for (let tries = 0; tries < 2 * chain.evenCount; tries++) {
      const k = i32At(chain.changeable, below(random, chain.evenCount)), other = axisOf(projection, k);
      if (k == j || !mayToggle(other) || isAbsent(other, f64At(candidate, k)) == comes) continue;
      setF64(candidate, j, snap(axis, f64At(candidate, k)));
      setF64(candidate, k, snap(other, u));
      break;
    }
  }
  freeAxes(projection);
  if (f64At(axis, Field.Cells) > 0) setF64(projection.freeExtent, j, 0);
}

/** To a random point of point i's part of the pool, which may lie in another piece of the region. Returns its log density. */
export function jump(projection: Projection, chain: Chain, i: i32): f64 {
  const index = i32At(chain.poolParts, 2 * i) + below(chain.random, i32At(chain.poolParts, 2 * i + 1));
  copy(projection.point, skip(chain.pool, index * projection.dimension), projection.dimension);
  return f64At(chain.poolDensities, index);
}
