import type { Core } from "../../bindings/core.js";
import type { Handles, Shared } from "../../bindings/kernels.js";
import type { Assignment, PointSet, Tree } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { Points } from "../base/points.js";

/** Both ways give the same result to the last bit, so the choice between them is one of speed alone. */
type Way = "scan" | "tree";

// The costs below are in units of work, about a nanosecond. They were fitted to timings on uniform points.

const depthOf = (count: number): number => 32 - Math.clz32(count >> 4);

const scanCost = (count: number, dimension: number): number => 0.14 * count * (dimension + 2);

/** The number of points that a tree looks at grows fast with the dimension. */
function searchCost(count: number, dimension: number, k: number): number {
  let looked = 16 * Math.sqrt(k);
  for (let axis = 0; axis < dimension && looked < count; axis++) looked *= 1.65;
  return 10 * depthOf(count) + scanCost(Math.min(looked, 1.3 * count), dimension);
}

/** A tree pays once the queries have saved more than it takes to build. */
const fasterWay = (count: number, saving: number): Way => (saving > 8 * count * depthOf(count) ? "tree" : "scan");

const wayToNeighbours = ({ count, dimension }: Points, queries: number, k: number): Way =>
  fasterWay(count, queries * (scanCost(count, dimension) + 50 * k - searchCost(count, dimension, k)));

/** Either way a reference point is dropped at the first run that is near enough, which is seldom far off. */
const wayToFill = ({ count, dimension }: Points, queries: number): Way =>
  fasterWay(count, queries * (0.15 * scanCost(count, dimension) - (5 + dimension) * (2 + depthOf(count))));

export const loadPointSet = (core: Core, { count, dimension, data }: Points): Shared<PointSet> =>
  core.record("PointSet", { count, dimension, blocks: core.blocks(data, count, dimension) });

/** Room for a tree of up to so many points. */
export function treeArrays(core: Core, count: number, dimension: number) {
  const leaves = Math.ceil(count / 16);
  // Each level has an eighth of the nodes of the one below, rounded up.
  const nodes = Math.ceil(leaves / 7) + 12;
  return {
    order: core.ints(count),
    blocks: core.floats(16 * leaves * dimension),
    nodes: core.floats(16 * nodes * dimension),
  };
}

function loadTree(core: Core, { count, dimension, data }: Points): Shared<Tree> {
  const tree = core.record("Tree", { count, dimension, ...treeArrays(core, count, dimension) });
  core.scope(() => core.kernels.buildTree(tree, core.floats(data), core.floats(count)));
  return tree;
}

/** The points as a k-d tree has them: any stretch that it splits is a box, whose first part is a power of two long. */
export const inTreeOrder = (core: Core, points: Points): Points =>
  core.scope(() => points.take(loadTree(core, points).data.order));

/** The largest distance from a reference point to the design. Both are in Euclidean coordinates. */
export function fillDistance(
  core: Core,
  design: Points,
  reference: Points,
  way = wayToFill(design, reference.count),
): number {
  const { dimension, count, data } = reference;
  const { kernels } = core;
  return core.scope(() =>
    way === "tree"
      ? kernels.fillDistanceToTree(loadTree(core, design), core.floats(data), count)
      : kernels.fillDistance(
          core.blocks(data, count, dimension),
          count,
          dimension,
          core.floats(design.data),
          design.count,
        ),
  );
}

export interface Neighbours {
  /** k for each query, nearest first. */
  indices: Int32Array;
  squaredDistances: Float64Array;
}

/** The k nearest to each query, among points that are in the core. Its scratch is left to the current scope. */
export function neighboursAmong(
  core: Core,
  loaded: { tree: Shared<Tree> } | { set: Shared<PointSet> },
  queries: Points,
  k: number,
): Neighbours {
  const [indices, distances] = [core.ints(queries.count * k), core.floats(queries.count * k)];
  const asked = [core.floats(queries.data), queries.count, k, indices, distances] as const;
  if ("tree" in loaded) core.kernels.neighboursInTree(loaded.tree, ...asked);
  else core.kernels.nearestNeighbours(loaded.set, ...asked);
  return { indices: indices.data.slice(), squaredDistances: distances.data.slice() };
}

/** Searches among `points`, for as long as the current scope lasts. */
export function neighbourFinder(core: Core, points: Points, k: number, way: Way): (queries: Points) => Neighbours {
  const loaded = way === "tree" ? { tree: loadTree(core, points) } : { set: loadPointSet(core, points) };
  return (queries) => core.scope(() => neighboursAmong(core, loaded, queries, k));
}

/** The k nearest of `points` to each query. A query that is one of the points finds itself first. */
export const nearestNeighbours = (
  core: Core,
  points: Points,
  queries: Points,
  k: number,
  way = wayToNeighbours(points, queries.count, k),
): Neighbours => core.scope(() => neighbourFinder(core, points, k, way)(queries));

/** For each query a row: the squared distances to its k nearest. No stretch between pauses is longer than 50 ms of scans. */
export function nearestSquaresPausing(job: Job, points: Points, queries: Points, k: number): Promise<Points> {
  const step = Math.ceil(5e7 / scanCost(points.count, points.dimension));
  return job.core.scopeAsync(async () => {
    const find = neighbourFinder(job.core, points, k, wayToNeighbours(points, queries.count, k));
    const squares = new Points(k, queries.count);
    for (let first = 0; first < queries.count; first += step) {
      squares.data.set(find(queries.slice(first, first + step)).squaredDistances, first * k);
      await job.pause();
    }
    return squares;
  });
}

/** Gives each point in the core's memory its nearest run, where a run that is as near to about six digits will do. */
export function findOwningRuns(core: Core, runs: Points, assignment: Handles<Assignment>): void {
  const { dimension, count, data } = runs;
  const { count: asked, points, owners, distances } = assignment;
  const { kernels } = core;
  const saving = asked * (10 + 0.4 * scanCost(count, dimension) - searchCost(count, dimension, 1));
  core.scope(() => {
    if (fasterWay(count, saving) === "tree")
      kernels.neighboursInTree(loadTree(core, runs), points, asked, 1, owners, distances);
    else
      kernels.findOwners(
        core.record("Assignment", assignment),
        core.floats(data),
        count,
        core.ints((count + 16) * dimension),
      );
  });
}
