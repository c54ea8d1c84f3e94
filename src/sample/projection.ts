// Feasible points by projection, for few evaluations and for parts of a region that have no volume.
import { RuleKind } from "../../bindings/records.js";
import { clamp, indicesUpTo } from "../base/points.js";
import { RowSet } from "../base/row-set.js";
import { greedyChooser } from "../measure/greedy.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { type Linearised, Projector } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";
import { cellCount, isContinuous } from "../problem/variables.js";
import type { Search } from "./search.js";
import { Polytope } from "./walks/polytope.js";

/** Newton's method that has not arrived with so many fresh slopes seldom does. */
const MOST_ITERATIONS = 12;
/** A step's boldness starts at a share of the region, and is tuned so that most steps land inside: each costs an evaluation. */
const BOLDNESS = { first: 0.3, landing: 0.8 };
/** Of so many steps for each evaluation, that is taken which ends furthest from so many of the latest points. */
const STEPS = { each: 8, against: 500 };
/** After so many rounds with no new point, the region is taken to have no more. */
const MOST_BARREN_ROUNDS = 30;

/** Points of the linear rules' polytope. Those that are feasible are kept, and the others returned. */
async function scatter(search: Search, count: number): Promise<Evaluated> {
  const { job, space } = search;
  const points = await new Polytope(job, space, job.random.fork()).sample(Math.ceil(count));
  const tried = await space.evaluateLifted(points);
  if (tried.feasible().count > 0) search.add("rejection", tried.feasible());
  return tried.filter((i) => !tried.isFeasible(i) && tried.isDefined(i));
}

/** Newton's method from the starts, a few at a time, until `enough` arrive or the evaluations are spent. */
async function byNewton(search: Search, projector: Projector, starts: Evaluated, enough: number, evaluations: number) {
  const { job } = search;
  const stop = job.evaluations + evaluations;
  const few = clamp(Math.floor(evaluations / 40 / (projector.measured.length + 3)), 1, 256);
  let arrived = projector.withKnownSlopes(starts.first(0));
  for (let first = 0; first < starts.count && arrived.at.count < enough && !job.shouldStopSearching(); first += few) {
    if (job.evaluations >= stop && search.found.count + arrived.at.count > 0) break;
    let seekers = starts.filter((i) => i >= first && i < first + few);
    for (let left = MOST_ITERATIONS; left > 0 && seekers.count > 0 && !job.shouldStopSearching(); left--) {
      const { points } = seekers;
      const landed = await projector.land(await projector.linearise(seekers), points, true);
      const { at } = landed;
      const hasMoved = (i: number) => at.points.row(i).some((u, j) => u !== points.row(i)[j]);
      arrived = arrived.concat(landed.filter((i) => at.isFeasible(i)));
      seekers = at.filter((i) => !at.isFeasible(i) && at.isDefined(i) && hasMoved(i));
    }
  }
  return arrived;
}

/** More feasible points from a few, by steps between them, until there are `count` distinct ones or no new one turns up. */
async function bySteps({ job, compiled }: Search, projector: Projector, first: Linearised, count: number) {
  const { cube } = compiled;
  const random = job.random.fork();
  const seen = new RowSet(cube.dimension);
  // Steps that end in the same corner differ only by rounding.
  const fresh = (all: Linearised) =>
    all.filter((i) => all.at.isFeasible(i) && seen.add(all.at.points.row(i).map((u) => Math.round(u * 1e12))));
  let known = fresh(first);
  let boldness = BOLDNESS.first;

  /** Towards or away from another point, and a little aside. */
  const step = (point: Float64Array, other: Float64Array) => {
    // Where even steps between known points fail, the region is in pieces or curved, and they get shorter too.
    const share = (Math.min(0.7, 10 * boldness) + boldness) * random.next() - boldness;
    const aside = 0.1 * boldness * Math.max(boldness, 0.1);
    for (const [j, isFree] of cube.freeAxesAt(point).entries())
      if (isFree && projector.extent[j] > 0)
        point[j] += share * (other[j] - point[j]) + aside * (2 * random.next() - 1);
  };

  for (let barren = 0; barren < MOST_BARREN_ROUNDS; ) {
    const { points } = known.at;
    if (points.count === 0 || points.count >= count || job.shouldStopSearching()) break;
    const size = Math.min(Math.max(points.count >> 1, 4), Math.max(count - points.count, 4), job.evaluationsLeft);
    const parents = known.take(random.draws(points.count, STEPS.each * size));
    const targets = parents.at.points.copy();
    for (let i = 0; i < targets.count; i++) step(targets.row(i), points.row(random.below(points.count)));
    const aimed = projector.aim(parents, targets);
    const latest = points.slice(Math.max(points.count - STEPS.against, 0));
    const picks = await job.core.scopeAsync(() => {
      const chooser = greedyChooser(job.core, latest.concat(aimed));
      return chooser.pausing(() => job.pause(), latest.count + size, indicesUpTo(latest.count));
    });
    const chosen = picks.subarray(latest.count).map((pick) => pick - latest.count);

    const landed = await projector.land(parents.take(chosen), aimed.take(chosen));
    const children = fresh(landed);
    known = known.concat(children);
    barren = children.at.count > 0 ? 0 : barren + 1;
    const rate = landed.at.feasible().count / chosen.length;
    boldness = Math.min(1, boldness * (chosen.length === 0 ? 1.5 : clamp(rate / BOLDNESS.landing, 0.5, 1.3)));
  }
  return known.at;
}

/** Few evaluations: scattered points, Newton's method from some of them, and then steps between those found. */
export async function drawByProjection(
  search: Search,
  scattered: number,
  evaluations: number,
  count: number,
): Promise<void> {
  const { job, compiled } = search;
  const starts = await scatter(search, scattered);
  if (!search.lacks(count)) return;
  const projector = new Projector(job, compiled);
  const needsSlopes = search.space.isSurface || projector.rounds > 3;
  const known = needsSlopes
    ? await projector.linearise(search.found.first(32))
    : projector.withKnownSlopes(search.found);
  const enough = Math.max(search.n / 2, 16) - search.found.count;
  const parents = known.concat(await byNewton(search, projector, starts, enough, evaluations));
  search.add("projection", await bySteps(search, projector, parents, Math.ceil(count) + search.known.count));
}

/** A rule such as `flag == 1 or x == 0` leaves parts with no volume, which only a projection can land on. */
export async function drawThinParts(search: Search): Promise<void> {
  const { job, compiled } = search;
  const extent = compiled.cube.variables.map((variable) => (cellCount(variable) === 0 ? 1 : 0));
  const starts = await scatter(search, Math.min(1000, search.share / 50));
  const projector = new Projector(job, compiled, { extent });
  const { at } = await byNewton(search, projector, starts, Infinity, Math.min(search.share / 4, 100_000));
  if (at.count > 0) search.add("projection", at);
}

/** Whether a rule with logic, or with a discrete variable in it, can hold a continuous variable at one value. */
export function mayHaveThinParts({ region, cube }: CompiledProblem): boolean {
  const isDiscrete = (axis: number) => !isContinuous(cube.variables[axis]);
  const isRange = (axis: number) => cellCount(cube.variables[axis]) === 0;
  return region.rules.some(
    ({ kind, axes }) =>
      axes.some(isRange) && (kind === RuleKind.Tight || (kind === RuleKind.Inequality && axes.some(isDiscrete))),
  );
}
