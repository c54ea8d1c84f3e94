// Covers a region of few dimensions by its true holes, which a sample misses by several per cent. It descends from
// lattices, and then hops from one minimum to the next (Wales and Doye 1997).
import { clamp, type Points } from "../../../base/points.js";
import type { Random } from "../../../base/random.js";
import { canVanish, cellCount, isFixed } from "../../../problem/variables.js";
import { Pace } from "../../pace.js";
import { canStep, dimensionOf, type Task } from "../../task.js";
import type { Covered } from "../cover.js";
import { Descent, type Schedule, type Surveyed } from "./descent.js";
import { latticeStart } from "./lattice.js";

/** In more dimensions, cells have too many corners to follow. */
const MOST_DIMENSIONS = 3;
/** Enough to tell one minimum from another, to about half a per cent. */
const TRIAL: Schedule = { from: 20, to: 100, rounds: 5 };
/** The last descent ends within 0.05% of its minimum. It has this share of the work, within a range of rounds. */
const FINISH = { from: 40, to: 2000, share: 0.25, leastRounds: 6, mostRounds: 60 };
/** A design has few minima if it has few runs. */
const TRIALS_PER_RUN = 10;
/** The share of the trials that start from a lattice, the points for each run that it is fitted to, and the work for each. */
const LATTICES = { share: 0.5, pointsPerRun: 40, pointCost: 500 };
/** A hop shakes the runs by this share of the radius, or moves one into a hole. It is taken unless it is so much worse than the best. */
const HOP = { shake: 0.3, tolerance: 1.02 };

/** Whether holes can be followed: the region is continuous, has few dimensions, and is cheap to evaluate. */
export function hasTrueHoles(task: Task): boolean {
  const { job, compiled, metric } = task;
  const isSmooth = compiled.cube.variables.every(
    (variable, axis) =>
      isFixed(variable) || (metric.active.includes(axis) && cellCount(variable) === 0 && !canVanish(variable)),
  );
  const isFree = canStep(task) && task.branches.axes.length === 0 && !job.capped && !compiled.callsFunctions;
  return isSmooth && isFree && dimensionOf(task) <= MOST_DIMENSIONS;
}

function kickOf({ job }: Task, { design, holes }: Surveyed, random: Random): (runs: Points) => void {
  return (runs) => {
    const hole = random.pick(holes.probes);
    if (hole && random.below(2)) runs.row(random.below(design.count)).set(hole.start);
    else
      for (let at = 0; at < design.count * runs.dimension; at++)
        runs.data[at] += HOP.shake * holes.radius * random.normal(job.core);
  };
}

/** A design like the given one, on a lattice; undefined if that came out too coarse. */
async function onLattice(task: Task, { design, holes }: Surveyed, reference: Points, random: Random) {
  const { compiled, metric } = task;
  const some = reference.take(random.draws(reference.count, LATTICES.pointsPerRun * design.count));
  const chosen = latticeStart(metric.embed(some), design.count, holes.radius, random);
  const start = (await compiled.evaluate(some.take(chosen))).feasible();
  return start.count === design.count ? { design: start, holes: { probes: [], radius: holes.radius } } : undefined;
}

const better = (a: Surveyed, b: Surveyed): Surveyed => (b.holes.radius < a.holes.radius ? b : a);

export const shrinkHoles = (task: Task, start: Covered, reference: Points, random: Random): Promise<Covered> =>
  task.job.core.scopeAsync(async () => {
    const { job, metric, existing, branches } = task;
    const n = start.design.count;
    const given = { design: start.design, holes: { probes: [], radius: Math.sqrt(start.fill) } };
    const descent = new Descent(task, reference, given, random);
    const pace = new Pace(job, { work: (1 - FINISH.share) * task.work, evaluations: Infinity });
    const first = await descent.judged(given);
    const before = descent.work;
    let current = await descent.from(first, TRIAL);
    const roundCost = (descent.work - before) / TRIAL.rounds;
    let best = better(first, await descent.judged(current));

    const suitsLattice =
      existing.points.count === 0 && branches.held.length === 0 && dimensionOf(task) === metric.active.length;
    for (let trial = 0, fitting = 0; ; trial++) {
      const progress = Math.max(pace.progress(descent.work + fitting), trial / (TRIALS_PER_RUN * n));
      await job.pause("refine", Math.min(progress, 1) * (1 - FINISH.share));
      if (progress >= 1) break;
      const isFresh = suitsLattice && progress < LATTICES.share;
      if (isFresh) fitting += n * LATTICES.pointsPerRun * LATTICES.pointCost;
      const lattice = isFresh && (await onLattice(task, best, reference, random));
      const next = await descent.from(lattice || current, TRIAL, lattice ? undefined : kickOf(task, current, random));
      if (next.holes.radius < best.holes.radius) best = better(best, await descent.judged(next));
      if (next.holes.radius < HOP.tolerance * best.holes.radius) current = next;
      if (isFresh) current = best;
    }
    const rounds = clamp(Math.floor((FINISH.share * task.work) / roundCost), FINISH.leastRounds, FINISH.mostRounds);
    const { design, holes } = better(best, await descent.judged(await descent.from(best, { ...FINISH, rounds })));
    await job.pause("refine", 1);
    return { design, fill: holes.radius * holes.radius };
  });
