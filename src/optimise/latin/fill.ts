// Puts a design's runs into their strata, as nearly as the rules allow. It alternates between the strata and the region,
// and each run carries along what it has missed by so far (the alternating direction method of multipliers; Boyd and others 2011).

import { Field } from "../../../bindings/records.js";
import { clamp, indicesWhere, Points, sum } from "../../base/points.js";
import { isTooLargeToProject } from "../../problem/projector.js";
import type { Evaluated } from "../../problem/region.js";
import { Design } from "../design.js";
import { projectorOf, type Task } from "../task.js";
import { isUnruled, type Strata, strataFor } from "./strata.js";

/** More rounds seldom fill another stratum. Large designs get fewer. */
const ROUNDS = { most: 300, least: 10, runsInAll: 200_000 };
/** Runs aim at the middles of their strata in the first rounds, and then at anywhere this far inside. */
const [ROUNDS_AT_MIDDLES, INSIDE] = [10, 0.2];
/** What is kept of a run's past misses in each round, so that those which cannot be made good do not grow for ever. */
const MEMORY = 0.97;

export interface Filled {
  design: Evaluated;
  /** For each stratified axis, the number of values that are not in the stratum of their rank. */
  misses: Map<number, number>;
}

class LatinDesign extends Design {
  private readonly strata: Strata[];
  /** For each stratified axis, the runs that have a value of their own there. */
  private readonly members: number[][];

  constructor(task: Task, start: Evaluated) {
    super(task, start);
    this.strata = strataFor(task, this);
    this.members = this.strata.map(({ axis }) => this.ranked(axis).sort((a, b) => a - b));
  }

  /** The places, each moved into the stratum of its rank, and at least `inside` of its width from the edges. */
  inStrata(places: Points, inside: number, accepts = (_axis: number) => true): Points {
    const moved = places.copy();
    for (const [k, own] of this.strata.entries()) {
      if (!accepts(own.axis)) continue;
      const column = places.column(own.axis);
      const depth = own.isDiscrete ? 0.5 : inside;
      for (const [rank, run] of this.members[k].sort((a, b) => column[a] - column[b]).entries())
        moved.row(run)[own.axis] = clamp(column[run], own.at(rank, depth), own.at(rank, 1 - depth));
    }
    return moved;
  }

  misses(): Map<number, number> {
    const { points } = this;
    const proper = this.task.compiled.cube.snapped(this.inStrata(points, 0));
    const isOff = (axis: number) => (i: number) => Math.abs(proper.row(i)[axis] - points.row(i)[axis]) > 1e-12;
    return new Map(this.strata.map(({ axis }) => [axis, indicesWhere(points.count, isOff(axis)).length]));
  }

  /** Takes those of the rows that are feasible, new, and in their run's branch. Returns the runs that took theirs. */
  adopt(tried: Evaluated): readonly number[] {
    const { cube } = this.task.compiled;
    const isAlike = (run: number) =>
      this.strata.every(({ axis }) => {
        const absent = cube.field(axis, Field.Absent);
        const [u, before] = [tried.points.row(run)[axis], this.points.row(run)[axis]];
        return u >= absent === before >= absent;
      });
    return this.moveTogether(this.allowed(tried).filter(isAlike), tried);
  }

  async jumpTo(places: Points): Promise<readonly number[]> {
    const { job, compiled } = this.task;
    if (job.evaluationsLeft < places.count) return [];
    return this.adopt(await compiled.evaluate(compiled.cube.snapped(places)));
  }
}

const totalOf = ({ misses }: Filled): number => sum([...misses.values()]);
const combined = (a: Points, sign: number, b: Points): Points => a.map((u, at) => u + sign * b.data[at]);

export async function fillStrata(task: Task, start: Evaluated): Promise<Filled> {
  const { job, compiled } = task;
  const design = new LatinDesign(task, start);
  const { runs, points } = design;
  const snapshot = (): Filled => ({ design: runs.copy(), misses: design.misses() });

  if ((await design.jumpTo(design.inStrata(points, 0.5))).length === design.count) return snapshot();
  await design.jumpTo(design.inStrata(points, 0.5, (axis) => isUnruled(task, axis)));
  let best = snapshot();
  if (isTooLargeToProject(compiled)) return best;

  const projector = projectorOf(task);
  const roundCost = design.count * (projector.measured.length + projector.rounds + 1);
  const rounds = clamp(ROUNDS.runsInAll / design.count, ROUNDS.least, ROUNDS.most);
  let missed = new Points(points.dimension, points.count);
  for (let round = 0; round < rounds && job.evaluationsLeft >= roundCost && !job.outOfTime(); round++) {
    const goals = design.inStrata(combined(points, 1, missed), round < ROUNDS_AT_MIDDLES ? 0.5 : INSIDE);
    const { at } = await projector.land(await projector.linearise(runs), design.pin(combined(goals, -1, missed)));
    const landed = new Set(design.adopt(at));
    // Where the region bends, a run that could not land tries a shorter way.
    if (landed.size < design.count) {
      const share = 0.6 * job.random.next();
      const shareAt = (at: number) => (landed.has(Math.floor(at / points.dimension)) ? 0 : share);
      const nearer = points.map((u, at) => u + shareAt(at) * (goals.data[at] - u));
      design.adopt((await projector.land(await projector.linearise(runs), design.pin(nearer))).at);
    }
    const stratified = new Set(best.misses.keys());
    missed = combined(combined(missed, 1, points), -1, goals);
    missed = missed.map((miss, at) => (stratified.has(at % points.dimension) ? MEMORY * miss : 0));
    const now = snapshot();
    if (totalOf(now) <= totalOf(best)) best = now;
    if (totalOf(best) === 0) break;
  }
  return best;
}
