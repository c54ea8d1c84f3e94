import { type Chain, Field, type Projection } from "../../records.js";
import { below, signed, uniform } from "../base/random.js";
import { copy } from "../base/rows.js";
import { isAbsent, snap } from "../region/axes.js";
import { freeAxes } from "../region/project.js";

export function moveOneAxis(
  { dimension, axes, point, freeExtent, extent, absent }: Projection,
  chain: Chain,
  step: number,
): void {
  const { random, movable, movableCount } = chain;
  for (let j = 0; j < dimension; j++) freeExtent[j] = 0;
  let driven = false;
  for (let tries = 0; tries < movableCount; tries++) {
    const j = movable[below(random, movableCount)];
    if (point[j] < absent[j]) continue;
    freeExtent[j] = extent[j];
    if (!driven) {
      const cells = axes[j * Field.Count + Field.Cells];
      const move = step * signed(random) * freeExtent[j];
      point[j] += cells > 0 && Math.abs(move) * cells < 1 ? Math.sign(move) / cells : move;
      driven = true;
    }
    if (uniform(random) < 0.4) break;
  }
}

export function moveAllAxes(projection: Projection, chain: Chain, step: number): void {
  const { random, movable, movableCount } = chain;
  const { point, freeExtent } = projection;
  freeAxes(projection);
  const length = step / Math.sqrt(movableCount);
  for (let i = 0; i < movableCount; i++) point[movable[i]] += length * signed(random) * freeExtent[movable[i]];
}

export function moveAlongRegion(projection: Projection, chain: Chain, step: number): void {
  const { dimension, point, freeExtent } = projection;
  const { random, points, count, fixed } = chain;
  const from = (fixed + below(random, count - fixed)) * dimension;
  const to = (fixed + below(random, count - fixed)) * dimension;
  const length = step * uniform(random);
  freeAxes(projection);
  for (let j = 0; j < dimension; j++) if (freeExtent[j] > 0) point[j] += length * (points[to + j] - points[from + j]);
}

export function moveWithForce(projection: Projection, chain: Chain, terms: Float64Array, step: number): void {
  const { dimension, axes, point, freeExtent, delta: force } = projection;
  const { blocks, count, place, factors } = chain;
  freeAxes(projection);
  let length = 0;
  for (let j = 0; j < dimension; j++) {
    const x = place[j];
    let a = 0;
    let b = 0;
    const axis = j * Field.Count;
    const mayBeInactive = axes[axis + Field.Inactive] > 0 || axes[axis + Field.AbsentPosition] !== 0;
    for (let i = 0; mayBeInactive && i < count; i++) {
      const other = blocks[(i & ~7) * dimension + 8 * j + (i & 7)];
      if (other >= 0) a += terms[i] * (x - other);
    }
    for (let first = 0, block = 8 * j; !mayBeInactive && first < count; first += 8, block += 8 * dimension) {
      for (let lane = 0; lane < 8; lane += 2) {
        a += terms[first + lane] * (x - blocks[block + lane]);
        b += terms[first + lane + 1] * (x - blocks[block + lane + 1]);
      }
    }
    force[j] = (a + b) * factors[j] * freeExtent[j];
    length += force[j] * force[j];
  }
  if (!(length > 0)) return;
  const scale = (step * uniform(chain.random)) / Math.sqrt(length);
  for (let j = 0; j < dimension; j++) point[j] += scale * force[j] * freeExtent[j];
}

const mayToggle = (axes: Float64Array, axis: number): boolean =>
  axes[axis + Field.Absent] > 0 && axes[axis + Field.Inactive] === 0;

export function changeDiscrete(
  projection: Projection,
  { random, changeable, changeableCount, evenCount }: Chain,
): void {
  const { axes, point, freeExtent } = projection;
  const index = below(random, changeableCount);
  const j = changeable[index];
  const axis = j * Field.Count;
  const u = point[j];
  const absent = axes[axis + Field.Absent];
  const toggles = index < evenCount && mayToggle(axes, axis);
  const comes = toggles && u < absent;
  const goes = toggles && u >= absent && (axes[axis + Field.Cells] === 0 || uniform(random) < 0.5);
  if (comes || u >= absent) point[j] = snap(axes, axis, goes ? 0 : absent + (1 - absent) * uniform(random));
  if ((comes || goes) && uniform(random) < 0.7) {
    for (let tries = 0; tries < 2 * evenCount; tries++) {
      const k = changeable[below(random, evenCount)];
      const other = k * Field.Count;
      if (k === j || !mayToggle(axes, other) || isAbsent(axes, other, point[k]) === comes) continue;
      point[j] = snap(axes, axis, point[k]);
      point[k] = snap(axes, other, u);
      break;
    }
  }
  freeAxes(projection);
  if (axes[axis + Field.Cells] > 0) freeExtent[j] = 0;
}

export function jump({ dimension, point }: Projection, chain: Chain, i: number): number {
  const index = chain.poolParts[2 * i] + below(chain.random, chain.poolParts[2 * i + 1]);
  copy(point, 0, chain.pool, index * dimension, dimension);
  return chain.poolDensities[index];
}
