// Puts a design's runs into their strata, as nearly as the rules allow. It alternates between the strata and the region,
// and each run carries along what it has missed by so far (the alternating direction method of multipliers; Boyd and others 2011).
import { Field } from "../../../bindings/records.js";
import { clamp, indicesWhere, Points } from "../../base/points.js";
import { RowSet } from "../../base/row-set.js";
import { isTooLargeToProject, Projector } from "../../problem/projector.js";
import { type Evaluated, evaluate } from "../../problem/region.js";
import { freeExtent, type Task } from "../task.js";
import { isUnruled, pinnedAxes, type Strata, strataFor } from "./strata.js";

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

class Filling {
  readonly design: Evaluated;
  private readonly strata: Strata[];
  /** For each stratified axis, the runs that have a value of their own there. */
  private readonly members: number[][];
  private readonly pinned: number[][];
  private readonly keys: string[];

  constructor(
    private readonly task: Task,
    start: Evaluated,
  ) {
    const { cube } = task.compiled;
    this.design = start.take(indicesWhere(start.count, () => true));
    this.pinned = pinnedAxes(task, start.points);
    this.strata = strataFor(task, start.points, this.pinned);
    this.members = this.strata.map(({ axis }) =>
      indicesWhere(
        start.count,
        (i) => start.points.row(i)[axis] >= cube.field(axis, Field.Absent) && !this.pinned[i].includes(axis),
      ),
    );
    this.keys = task.branches.keysOf(start.points);
  }

  /** The places, each moved into the stratum of its rank, and at least `inside` of its width from the edges. */
  inStrata(places: Points, inside: number, accepts = (_axis: number) => true): Points {
    const moved = Points.copied(places.dimension, places.count, places.data);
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
    const { points } = this.design;
    const proper = this.task.compiled.cube.snapped(this.inStrata(points, 0));
    const isOff = (axis: number) => (i: number) => Math.abs(proper.row(i)[axis] - points.row(i)[axis]) > 1e-12;
    return new Map(this.strata.map(({ axis }) => [axis, indicesWhere(points.count, isOff(axis)).length]));
  }

  /** Takes those of the rows that are feasible, new, and in their run's branch. Returns the runs that took theirs. */
  adopt(tried: Evaluated): number[] {
    const { task, design } = this;
    const { cube } = task.compiled;
    const keys = task.branches.keysOf(tried.points);
    const isAlike = (i: number) =>
      this.strata.every(({ axis }) => {
        const absent = cube.field(axis, Field.Absent);
        const [u, before] = [tried.points.row(i)[axis], design.points.row(i)[axis]];
        return u >= absent === before >= absent;
      });
    let movers = indicesWhere(design.count, (i) => tried.isFeasible(i) && keys[i] === this.keys[i] && isAlike(i));
    // A run that must stay may be in the way of another.
    for (let before = Infinity; movers.length < before; ) {
      const [seen, moving] = [new RowSet(cube.dimension), new Set(movers)];
      for (let i = 0; i < task.existing.points.count; i++) seen.add(task.existing.points.row(i));
      for (let i = 0; i < design.count; i++) if (!moving.has(i)) seen.add(design.points.row(i));
      before = movers.length;
      movers = movers.filter((i) => seen.add(tried.points.row(i)));
    }
    for (const i of movers) design.setRow(i, tried, i);
    return movers;
  }

  async jumpTo(places: Points): Promise<number[]> {
    const { job, compiled } = this.task;
    if (job.evaluationsLeft < places.count) return [];
    return this.adopt(await evaluate(job.core, compiled.region, compiled.cube.snapped(places)));
  }

  /** A branch's held values stay as they are. */
  pin(places: Points): Points {
    for (const [i, axes] of this.pinned.entries())
      for (const axis of axes) places.row(i)[axis] = this.design.points.row(i)[axis];
    return places;
  }
}

const totalOf = ({ misses }: Filled): number => [...misses.values()].reduce((a, b) => a + b, 0);
const combined = (a: Points, sign: number, b: Points): Points =>
  new Points(
    a.dimension,
    a.count,
    a.data.map((u, at) => u + sign * b.data[at]),
  );

export async function fillStrata(task: Task, start: Evaluated): Promise<Filled> {
  const { job, compiled } = task;
  const filling = new Filling(task, start);
  const { design } = filling;
  const { points } = design;
  const snapshot = (): Filled => ({
    design: design.take(indicesWhere(design.count, () => true)),
    misses: filling.misses(),
  });

  if ((await filling.jumpTo(filling.inStrata(points, 0.5))).length === design.count) return snapshot();
  await filling.jumpTo(filling.inStrata(points, 0.5, (axis) => isUnruled(task, axis)));
  let best = snapshot();
  if (isTooLargeToProject(compiled)) return best;

  const projector = new Projector(job, compiled, { extent: freeExtent(task) });
  const roundCost = design.count * (projector.measured.length + projector.rounds + 1);
  const rounds = clamp(ROUNDS.runsInAll / design.count, ROUNDS.least, ROUNDS.most);
  let missed = new Points(points.dimension, points.count);
  for (let round = 0; round < rounds && job.evaluationsLeft >= roundCost && !job.outOfTime(); round++) {
    const goals = filling.inStrata(combined(points, 1, missed), round < ROUNDS_AT_MIDDLES ? 0.5 : INSIDE);
    const { at } = await projector.land(await projector.linearise(design), filling.pin(combined(goals, -1, missed)));
    const landed = new Set(filling.adopt(at));
    // Where the region bends, a run that could not land tries a shorter way.
    if (landed.size < design.count) {
      const share = 0.6 * job.random.next();
      const nearer = combined(goals, -1, points);
      nearer.data.set(
        nearer.data.map((gap, k) => points.data[k] + (landed.has(Math.floor(k / points.dimension)) ? 0 : share * gap)),
      );
      filling.adopt((await projector.land(await projector.linearise(design), filling.pin(nearer))).at);
    }
    const stratified = new Set(best.misses.keys());
    missed = combined(combined(missed, 1, points), -1, goals);
    missed.data.set(missed.data.map((miss, k) => (stratified.has(k % points.dimension) ? MEMORY * miss : 0)));
    const now = snapshot();
    if (totalOf(now) <= totalOf(best)) best = now;
    if (totalOf(best) === 0) break;
  }
  return best;
}
