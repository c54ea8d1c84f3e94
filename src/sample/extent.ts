import { INACTIVE_POSITION } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { indicesUpTo, indicesWhere } from "../base/points.js";
import { type PointSource, partsOf } from "../base/source.js";
import { bestOf } from "../numeric/vectors.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Projector } from "../problem/projector.js";
import { type Evaluated, isOfPolytope } from "../problem/region.js";
import { isContinuous, isFixed } from "../problem/variables.js";

/** A failed push shrinks its step fourfold, so a dozen failures end it. This leaves room for many more gains. */
const MOST_PUSHES = 60;
/** A push that gains less than this share of the extent is the last. */
const SETTLED = 1e-7;

/** Along each axis, how far apart the points are at most. Inactive positions do not count. */
export function widthsOf(points: PointSource): number[] {
  const { dimension } = points;
  const [low, high] = [Infinity, -Infinity].map((start) => new Float64Array(dimension).fill(start));
  for (const [, { data }] of partsOf(points)) {
    for (let at = 0; at < data.length; at += dimension) {
      for (let axis = 0; axis < dimension; axis++) {
        if (data[at + axis] === INACTIVE_POSITION) continue;
        if (data[at + axis] < low[axis]) low[axis] = data[at + axis];
        if (data[at + axis] > high[axis]) high[axis] = data[at + axis];
      }
    }
  }
  return Array.from(high, (most, axis) => Math.max(most - low[axis], 0));
}

/** Whether the linear analysis has found the region's extent already, so that it is the cube's. */
export const fillsCube = ({ region, cube }: CompiledProblem): boolean =>
  region.rules.every(isOfPolytope) && cube.variables.every((variable) => isContinuous(variable) || isFixed(variable));

/**
 * Feasible points at each variable's extremes. The outermost candidates are pushed further by projected
 * gradient steps, sliding along the constraints that they meet. It is a local search, so it starts several times.
 */
export async function extremePoints(
  job: Job,
  compiled: CompiledProblem,
  candidates: Evaluated,
  starts: number,
): Promise<Evaluated> {
  const extent = widthsOf(candidates.points).map((width) => Math.max(width, 1e-3));
  const projector = new Projector(job, compiled, { extent, rounds: job.capped ? 3 : 8 });
  const { cube } = compiled;
  // Each start is the outermost of its own share of the candidates.
  const outermost = (axis: number, sign: number, start: number) => {
    const heightOf = (k: number) => sign * candidates.points.data[(start + k * starts) * cube.dimension + axis];
    return start + starts * bestOf(Math.ceil((candidates.count - start) / starts), heightOf, -Infinity);
  };
  const shares = indicesUpTo(Math.min(starts, candidates.count));
  const pushes = indicesWhere(cube.dimension, (axis) => projector.extent[axis] > 0).flatMap((axis) =>
    [-1, 1].flatMap((sign) => shares.map((start) => ({ axis, sign, index: outermost(axis, sign, start), step: 0.3 }))),
  );
  let best = await projector.linearise(candidates.take(pushes.map(({ index }) => index)));

  for (let round = 0; round < MOST_PUSHES && !job.shouldStopSearching(); round++) {
    const { points } = best.at;
    const hasRoom = (i: number) => {
      const { axis, sign } = pushes[i];
      const atEnd = pushes.some(
        (other, k) => other.axis === axis && other.sign === sign && cube.isAtEnd(axis, sign, points.row(k)[axis]),
      );
      return !atEnd && cube.freeAxesAt(points.row(i))[axis];
    };
    const active = indicesWhere(pushes.length, (i) => pushes[i].step > SETTLED && hasRoom(i));
    if (active.length === 0) break;
    const from = best.take(active);
    const targets = points.take(active);
    for (const [row, i] of active.entries())
      targets.row(row)[pushes[i].axis] += pushes[i].sign * pushes[i].step * projector.extent[pushes[i].axis];
    const landed = await projector.land(from, targets);

    const gained = indicesWhere(active.length, (row) => {
      const push = pushes[active[row]];
      const shift = landed.at.points.row(row)[push.axis] - from.at.points.row(row)[push.axis];
      const gain = (push.sign * shift) / projector.extent[push.axis];
      const isGain = landed.at.isFeasible(row) && gain > 0;
      push.step = !isGain ? push.step / 4 : gain < SETTLED ? 0 : Math.min(2 * push.step, 8);
      return isGain;
    });
    const moved = await projector.linearise(landed.at.take(gained));
    const order = indicesUpTo(pushes.length);
    for (const [k, row] of gained.entries()) order[active[row]] = pushes.length + k;
    best = best.concat(moved).take(order);
  }
  return best.at;
}
