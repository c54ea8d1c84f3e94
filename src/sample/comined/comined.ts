// Constrained minimum energy design: Huang, Joseph and Ray (2021), Algorithm 2.

import type { Core } from "../../../bindings/core.js";
import { InputError } from "../../base/errors.js";
import type { Job } from "../../base/job.js";
import { type Given, option, withDefaults } from "../../base/option.js";
import { asColumn, clamp, indicesWhere, Points } from "../../base/points.js";
import { RowSet } from "../../base/row-set.js";
import { listOf, whole } from "../../base/shape.js";
import { MINED_OPTIONS } from "../../criteria/mined.js";
import { nearestNeighbours } from "../../measure/distances.js";
import { greedyChooser } from "../../measure/greedy.js";
import { Evaluated } from "../../problem/region.js";
import type { Subspace } from "../../problem/subspace.js";
import {
  FINAL_RIGIDITY,
  logLikelihoods,
  nextRigidity,
  RIGIDITY_OPTIONS,
  rigiditySchedule,
  ruleScales,
  weightsBetween,
} from "../relaxation.js";
import { needsVolume, type Sampler, type Search } from "../search.js";
import { generatingVector, largestPrime, latticePoints, latticeSpacing } from "./lattice.js";
import type { CominedStage } from "./trace.js";

const COMINED_OPTIONS = {
  /** Q: how many neighbours of each point are refined. The default is 2.5 × variables + 1, and at least 19; a cap on evaluations may lower it. */
  neighbours: option(whole(1, 10_000), "Q, how many neighbours of each point are refined"),
  /** The lattice's generating vector, in place of the one that is searched for. */
  generator: option(listOf(whole(1, 2 ** 31), "whole numbers"), "the lattice's generating vector"),
  ...RIGIDITY_OPTIONS,
  ...MINED_OPTIONS,
};

type CominedOptions = Given<typeof COMINED_OPTIONS>;

/** The schedule by effective sample size ends here at the latest: the lattice cannot be halved for ever. */
const MOST_STAGES = 40;

/** CoMinED evaluates about this many points for each point of its first lattice. */
const EVALUATIONS_PER_LATTICE_POINT = 9.5;
/** With all that its stages add, a larger lattice would take gigabytes. */
const MOST_LATTICE_POINTS = 2 ** 21;
/** A design of this size leaves enough candidates for any smaller one. */
export const AMPLE_SIZE = 100;

/** 2^20: finer than any lattice that is of use, and coarse enough to absorb rounding errors. */
const CELLS_PER_SPACING = 1048576;

const defaultNeighbours = (dimension: number): number => Math.max(19, Math.ceil(2.5 * dimension) + 1);

/** Appendix A: the candidates whose likelihood is high enough to matter. */
export function prune(core: Core, likelihoods: Float64Array, n: number, dimension: number, spacing: number): number[] {
  const { length } = likelihoods;
  const nth = core.scope(() => core.kernels.orderStatistic(core.floats(likelihoods), length, Math.max(length - n, 0)));
  const threshold = nth + 2.5 * dimension * core.log(Math.min(spacing, 0.5));
  return indicesWhere(length, (i) => likelihoods[i] >= threshold);
}

/**
 * Halves a lattice again and again. Each call gives a design's new midpoints and reflections (equations 19 and 20) that lie
 * in the cube. The reflection is through the neighbour, as in the paper's tables, and not through the point itself, as it prints.
 */
function latticeRefiner(core: Core, start: Points, neighbours: number): (design: Points) => Points {
  const seen = new RowSet(start.dimension);
  const cell = new Float64Array(start.dimension);
  const cells = start.count * CELLS_PER_SPACING;
  /** Repeats are recognised by their whole-number coordinates. */
  const isNew = (points: Float64Array, offset: number): boolean => {
    for (let axis = 0; axis < cell.length; axis++) cell[axis] = Math.floor(points[offset + axis] * cells + 0.5);
    return seen.add(cell);
  };
  for (let i = 0; i < start.count; i++) isNew(start.data, i * start.dimension);

  return (design) => {
    const { dimension, count, data } = design;
    const k = Math.min(neighbours + 1, count);
    const { indices } = nearestNeighbours(core, design, design, k);
    const added = new Float64Array(2 * count * k * dimension);
    let end = 0;
    for (let i = 0; i < count; i++) {
      for (let share = 0.5; share < 2; share++) {
        for (let q = 1; q < k; q++) {
          const other = indices[i * k + q] * dimension;
          let inside = true;
          for (let axis = 0; axis < dimension && inside; axis++) {
            const coordinate = share * data[other + axis] + (1 - share) * data[i * dimension + axis];
            added[end + axis] = coordinate;
            inside = coordinate >= 0 && coordinate <= 1;
          }
          if (inside && isNew(added, end)) end += dimension;
        }
      }
    }
    return Points.copied(dimension, end / dimension, added);
  };
}

/** Like `concat`, but the result keeps room behind it, which the next stages fill without copying. */
function extended(before: Points, { count, data }: Points): Points {
  const length = before.data.length + data.length;
  const hasRoom = before.data.buffer.byteLength >= 8 * length;
  const all = new Float64Array(hasRoom ? before.data.buffer : new ArrayBuffer(32 * length), 0, length);
  if (!hasRoom) all.set(before.data);
  all.set(data, before.data.length);
  return new Points(before.dimension, before.count + count, all);
}

async function runComined(job: Job, space: Subspace, n: number, neighbours: number, options: CominedOptions) {
  const { core } = job;
  const { dimension } = space;
  const { normalise, distancePower } = withDefaults(COMINED_OPTIONS, options);
  const schedule =
    options.rigidity === "ess" ? undefined : (options.rigidity ?? rigiditySchedule(core, options.stages));

  const size = largestPrime(n * neighbours);
  const start = latticePoints(size, options.generator ?? (await generatingVector(job, size, dimension)));
  const refine = latticeRefiner(core, start, neighbours);
  let evaluated = await space.evaluate(start);
  let spacing = distancePower >= 2 ? latticeSpacing(start) : 1 / size;

  const stages: CominedStage[] = [];
  for (;;) {
    const { points, margins } = evaluated;
    const scales = normalise ? ruleScales(core, margins) : space.rules.map(() => 1);
    const slopesAt = (rigidity: number) => scales.map((scale) => rigidity / scale);
    const previous = stages.at(-1);
    let rigidity = schedule?.[stages.length] ?? FINAL_RIGIDITY;
    if (!schedule && stages.length + 1 < MOST_STAGES) {
      const sample = previous ? evaluated.take(previous.design) : evaluated;
      const before = logLikelihoods(core, space, sample, slopesAt(previous?.rigidity ?? 0));
      const weightsAt = (tried: number) =>
        weightsBetween(core, before, logLikelihoods(core, space, sample, slopesAt(tried)));
      rigidity = nextRigidity(weightsAt, previous?.rigidity ?? 0, FINAL_RIGIDITY);
    }

    const likelihoods = logLikelihoods(core, space, evaluated, slopesAt(rigidity));
    spacing /= 2;
    const active = prune(core, likelihoods, n, dimension, spacing);
    const logWeights = new Float64Array(active.length);
    for (let i = 0; i < active.length; i++) logWeights[i] = likelihoods[active[i]] / (2 * dimension);
    const picks = await core.scopeAsync(() =>
      greedyChooser(core, points.take(active), logWeights, distancePower).pausing(() => job.pause(), n),
    );
    const design = Array.from(picks, (pick) => active[pick]);
    stages.push({ rigidity, evaluated: evaluated.count, active, design });

    await job.pause("search", stages.length / (schedule?.length ?? MOST_STAGES));
    const isLast = schedule ? stages.length === schedule.length : rigidity === FINAL_RIGIDITY;
    if (isLast || job.shouldStopSearching()) return { space, evaluated, stages };
    const added = await space.evaluate(refine(points.take(design)));
    evaluated = new Evaluated(
      extended(points, added.points),
      extended(margins, added.margins),
      extended(evaluated.verdicts, added.verdicts),
      extended(asColumn(evaluated.logDensities), asColumn(added.logDensities)).data,
    );
  }
}

/** CoMinED with a design of `size` points, or a smaller one if that would use up the search's share of the evaluations. */
export async function drawByComined(search: Search, size: number, options: CominedOptions): Promise<void> {
  const { job, space, share } = search;
  const { generator } = options;
  if (generator && generator.length !== space.dimension) {
    throw new InputError(
      `\`generator\` must have a number for each of the ${space.dimension} free variables, got ${generator.length}`,
    );
  }
  search.trace = await job.spending(share, () => {
    const room = Math.min(job.evaluationsLeft / EVALUATIONS_PER_LATTICE_POINT, MOST_LATTICE_POINTS);
    // With fewer than 2p + 1 neighbours the method is fragile, so the design shrinks instead.
    const affordable = clamp(Math.floor(room / size), 2 * space.dimension + 1, defaultNeighbours(space.dimension));
    const { neighbours = affordable } = options;
    return runComined(job, space, Math.min(size, Math.max(Math.floor(room / neighbours), 4)), neighbours, options);
  });
  search.add(comined.name, space.liftFeasible(search.trace.evaluated.feasible()));
}

export const comined: Sampler<"comined", typeof COMINED_OPTIONS> = {
  name: "comined",
  label: "CoMinED",
  options: COMINED_OPTIONS,
  keepsToBudget: true,
  refusal: needsVolume,
  async draw(search, options) {
    const { job, space, n } = search;
    await drawByComined(search, Math.max(n, 2), options);
    for (const factor of job.capped ? [] : [1, 2]) {
      const neighbours = factor * Math.max(options.neighbours ?? 0, defaultNeighbours(space.dimension));
      if (search.lacks(n)) await drawByComined(search, factor * Math.max(n, AMPLE_SIZE), { ...options, neighbours });
    }
  },
};
