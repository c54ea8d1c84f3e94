// Finding feasible points with few evaluations, by following the margins' slopes.
import type { Job } from "../base/job.js";
import { clamp, indicesWhere, type Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import { RowSet } from "../base/row-set.js";
import { greedyChooser } from "../measure/greedy.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { joinLinearised, type Linearised, type Projector, takeLinearised } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";

const MOST_ITERATIONS = 12;

/** Newton's method from each start, with fresh slopes every few steps. Returns the points that arrive. */
export async function seekFeasible(job: Job, projector: Projector, starts: Evaluated): Promise<Linearised> {
  let arrived = projector.withKnownSlopes(starts.first(0));
  let seekers = starts;
  for (let iteration = 0; iteration < MOST_ITERATIONS && seekers.count > 0 && !job.shouldStopSearching(); iteration++) {
    const from = seekers;
    const landed = await projector.land(await projector.linearise(from), from.points, true);
    const fresh = takeLinearised(
      landed,
      indicesWhere(from.count, (i) => landed.at.isFeasible(i)),
    );
    arrived = joinLinearised(arrived, fresh);
    const goesOn = (i: number) =>
      !landed.at.isFeasible(i) &&
      landed.at.isDefined(i) &&
      landed.at.points.row(i).some((u, j) => u !== from.points.row(i)[j]);
    seekers = landed.at.take(indicesWhere(from.count, goesOn));
  }
  return arrived;
}

/** Steps from random known points: towards or away from another, and a little aside. */
function steps(
  { cube }: CompiledProblem,
  { extent }: Projector,
  random: Random,
  points: Points,
  count: number,
  boldness: number,
) {
  const parents = Array.from({ length: count }, () => random.below(points.count));
  const targets = points.take(parents);
  for (let i = 0; i < count; i++) {
    const [target, other] = [targets.row(i), points.row(random.below(points.count))];
    // Where even steps between known points fail, the region is in pieces or curved, and they get shorter too.
    const share = (Math.min(0.7, 10 * boldness) + boldness) * random.next() - boldness;
    for (const [j, isFree] of cube.freeAxesAt(target).entries()) {
      if (isFree && extent[j] > 0)
        target[j] +=
          share * (other[j] - target[j]) + 0.1 * boldness * Math.max(boldness, 0.1) * (2 * random.next() - 1);
    }
  }
  return { parents, targets };
}

/** More feasible points from a few, until there are `count` distinct ones or no new one turns up. */
export async function multiply(
  job: Job,
  compiled: CompiledProblem,
  projector: Projector,
  random: Random,
  first: Linearised,
  count: number,
): Promise<Evaluated> {
  const { core } = job;
  const seen = new RowSet(compiled.cube.dimension);
  // Steps that end in the same corner differ only by rounding.
  const fresh = (all: Linearised) =>
    takeLinearised(
      all,
      indicesWhere(
        all.at.count,
        (i) => all.at.isFeasible(i) && seen.add(all.at.points.row(i).map((u) => Math.round(u * 1e12))),
      ),
    );
  let known = fresh(first);
  let boldness = 0.3;
  for (let barren = 0; known.at.count > 0 && known.at.count < count && barren < 30 && !job.shouldStopSearching(); ) {
    const { points } = known.at;
    const size = Math.min(Math.max(points.count >> 1, 4), Math.max(count - points.count, 4), job.evaluationsLeft);
    // Of several steps for each evaluation, those are taken that end furthest from the known points.
    const { parents, targets } = steps(compiled, projector, random, points, 8 * size, boldness);
    const aimed = projector.aim(takeLinearised(known, parents), targets);
    const latest = points.slice(Math.max(points.count - 500, 0));
    const picks = await core.scopeAsync(() =>
      greedyChooser(core, latest.concat(aimed)).pausing(
        () => job.pause(),
        latest.count + size,
        indicesWhere(latest.count, () => true),
      ),
    );
    const chosen = Array.from(picks.subarray(latest.count), (pick) => pick - latest.count);

    const landed = await projector.land(
      takeLinearised(
        known,
        chosen.map((i) => parents[i]),
      ),
      aimed.take(chosen),
    );
    const children = fresh(landed);
    known = joinLinearised(known, children);
    barren = children.at.count > 0 ? 0 : barren + 1;
    boldness = Math.min(
      1,
      boldness * (chosen.length === 0 ? 1.5 : clamp(landed.at.feasible().count / chosen.length / 0.8, 0.5, 1.3)),
    );
  }
  return known.at;
}
