import { INACTIVE_POSITION, RuleKind } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { indicesWhere } from "../base/points.js";
import { type PointSource, partsOf } from "../base/source.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { joinLinearised, Projector, takeLinearised } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";
import { isContinuous, isFixed } from "../problem/variables.js";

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
  region.rules.every(({ kind, limit }) => kind === RuleKind.Ignored || limit !== undefined) &&
  cube.variables.every((variable) => isContinuous(variable) || isFixed(variable));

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
  const widths = widthsOf(candidates.points);
  const projector = new Projector(job, compiled, {
    extent: widths.map((width) => Math.max(width, 1e-3)),
    rounds: job.capped ? 3 : 8,
  });
  const { dimension } = compiled.cube;
  const pushes = indicesWhere(dimension, (axis) => projector.extent[axis] > 0).flatMap((axis) =>
    [-1, 1].flatMap((sign) =>
      // Each start is the outermost of its own share of the candidates.
      Array.from({ length: Math.min(starts, candidates.count) }, (_, start) => {
        let index = start;
        for (let i = start; i < candidates.count; i += starts) {
          if (
            sign * candidates.points.data[i * dimension + axis] >
            sign * candidates.points.data[index * dimension + axis]
          )
            index = i;
        }
        return { axis, sign, index, step: 0.3 };
      }),
    ),
  );
  let best = await projector.linearise(candidates.take(pushes.map(({ index }) => index)));

  for (let round = 0; round < MOST_PUSHES && !job.shouldStopSearching(); round++) {
    const { points } = best.at;
    const hasRoom = (i: number) => {
      const { axis, sign } = pushes[i];
      const atEnd = pushes.some(
        (other, k) =>
          other.axis === axis && other.sign === sign && compiled.cube.isAtEnd(axis, sign, points.row(k)[axis]),
      );
      return !atEnd && compiled.cube.freeAxesAt(points.row(i))[axis];
    };
    const active = indicesWhere(pushes.length, (i) => pushes[i].step > SETTLED && hasRoom(i));
    if (active.length === 0) break;
    const from = takeLinearised(best, active);
    const targets = points.take(active);
    for (const [row, i] of active.entries())
      targets.row(row)[pushes[i].axis] += pushes[i].sign * pushes[i].step * projector.extent[pushes[i].axis];
    const landed = await projector.land(from, targets);

    const gained = indicesWhere(active.length, (row) => {
      const push = pushes[active[row]];
      const gain =
        (push.sign * (landed.at.points.row(row)[push.axis] - from.at.points.row(row)[push.axis])) /
        projector.extent[push.axis];
      const isGain = landed.at.isFeasible(row) && gain > 0;
      push.step = !isGain ? push.step / 4 : gain < SETTLED ? 0 : Math.min(2 * push.step, 8);
      return isGain;
    });
    const moved = await projector.linearise(landed.at.take(gained));
    const order = pushes.map((_, i) => i);
    for (const [k, row] of gained.entries()) order[active[row]] = pushes.length + k;
    best = takeLinearised(joinLinearised(best, moved), order);
  }
  return best.at;
}
