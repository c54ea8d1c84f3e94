// Stochastic gradient descent of all runs at once, within the region.

import { RuleKind } from "../../../bindings/records.js";
import { clamp, indicesWhere, type Points, sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { spacingWeight } from "../../criteria/bound.js";
import type { Objective } from "../../criteria/criterion.js";
import { addMultiple } from "../../numeric/vectors.js";
import type { Evaluated } from "../../problem/region.js";
import { trendShare } from "../../surrogate/expected-error/prior.js";
import { pullToStrata, strataFor } from "../latin/strata.js";
import { geometric, Pace } from "../pace.js";
import { dimensionOf, type Task } from "../task.js";
import { adam } from "./adam.js";
import { clearance } from "./clearance.js";
import { breakTies, evenOutRanges, partTwins } from "./corrections.js";
import { assignGridValues, isFreeGrid } from "./grid-values.js";
import { RelaxedDesign } from "./relaxed-design.js";

/**
 * `first` is the first step as a share of the runs' spacing; longer ones only add noise, unless steps are few. Three times
 * the `draws` of standard effort gain under 1%, and half of them lose as much. `enough` steps of several draws do as well
 * as a step for each, in about a sixth less time.
 */
const SCHEDULES = {
  whole: { first: 0.03, draws: 800, enough: 100 },
  polishing: { first: 0.01, draws: 300, enough: 30 },
};
const MOST_DRAWS_PER_STEP = 4;
/** For a trend, steps are longer by so much: its runs must get from the start to the right corners. */
const TREND_STRIDE = 1.5;
const LEAST_STEPS = 30;
/** Draws between two landings, which are at least so many steps apart. Linear rules hold the steps exactly, so there is little to check. */
const PER_LANDING = { curved: 5, linear: 25, leastSteps: 4 };
const LANDINGS_PER_RELINEARISING = 10;
/** Over this part of the descent, the variables with few values get them, one after another, so that the rest can adapt. */
const ASSIGNING = [0.3, 0.8];
/** Twins are parted after so many draws, which leaves the others time to adapt. */
const DRAWS_PER_PARTING = 10;
const TIE_BREAKS = 3;
/** The share of the way to its stratum that a value is pulled in each step rises between these. While it is small, runs can still pass each other. */
const PULL = [0.003, 0.3];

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
function costsOf({ compiled, domain: { rules } }: Task): Record<"step" | "landing", number> {
  const { dimension, programLength } = compiled.region;
  const held = Math.min(rules.filter(({ kind }) => kind === RuleKind.Equality).length, dimension);
  const step = 150 + 45 * dimension + 3 * rules.length * (dimension + 4) + 2 * held * held * dimension;
  return { step, landing: 1000 + 2 * step + programLength + (compiled.callsFunctions ? 3000 : 0) };
}

export interface Descent {
  random: Random;
  isPolishing: boolean;
  /** Whether the runs go to feasible rows as they descend. If not, only their places are of use. */
  lands: boolean;
}

/** `reference` has points of the cube that stand for the region. */
export async function descend(
  task: Task,
  start: Evaluated,
  objective: Objective,
  reference: Evaluated,
  { random, isPolishing, lands }: Descent,
): Promise<RelaxedDesign> {
  const { job, compiled, metric, existing, domain } = task;
  const n = start.count;
  const relaxed = new RelaxedDesign(
    task,
    start,
    unitsOf(task, reference.points),
    clearance(domain.rules, reference, spacingWeight(task.criterion)),
  );
  const made = metric.embed(existing.positions);
  const costs = costsOf(task);
  const strata = strataFor(task, relaxed).filter(({ axis }) => relaxed.units[axis] > 0);
  const perLanding = PER_LANDING[relaxed.slopeCost > 0 ? "curved" : "linear"];
  const drawCost = objective.gradientCost(made.count + n) + n * (costs.step + costs.landing / perLanding) + 60_000;
  const schedule = SCHEDULES[isPolishing ? "polishing" : "whole"];
  const useful = schedule.draws * Math.sqrt(task.work / task.standardWork);
  const total = Math.ceil(Math.max(Math.min(task.work / drawCost, useful), LEAST_STEPS));
  // The pull to strata needs many small steps.
  const mostDraws = objective.isNoisy && strata.length === 0 ? MOST_DRAWS_PER_STEP : 1;
  const draws = clamp(Math.floor(total / schedule.enough), 1, mostDraws);
  const steps = Math.ceil(total / draws);
  const interval = Math.max(perLanding / draws, PER_LANDING.leastSteps);
  const landings = lands
    ? clamp(Math.floor(job.evaluationsLeft / (n * (2 + relaxed.slopeCost / 4))), 1, Math.ceil(steps / interval))
    : 0;
  const spacing = job.core.pow(made.count + n, -1 / dimensionOf(task));
  const stride = 1 + TREND_STRIDE * trendShare(task.criterion.noise);
  const firstStep =
    schedule.first *
    stride *
    spacing *
    Math.sqrt(Math.sqrt(draws) * (isPolishing ? 1 : Math.max(schedule.draws / total, 1)));
  const isLoose = (axis: number) => relaxed.units[axis] > 0 && !strata.some((own) => own.axis === axis);
  const unassigned = indicesWhere(compiled.cube.dimension, (axis) => isLoose(axis) && isFreeGrid(task, axis, n));
  const assignEvery = (ASSIGNING[1] - ASSIGNING[0]) / unassigned.length;

  const stepDown = adam(task, relaxed, draws);
  const pace = new Pace(job, { work: steps, evaluations: Infinity });
  for (let step = 1, landed = 0, progress = 0; progress < 1; step++) {
    while (unassigned.length > 0 && progress >= ASSIGNING[1] - unassigned.length * assignEvery) {
      const axis = unassigned.shift() as number;
      assignGridValues(task, relaxed.places, axis);
      relaxed.hold([axis]);
    }
    const moves = relaxed.units.some((unit) => unit > 0);
    if (moves) {
      const runs = made.concat(relaxed.embedded());
      const gradient = objective.gradient(runs, made.count, random);
      for (let k = 1; k < draws; k++) addMultiple(gradient.data, objective.gradient(runs, made.count, random).data, 1);
      stepDown(gradient.slice(made.count), firstStep * (1 - progress));
      if ((step * draws) % DRAWS_PER_PARTING < draws && !isPolishing) partTwins(task, relaxed, made);
      pullToStrata(strata, relaxed, relaxed.places, geometric(job, PULL, progress));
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
