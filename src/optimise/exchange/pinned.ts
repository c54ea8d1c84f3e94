// Improves runs with pinned values, one at a time: each is offered other points of its slice of the region, and takes
// the one of least energy among the others (after the coordinate exchange of Meyer and Nachtsheim 1995).

import { EnergyKind, Field } from "../../../bindings/records.js";
import { clamp, indicesUpTo, indicesWhere, Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { PairEnergy } from "../../measure/energy.js";
import { Metric } from "../../measure/metric.js";
import type { Evaluated } from "../../problem/region.js";
import { isFixed } from "../../problem/variables.js";
import { Design } from "../design.js";
import { geometric, Pace } from "../pace.js";
import { chargingOf, energyOf, type Task } from "../task.js";
import type { Traits } from "../traits.js";
import { Uses } from "../uses.js";
import { Slices } from "./slices.js";

/** The points that a run is offered in a round. */
const OFFERS = 16;
/** The fewest rounds that even out the levels, and the most that gain. */
const ROUNDS = { least: 6, most: 150 };
/** The price of uneven levels, in the logarithm of energy, rises between these. For the last rounds it is beyond any. */
const PRICE = { rising: [0.05, 5], until: 0.5, strict: 1e6 };
/** Uneven levels in a block count so many times those of the whole, so that mending a block always pays. */
const BLOCK_UNEVENNESS = 2;
/** The weight of a run's energy within its block, beside that among all runs. */
const BLOCK_ENERGY = 0.5;
/** Steps shrink between these shares of the region. */
const STEP = [0.3, 0.01];
/** In a large design, a run is judged among so many others. */
const MOST_OTHERS = 512;
/** Power energies go with d^(−2^(squarings + 1)). */
const SQUARINGS = 3;
/** Runs that share a pinned value are this far apart in it, or no product of gaps could tell them apart. */
const PINNED_OFFSET = 0.1;

export interface PinnedRuns {
  /** Feasible and distinct. */
  start: Evaluated;
  axes: readonly number[];
  blocks: readonly (readonly number[])[];
  /** Points whose traits the runs should have as often. */
  model: Points;
  traits: Traits;
}

/** The logarithm of each point's energy among the others, if its own charge is 1. All are positions. */
function logEnergies(energy: PairEnergy, points: Points, others: Points, charges?: Float64Array): Float64Array {
  const { core } = energy.metric;
  if (others.count === 0) return new Float64Array(points.count);
  return core.scope(() => {
    const scoring = energy.scoring(points, charges, others.count);
    const record = energy.record(1, SQUARINGS);
    const all = core.ints(indicesUpTo(points.count));
    core.kernels.rescore(record, scoring, all, points.count, energy.blocks(others), others.count, 0);
    return scoring.data.scores.slice(0, points.count).map((total) => core.log(total));
  });
}

/** The run itself, and then by turns: another point, one variable of another point, a step, and a step along one axis. */
function offersTo({ job, compiled }: Task, slices: Slices, run: Float64Array, step: number, random: Random) {
  const { cube } = compiled;
  const { extent } = slices.projector;
  const free = indicesWhere(cube.dimension, (axis) => !slices.axes.includes(axis) && !isFixed(cube.variables[axis]));
  const moving = free.filter((axis) => extent[axis] > 0 && run[axis] >= cube.field(axis, Field.Absent));
  return Array.from({ length: OFFERS }, (_, k) => {
    if (k % 4 === 0) return slices.borrowed(run);
    const offer = run.slice();
    if (k % 4 === 1 || moving.length === 0) {
      const axis = random.pick(free);
      offer[axis] = slices.borrowed(run)[axis];
      return offer;
    }
    for (const axis of k % 4 === 2 ? moving : [random.pick(moving)]) {
      const length = Math.max(step * extent[axis], 0.5 / (cube.field(axis, Field.Cells) || Infinity));
      const u = run[axis] + length * random.normal(job.core);
      offer[axis] = clamp(u, cube.field(axis, Field.Lower), cube.field(axis, Field.Upper));
    }
    return offer;
  });
}

/** At most `MOST_OTHERS` of the members, without the run. */
function othersAmong(members: readonly number[], run: number, random: Random): number[] {
  const some = members.length > MOST_OTHERS ? Array.from({ length: MOST_OTHERS }, () => random.pick(members)) : members;
  return some.filter((other) => other !== run);
}

export async function exchangePinned(
  task: Task,
  { start, axes, blocks, model, traits }: PinnedRuns,
): Promise<Evaluated> {
  const { job, compiled, existing } = task;
  const { cube, region } = compiled;
  const n = start.count;
  if (task.metric.active.length === 0 || cube.variables.every((variable, j) => axes.includes(j) || isFixed(variable)))
    return start;
  const random = job.random.fork();
  const design = new Design(task, start);
  const slices = new Slices(task, axes, random);
  const held = traits.of(cube.values(start.points));
  const wanted = new Uses(traits.of(cube.values(model)));
  const usesAmong = (members: readonly number[]) =>
    new Uses(members.map((run) => held[run])).aimAt(wanted, members.length / n);
  const [inAll, inBlocks] = [usesAmong(indicesUpTo(n)), blocks.map(usesAmong)];
  const parted = task.metric.axes.map((axis, j) =>
    axes.includes(j) ? { ...axis, offset: axis.offset || PINNED_OFFSET } : axis,
  );
  const energy = energyOf({ ...task, metric: new Metric(job.core, parted) });
  const charging = energy.kind === EnergyKind.Power ? chargingOf(task) : undefined;
  // The existing runs come after the new ones.
  const positions = cube.positions(design.points).concat(existing.positions);
  const charges = charging?.of([...start.logDensities, ...existing.logDensities]);
  const everyRun = indicesUpTo(positions.count);

  const landingCost =
    2000 + (region.programLength + (compiled.callsFunctions ? 3000 : 0)) * (2 + slices.projector.measured.length);
  const runCost = 100_000 + OFFERS * (landingCost + Math.min(positions.count, MOST_OTHERS) * energy.cost);
  const rounds = clamp(Math.floor(task.work / (n * runCost)), ROUNDS.least, ROUNDS.most);
  const pace = new Pace(job, { work: rounds, evaluations: job.evaluationsLeft });
  for (let round = 0, progress = 0; progress < 1; progress = pace.progress(++round)) {
    const price = progress < PRICE.until ? geometric(job, PRICE.rising, progress / PRICE.until) : PRICE.strict;
    design.nextRound();
    for (const [block, members] of blocks.entries()) {
      for (const run of members) {
        if (job.evaluationsLeft <= 0 || job.outOfTime()) return design.runs;
        const targets = offersTo(task, slices, design.points.row(run), geometric(job, STEP, progress), random);
        const landed = await slices.land(cube.snapped(Points.of(cube.dimension, targets)));
        const offers = design.runs.take([run]).concat(landed.feasible());
        const [places, values] = [cube.positions(offers.points), traits.of(cube.values(offers.points))];
        const own = charging?.of(offers.logDensities);
        const among = (group: readonly number[]) => {
          const others = othersAmong(group, run, random);
          const theirCharges = charges && Float64Array.from(others, (i) => charges[i]);
          const logs = logEnergies(energy, places, positions.take(others), theirCharges);
          return own ? logs.map((log, k) => log - 2 ** SQUARINGS * job.core.log(own[k])) : logs;
        };
        const inBlock = blocks.length > 1 ? among(members) : undefined;
        const added = values.map(
          (to) => inAll.addedBy(held[run], to) + BLOCK_UNEVENNESS * inBlocks[block].addedBy(held[run], to),
        );
        const losses = among(everyRun).map((log, k) => log + BLOCK_ENERGY * (inBlock?.[k] ?? 0) + price * added[k]);
        const gains = indicesWhere(offers.count, (k) => losses[k] < losses[0]).sort((a, b) => losses[a] - losses[b]);
        const best = gains.find((k) => design.move(run, offers, k));
        if (best !== undefined) {
          positions.row(run).set(places.row(best));
          if (charges && own) charges[run] = own[best];
          for (const uses of [inAll, inBlocks[block]]) uses.replace(held[run], values[best]);
          held[run] = values[best];
        }
        await job.pause("refine", progress);
      }
    }
  }
  return design.runs;
}
