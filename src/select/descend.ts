// Stochastic gradient descent of all runs at once, within the region: Adam (Kingma and Ba 2015) with one step length a
// run, so that a step which the rules project still points downhill.

import { Field, RuleKind } from "../../bindings/records.js";
import { clamp, indicesWhere, type Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import type { Objective } from "../criteria/criterion.js";
import type { Evaluated } from "../problem/region.js";
import { Clearance } from "./clearance.js";
import { dealValues, isFreeGrid } from "./deal.js";
import { dimensionOf } from "./goal.js";
import { pullToStrata, strataFor } from "./latin/strata.js";
import { Pace } from "./pace.js";
import { RelaxedDesign } from "./relaxed-design.js";
import type { Task } from "./task.js";
import { breakTies, evenOutRanges, partTwins } from "./touch-up.js";

/** β₁ and β₂. */
const ADAM = { momentum: 0.8, memory: 0.98 };
/**
 * `first` is the first step as a share of the runs' spacing; longer ones only add noise, unless steps are few. Three times
 * the `steps` of standard effort gain under 1%.
 */
const SCHEDULES = { whole: { first: 0.03, steps: 800 }, polishing: { first: 0.01, steps: 300 } };
const LEAST_STEPS = 30;
/** Steps between two landings. Linear rules hold the steps exactly, so there is little to check. */
const STEPS_PER_LANDING = { curved: 5, linear: 25 };
const LANDINGS_PER_RELINEARISING = 10;
/** Over this part of the descent, the variables with few values get them, one after another, so that the rest can adapt. */
const DEALING = [0.3, 0.8];
/** Twins are parted after so many steps, which leaves the others time to adapt. */
const STEPS_PER_PARTING = 10;
const TIE_BREAKS = 3;
/** The share of the way to its stratum that a value is pulled in each step. While it is small, runs can still pass each other. */
const PULL = { first: 0.003, last: 0.3 };

/** The width of a uniform spread with the reference's deviation, and a half more; under a density it is far below the extent. */
function unitsOf(task: Task, reference: Points): number[] {
  const { metric, extent, branches } = task;
  return extent.map((length, axis) => {
    if (branches.axes.includes(axis) || !metric.active.includes(axis)) return 0;
    const column = reference.slice(0, 2000).column(axis);
    const mean = sum(column) / column.length;
    const variance = sum(column.map((u) => (u - mean) * (u - mean))) / column.length;
    return clamp(1.5 * Math.sqrt(12 * variance), 0.01 * length, length);
  });
}

/** In units of work, for one run: a step and its projection, and a landing. */
function costsOf({ compiled, poolOnly }: Task): Record<"step" | "landing", number> {
  const { dimension, programLength } = compiled.region;
  const rules = poolOnly ? [] : compiled.region.rules;
  const held = Math.min(rules.filter(({ kind }) => kind === RuleKind.Equality).length, dimension);
  const step = 150 + 45 * dimension + 3 * rules.length * (dimension + 4) + 2 * held * held * dimension;
  return { step, landing: 1000 + 2 * step + programLength + (compiled.callsFunctions ? 3000 : 0) };
}

class Adam {
  private readonly momenta: Float64Array;
  private readonly squares: Float64Array;
  /** The weight that the running squares have gathered, for the correction of their bias. */
  private gathered = 0;

  constructor(
    private readonly task: Task,
    private readonly relaxed: RelaxedDesign,
  ) {
    this.momenta = new Float64Array(relaxed.places.data.length);
    this.squares = new Float64Array(relaxed.places.count);
  }

  /** `gradient` is by the embedded coordinates of the new runs. `length` is the typical move along an axis, in its unit. */
  step(gradient: Points, length: number): void {
    const { metric, compiled } = this.task;
    const { momenta, squares } = this;
    const { places, units, trusts, pinned } = this.relaxed;
    const axes = indicesWhere(units.length, (axis) => units[axis] > 0);
    const columns = axes.map((axis) => metric.embeddedAxes.indexOf(axis));
    const gains = axes.map((axis) => units[axis] * metric.axes[axis].scale * Math.sqrt(metric.axes[axis].weight));
    const absent = axes.map((axis) => compiled.cube.field(axis, Field.Absent));
    const { data, dimension } = places;
    this.gathered += (1 - ADAM.memory) * (1 - this.gathered);
    for (let i = 0, row = 0; i < places.count; i++, row += dimension) {
      let total = 0;
      let present = 0;
      for (let k = 0; k < axes.length; k++) {
        if (data[row + axes[k]] < absent[k] || pinned[i].includes(axes[k])) continue;
        const slope = gains[k] * gradient.data[i * gradient.dimension + columns[k]];
        momenta[row + axes[k]] += (1 - ADAM.momentum) * (slope - momenta[row + axes[k]]);
        total += slope * slope;
        present++;
      }
      squares[i] += (1 - ADAM.memory) * (total / present - squares[i]);
      if (!(squares[i] > 0)) continue;
      const rate = (length * trusts[i]) / Math.sqrt(squares[i] / this.gathered);
      for (let k = 0; k < axes.length; k++) {
        const at = row + axes[k];
        if (data[at] >= absent[k]) data[at] = Math.max(data[at] - rate * momenta[at] * units[axes[k]], absent[k]);
      }
    }
  }
}

/** `reference` has points of the cube that stand for the region. Where the pool is complete, the runs never land. */
export async function descend(
  task: Task,
  start: Evaluated,
  objective: Objective,
  reference: Evaluated,
  { random, isPolishing }: { random: Random; isPolishing: boolean },
): Promise<RelaxedDesign> {
  const { job, compiled, metric, existing, complete, poolOnly } = task;
  const n = start.count;
  const relaxed = new RelaxedDesign(
    task,
    start,
    unitsOf(task, reference.points),
    new Clearance(poolOnly ? [] : compiled.region.rules, reference),
  );
  const made = metric.embed(existing.positions);
  const costs = costsOf(task);
  const interval = STEPS_PER_LANDING[relaxed.slopeCost > 0 ? "curved" : "linear"];
  const stepCost = objective.gradientCost(made.count + n) + n * (costs.step + costs.landing / interval) + 60_000;
  const schedule = SCHEDULES[isPolishing ? "polishing" : "whole"];
  const enough = schedule.steps * Math.sqrt(task.work / task.standardWork);
  const steps = Math.ceil(Math.max(Math.min(task.work / stepCost, enough), LEAST_STEPS));
  const landings =
    complete || poolOnly
      ? 0
      : clamp(Math.floor(job.evaluationsLeft / (n * (2 + relaxed.slopeCost / 4))), 1, Math.ceil(steps / interval));
  const spacing = job.core.pow(made.count + n, -1 / dimensionOf(task));
  const firstStep = schedule.first * spacing * (isPolishing ? 1 : Math.sqrt(Math.max(schedule.steps / steps, 1)));
  const strata = strataFor(task, start.points, relaxed.pinned).filter(({ axis }) => relaxed.units[axis] > 0);
  const isLoose = (axis: number) => relaxed.units[axis] > 0 && !strata.some((own) => own.axis === axis);
  const undealt = indicesWhere(compiled.cube.dimension, (axis) => isLoose(axis) && isFreeGrid(task, axis, n));
  const dealEvery = (DEALING[1] - DEALING[0]) / undealt.length;

  const adam = new Adam(task, relaxed);
  const pace = new Pace(job, { work: steps, evaluations: Infinity });
  for (let step = 1, landed = 0, progress = 0; progress < 1; step++) {
    while (undealt.length > 0 && progress >= DEALING[1] - undealt.length * dealEvery) {
      const axis = undealt.shift() as number;
      dealValues(task, relaxed.places, axis);
      relaxed.hold([axis]);
    }
    const moves = relaxed.units.some((unit) => unit > 0);
    if (moves) {
      const gradient = objective.gradient(made.concat(relaxed.embedded()), made.count, random);
      adam.step(gradient.slice(made.count), firstStep * (1 - progress));
      if (step % STEPS_PER_PARTING === 0 && !isPolishing) partTwins(task, relaxed, made);
      pullToStrata(task, strata, relaxed, PULL.first * job.core.pow(PULL.last / PULL.first, progress));
      relaxed.project();
    }
    progress = moves ? Math.min(pace.progress(step), 1) : 1;
    if (landed < Math.floor(progress * landings)) {
      if (progress >= 1 && strata.length === 0) {
        evenOutRanges(task, relaxed, spacing);
        relaxed.project();
      }
      const failed = await relaxed.land();
      landed = Math.floor(progress * landings);
      // What is left after a landing for each run and a half, in each of the rounds to come.
      const spare = job.evaluationsLeft / (landings - landed + 1) - 1.5 * n;
      const stale = landed % LANDINGS_PER_RELINEARISING === 0 ? indicesWhere(n, (i) => !failed.includes(i)) : [];
      if (progress < 1)
        await relaxed.relinearise([...failed, ...stale].slice(0, Math.max(spare / relaxed.slopeCost, 0)));
    }
    await job.pause("refine", progress);
  }
  for (let round = 0; landings > 0 && strata.length === 0 && round < TIE_BREAKS && job.evaluationsLeft >= n; round++) {
    if (!breakTies(task, relaxed, random)) break;
    await relaxed.land();
  }
  return relaxed;
}
