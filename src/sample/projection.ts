// Feasible points by projection, for few evaluations and for parts of a region that have no volume.
import { RuleKind } from "../../bindings/records.js";
import { clamp, indicesWhere } from "../base/points.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { joinLinearised, type Linearised, Projector } from "../problem/projector.js";
import { type Evaluated, evaluate } from "../problem/region.js";
import { cellCount, isContinuous } from "../problem/variables.js";
import { multiply, seekFeasible } from "./newton.js";
import type { Search } from "./search.js";
import { Polytope } from "./walks/polytope.js";

/** Points of the linear rules' polytope. Those that are feasible are kept, and the others returned. */
async function scatter(search: Search, count: number): Promise<Evaluated> {
  const { job, compiled, space } = search;
  const points = await new Polytope(job.core, space, space.inner).sample(job, job.random.fork(), Math.ceil(count));
  const tried = await evaluate(job.core, compiled.region, space.lift(points));
  if (tried.feasible().count > 0) search.add("rejection", tried.feasible());
  return tried.take(indicesWhere(tried.count, (i) => !tried.isFeasible(i) && tried.isDefined(i)));
}

/** Newton's method from the starts, a few at a time, until `enough` arrive or the evaluations are spent. */
async function seek(
  search: Search,
  projector: Projector,
  starts: Evaluated,
  enough: number,
  evaluations: number,
): Promise<Linearised> {
  const { job } = search;
  const [stop, few] = [
    job.evaluations + evaluations,
    clamp(Math.floor(evaluations / 40 / (projector.measured.length + 3)), 1, 256),
  ];
  let arrived = projector.withKnownSlopes(starts.first(0));
  for (let first = 0; first < starts.count && arrived.at.count < enough && !job.shouldStopSearching(); first += few) {
    if (job.evaluations >= stop && search.found.count + arrived.at.count > 0) break;
    const more = await seekFeasible(
      job,
      projector,
      starts.take(indicesWhere(starts.count, (i) => i >= first && i < first + few)),
    );
    arrived = joinLinearised(arrived, more);
  }
  return arrived;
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
  const arrived = await seek(search, projector, starts, Math.max(search.n / 2, 16) - search.found.count, evaluations);
  const parents = joinLinearised(known, arrived);
  search.add(
    "projection",
    await multiply(job, compiled, projector, job.random.fork(), parents, Math.ceil(count) + search.known.count),
  );
}

/** A rule such as `flag == 1 or x == 0` leaves parts with no volume, which only a projection can land on. */
export async function drawThinParts(search: Search): Promise<void> {
  const { job, compiled } = search;
  const extent = compiled.cube.variables.map((variable) => (cellCount(variable) === 0 ? 1 : 0));
  const starts = await scatter(search, Math.min(1000, search.share / 50));
  const { at } = await seek(
    search,
    new Projector(job, compiled, { extent }),
    starts,
    Infinity,
    Math.min(search.share / 4, 100_000),
  );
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
