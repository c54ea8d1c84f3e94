// Constrained non-collapsing designs: Draguljić, Santner and Dean (2012).

import { InputError } from "../../base/errors.js";
import { withDefaults } from "../../base/option.js";
import { extremes, Points, sum } from "../../base/points.js";
import { quoted, suggestion } from "../../base/words.js";
import { type ArdOptions, ard } from "../../criteria/ard.js";
import { bindRecipe } from "../../criteria/bound.js";
import type { DesignCriterion } from "../../criteria/criterion.js";
import { maximin } from "../../criteria/maximin.js";
import { maxpro } from "../../criteria/maxpro.js";
import { PairEnergy, projectionSizes } from "../../measure/energy.js";
import type { Metric } from "../../measure/metric.js";
import type { Evaluated } from "../../problem/region.js";
import { valuesOf } from "../../problem/rows.js";
import { Subspace } from "../../problem/subspace.js";
import { fillsCube } from "../../sample/extent.js";
import { needsVolume } from "../../sample/search.js";
import type { Routine } from "../parallel/protocol.js";
import { sideBySide } from "../parallel/side-by-side.js";
import type { BuildRequest, Construction } from "../start/construction.js";
import type { Task } from "../task.js";
import { type ColumnPlan, extendRows } from "./column.js";
import { CONCAD_OPTIONS, type ConcadOptions } from "./options.js";
import { bestBlend } from "./ranking.js";
import { Screen } from "./screen.js";

/** After so many starts that all fall short, the grid is taken to miss the region. */
const PATIENCE = 5;
/** The paper's number, and that which is worth having when refinement follows. */
const STARTS = { published: 100, refined: 3 };
/** The share of a cap on evaluations that the starts may take from refinement. */
const SHARE_BEFORE_REFINING = 0.6;

function orderOf(space: Subspace, all: readonly string[], names: readonly string[] = []): number[] {
  const unknown = names.find((name) => !all.includes(name));
  if (unknown !== undefined)
    throw new InputError(`\`columnOrder\` has the unknown variable ${quoted(unknown)}; ${suggestion(unknown, all)}`);
  const named = names
    .map((name) => space.variables.findIndex((variable) => variable.name === name))
    .filter((axis) => axis >= 0);
  return [...new Set([...named, ...space.free.keys()])];
}

async function startOf({ compiled, domain: { pool } }: Task, start: ConcadOptions["start"]): Promise<Evaluated> {
  const { cube } = compiled;
  if (start === undefined) return pool.first(0);
  if (start !== "centre") {
    const given = await compiled.evaluate(cube.pointsOfValues(valuesOf(cube.variables, [start], "`start`")));
    if (!given.isFeasible(0) || given.points.data.some(Number.isNaN))
      throw new InputError("`start` is not a feasible row");
    return given;
  }
  const centre = Points.of(cube.dimension, [
    cube.variables.map((_, axis) => sum(pool.points.column(axis)) / pool.count),
  ]);
  const tried = await compiled.evaluate(cube.snapped(centre));
  if (tried.isFeasible(0)) return tried;
  const gaps = pool.verdicts.data.map((_, i) =>
    sum(pool.points.row(i).map((u, axis) => (u - centre.data[axis]) * (u - centre.data[axis]))),
  );
  return pool.take([gaps.indexOf(extremes(gaps)[0])]);
}

interface Recipe {
  n: number;
  /** Beside the least distance: the ARD, or MaxPro in its place, as section 3 allows. */
  second: { name: string; options: ArdOptions };
  alpha: number;
  gridSize: number;
  carried: number;
  order: number[];
  /** The row that every design starts from, if there is one. */
  first: Points;
}

const sharesOf = (alpha: number): number[] => [alpha, 1 - alpha].filter((share) => share > 0);

function energiesOn({ compiled, metric }: Task, { second, alpha }: Recipe, part: Metric, sample: Points): PairEnergy[] {
  const fitting = projectionSizes(metric, second.options.projections).filter((size) => size <= part.active.length);
  const options = { ...second.options, projections: fitting.length > 0 ? fitting : undefined };
  const inProjections = () => bindRecipe({ ...second, options }, compiled).energy(part, sample);
  return [...(alpha > 0 ? [PairEnergy.leastDistance(part)] : []), ...(alpha < 1 ? [inProjections()] : [])];
}

async function columnPlans(task: Task, space: Subspace, recipe: Recipe): Promise<ColumnPlan[]> {
  const { compiled, metric } = task;
  const { pool } = task.domain;
  const { alpha, gridSize, order } = recipe;
  const feasible = pool.points.columns(space.free);
  const plans: ColumnPlan[] = [];
  for (const [step, axis] of order.entries()) {
    const columns = order.slice(0, step + 1);
    const solved = step === order.length - 1 ? metric.active.filter((whole) => !space.free.includes(whole)) : [];
    const measured = [...columns.map((column) => space.free[column]), ...solved];
    const [low, high] = fillsCube(compiled) ? [0, 1] : extremes(feasible.column(axis));
    const grid = Float64Array.from({ length: gridSize + 1 }, (_, i) => low + ((high - low) * i) / gridSize);
    const energies = energiesOn(task, recipe, metric.only(measured), pool.points.columns(measured));
    const centre = alpha === 1 ? columns.map((column) => sum(feasible.column(column)) / feasible.count) : undefined;
    const screen = await Screen.of(space, columns, feasible);
    plans.push({ space, columns, measured, grid, screen, energies, shares: sharesOf(alpha), centre });
  }
  return plans;
}

/** One start. It gives no design if it does not get to n rows. */
export const constructing: Routine<Recipe, Points> = {
  name: "constructing",
  async prepare(task, recipe) {
    const { job, compiled, existing } = task;
    const { n, carried, order, first } = recipe;
    const space = new Subspace(job.core, compiled);
    const plans = await columnPlans(task, space, recipe);
    const given = existing.positions.concat(first);
    const wanted = n - first.count;
    return async (_index, random) => {
      if (job.evaluationsLeft <= n) return undefined;
      let rows = new Points(0, 1);
      for (const [column, plan] of plans.entries()) {
        await job.pause("select", column / plans.length);
        const count = plan === plans.at(-1) ? wanted : carried;
        const extend = () => extendRows(job, plan, rows, given, count, random);
        rows = await job.spending(job.evaluationsLeft - n, () => job.core.scopeAsync(extend));
      }
      if (rows.count < wanted) return undefined;
      return first.concat(space.lift(rows.columns(space.free.map((_, axis) => order.indexOf(axis)))));
    };
  },
};

/** The criterion that is blended with the least distance, and the weight of the least distance. */
function blendFor(asked: DesignCriterion | undefined, { alpha }: ConcadOptions) {
  const second = asked === maxpro || (!asked && alpha === undefined) ? maxpro : ard;
  return { second, alpha: alpha ?? (asked === ard || second === maxpro ? 0 : 1) };
}

/** The best of several starts; undefined if none got to n rows, as happens in a region that the grid misses. */
async function bestOfStarts(task: Task, request: BuildRequest, options: ConcadOptions): Promise<Evaluated | undefined> {
  const { n, asked, restarts: starts = STARTS[task.work > 0 ? "refined" : "published"] } = request;
  const { second, alpha } = blendFor(asked, options);
  const { job, compiled, metric, domain, existing } = task;
  const { gridSize, carried = 3 * n } = options;
  if (carried < n) throw new InputError(`\`carried\` must be at least n (${n}), got ${carried}`);
  const names = compiled.declared.map(({ name }) => name);
  const order = orderOf(new Subspace(job.core, compiled), names, options.columnOrder);
  const { points: first } = await startOf(task, options.start);
  const blended = { name: second.name, options: withDefaults(second.options, options) };
  const recipe = { n, second: blended, alpha, gridSize, carried, order, first };
  const plan = { count: starts, phase: "select", random: job.random, patience: PATIENCE } as const;
  const designs = await sideBySide(task, constructing, recipe, plan);
  if (designs.length === 0) return undefined;

  const fixed = existing.positions.count;
  const losses = energiesOn(task, recipe, metric, domain.pool.points).map((energy, k) =>
    Float64Array.from(designs, (design) => {
      const value = fixed + n > 1 ? energy.value(existing.positions.concat(design), fixed) : 0;
      return Math.min(alpha > 0 && k === 0 ? -value : value, Number.MAX_VALUE);
    }),
  );
  const best = await compiled.evaluate(designs[bestBlend(losses, sharesOf(alpha))]);
  return best.feasible().count === n ? best : undefined;
}

export const concad: Construction<"concad", typeof CONCAD_OPTIONS> = {
  name: "concad",
  label: "CoNcaD",
  options: CONCAD_OPTIONS,
  refusal: needsVolume,
  aims(asked, options) {
    const { second, alpha } = blendFor(asked, options);
    const aims = [...(alpha > 0 ? [maximin] : []), ...(alpha < 1 ? [second] : [])];
    return alpha < 0.5 ? aims.toReversed() : aims;
  },
  async build(task, request, options) {
    const { job, metric, work } = task;
    if (metric.active.length === 0) return undefined;
    const evaluations = job.evaluationsLeft * (work > 0 ? SHARE_BEFORE_REFINING : 1);
    const built = await job.spending(evaluations, () => bestOfStarts(task, request, options));
    if (!built) {
      job.warn(
        "concad's grid held too few feasible rows, so they were chosen from other candidates; a larger `gridSize` or `maxEvaluations` may help",
      );
    }
    return built;
  },
};
