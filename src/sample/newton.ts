// Finding feasible points with few evaluations, by following the margins' slopes.
import type { Job } from "../base/job.js";
import { clamp, indicesWhere, Points, RowSet } from "../base/points.js";
import type { Random } from "../base/random.js";
import type { Model } from "../problem/model.js";
import type { Evaluated } from "../problem/region.js";
import { type Modelled, type Projector, takeModelled } from "./projector.js";

const MOST_ITERATIONS = 12;

/** Newton's method from each start, with fresh slopes every few steps. Returns the points that arrive. */
export async function seekFeasible(job: Job, projector: Projector, starts: Evaluated): Promise<Modelled> {
  let arrived: Modelled = { at: starts.first(0), slopes: projector.knownSlopes(0) };
  let seekers = starts;
  for (let iteration = 0; iteration < MOST_ITERATIONS && seekers.count > 0 && !job.shouldStopSearching(); iteration++) {
    const from = seekers;
    const landed = await projector.land(await projector.linearise(from), from.points, true);
    const { at, slopes } = takeModelled(
      landed,
      indicesWhere(from.count, (i) => landed.at.isFeasible(i)),
    );
    arrived = { at: arrived.at.concat(at), slopes: arrived.slopes.concat(slopes) };
    const goesOn = (i: number) =>
      !landed.at.isFeasible(i) &&
      !landed.at.margins.row(i).some(Number.isNaN) &&
      landed.at.points.row(i).some((u, j) => u !== from.points.row(i)[j]);
    seekers = landed.at.take(indicesWhere(from.count, goesOn));
  }
  return arrived;
}

/**
 * More feasible points from a few, until there are `count` distinct ones or no new one turns up. Each is
 * a step from a known point: part of the way to another, and a little aside.
 */
export async function multiply(
  job: Job,
  model: Model,
  projector: Projector,
  random: Random,
  parents: Modelled,
  count: number,
): Promise<Evaluated> {
  const { dimension } = model.cube;
  const seen = new RowSet(dimension);
  const isNew =
    ({ at }: Modelled) =>
    (i: number) =>
      at.isFeasible(i) && seen.add(at.points.data, i * dimension);
  let known = takeModelled(parents, indicesWhere(parents.at.count, isNew(parents)));
  let aside = 0.2;
  for (let barren = 0; known.at.count > 0 && known.at.count < count && barren < 30 && !job.shouldStopSearching(); ) {
    const { points } = known.at;
    const size = Math.min(Math.max(points.count, 8), Math.max(count - points.count, 8), job.evaluationsLeft);
    const from = takeModelled(
      known,
      Array.from({ length: size }, () => random.below(points.count)),
    );
    const targets = new Points(dimension, size);
    for (let i = 0; i < size; i++) {
      const [other, share] = [points.row(random.below(points.count)), 0.6 * random.next()];
      const isFree = model.cube.freeAxesAt(from.at.points.row(i));
      targets
        .row(i)
        .set(
          from.at.points
            .row(i)
            .map((u, j) =>
              isFree[j] && projector.reach[j] > 0
                ? u + share * (other[j] - u) + aside * projector.reach[j] * (2 * random.next() - 1)
                : u,
            ),
        );
    }
    const landed = await projector.land(from, targets);
    const children = takeModelled(landed, indicesWhere(size, isNew(landed)));
    known = { at: known.at.concat(children.at), slopes: known.slopes.concat(children.slopes) };
    barren = children.at.count > 0 ? 0 : barren + 1;
    aside = Math.min(0.5, aside * clamp(landed.at.feasible().count / size / 0.7, 0.3, 1.5));
  }
  return known.at;
}
