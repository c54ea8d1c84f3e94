// Constrained non-collapsing designs: Draguljić, Santner and Dean (2012).
import { InputError } from "../../base/errors.js";
import { extremes, indicesWhere, Points, sum } from "../../base/points.js";
import { quoted, suggestion } from "../../base/words.js";
import { type ArdOptions, PairEnergy, projectionSizes } from "../../measure/energy.js";
import type { Metric } from "../../measure/metric.js";
import { type Evaluated, evaluate } from "../../problem/region.js";
import { valuesOf } from "../../problem/rows.js";
import { Subspace } from "../../problem/subspace.js";
import type { Row } from "../../problem/types.js";
import { fillsCube } from "../../sample/extent.js";
import type { Task } from "../task.js";
import { type ColumnPlan, extendRows } from "./column.js";
import { bestBlend } from "./ranking.js";
import { Screen } from "./screen.js";

export interface ConcadOptions extends ArdOptions {
  /** The weight α of the maximin rank against the ARD rank. The default is 1 for maximin and 0 for the others. */
  alpha?: number;
  /** u: the number of intervals in each column's grid. The default is 100. */
  gridSize?: number;
  /** Q ≥ n: the number of rows that are carried from column to column. The default is 3n. */
  carried?: number;
  /** The order in which the variables are set. Those that are not named follow in their own order. */
  columnOrder?: readonly string[];
  /** A feasible row that the design starts from, or `"centre"` for the middle of the region. The default is random. */
  start?: Row | "centre";
}

/** Beside the least distance: the ARD, or MaxPro in its place, as section 3 allows. */
export type ConcadCriterion = "ard" | "maxpro";

function orderOf(space: Subspace, all: readonly string[], names: readonly string[] = []): number[] {
  const unknown = names.find((name) => !all.includes(name));
  if (unknown !== undefined)
    throw new InputError(`\`columnOrder\` has the unknown variable ${quoted(unknown)}; ${suggestion(unknown, all)}`);
  const named = names
    .map((name) => space.variables.findIndex((variable) => variable.name === name))
    .filter((axis) => axis >= 0);
  return [...new Set([...named, ...space.free.keys()])];
}

async function startOf({ job, model, pool }: Task, start: ConcadOptions["start"]): Promise<Evaluated> {
  const { cube, region } = model;
  if (start === undefined) return pool.first(0);
  if (start !== "centre") {
    const given = await evaluate(job.core, region, cube.pointsOfValues(valuesOf(cube.variables, [start], "`start`")));
    if (!given.isFeasible(0) || given.points.data.some(Number.isNaN))
      throw new InputError("`start` is not a feasible row");
    return given;
  }
  const centre = Points.of(cube.dimension, [
    cube.variables.map((_, axis) => sum(pool.points.column(axis)) / pool.count),
  ]);
  const tried = await evaluate(job.core, region, cube.snapped(centre));
  if (tried.isFeasible(0)) return tried;
  const gaps = pool.verdicts.data.map((_, i) =>
    sum(pool.points.row(i).map((u, axis) => (u - centre.data[axis]) * (u - centre.data[axis]))),
  );
  return pool.take([gaps.indexOf(extremes(gaps)[0])]);
}

/** The best of `starts` constructions; undefined if none got to n rows, as happens in a region that the grid misses. */
export async function concad(
  task: Task,
  n: number,
  criterion: ConcadCriterion,
  alpha: number,
  starts: number,
  options: ConcadOptions,
): Promise<Evaluated | undefined> {
  const { job, model, metric, pool, existing } = task;
  const { gridSize = 100, carried = 3 * n } = options;
  if (carried < n) throw new InputError(`\`carried\` must be at least n (${n}), got ${carried}`);
  const space = new Subspace(job.core, model);
  const order = orderOf(
    space,
    model.declared.map(({ name }) => name),
    options.columnOrder,
  );
  const feasible = pool.points.columns(space.free);
  const first = await startOf(task, options.start);
  const given = existing.positions.concat(first.points);
  const sizes = projectionSizes(metric, options.projections);

  const shares = [alpha, 1 - alpha].filter((share) => share > 0);
  const energiesOn = (part: Metric, sample: Points): PairEnergy[] => {
    const fitting = sizes.filter((size) => size <= part.active.length);
    const ard = { ...options, projections: fitting.length > 0 ? fitting : undefined };
    const second = () => (criterion === "ard" ? PairEnergy.ard(part, ard) : PairEnergy.maxpro(part, sample));
    return [...(alpha > 0 ? [PairEnergy.maximin(part)] : []), ...(alpha < 1 ? [second()] : [])];
  };
  const plans: ColumnPlan[] = [];
  for (const [step, axis] of order.entries()) {
    const columns = order.slice(0, step + 1);
    const solved = step === order.length - 1 ? metric.active.filter((whole) => !space.free.includes(whole)) : [];
    const measured = [...columns.map((column) => space.free[column]), ...solved];
    const [low, high] = fillsCube(model) ? [0, 1] : extremes(feasible.column(axis));
    const grid = Float64Array.from({ length: gridSize + 1 }, (_, i) => low + ((high - low) * i) / gridSize);
    const energies = energiesOn(metric.only(measured), pool.points.columns(measured));
    const centre = alpha === 1 ? columns.map((column) => sum(feasible.column(column)) / feasible.count) : undefined;
    plans.push({
      columns,
      measured,
      grid,
      energies,
      shares,
      centre,
      screen: await Screen.of(space, columns, feasible),
    });
  }

  const random = job.random.fork();
  const designs: Points[] = [];
  const wanted = n - first.count;
  for (
    let start = 0;
    start < starts && job.evaluationsLeft > n && (designs.length === 0 || !job.outOfTime());
    start++
  ) {
    await job.pause("select", start / starts);
    let rows = new Points(0, 1);
    for (const plan of plans) {
      const count = plan === plans.at(-1) ? wanted : carried;
      rows = await job.spending(job.evaluationsLeft - n, () =>
        extendRows(task, space, plan, rows, given, count, random),
      );
    }
    if (rows.count === wanted)
      designs.push(first.points.concat(space.lift(rows.columns(space.free.map((_, axis) => order.indexOf(axis))))));
    else if (designs.length === 0 && start >= 4) break;
  }
  if (designs.length === 0) return undefined;

  const fixed = existing.positions.count;
  const losses = energiesOn(metric, pool.points).map((energy, k) =>
    Float64Array.from(designs, (design) => {
      const value = fixed + n > 1 ? energy.value(existing.positions.concat(design), fixed) : 0;
      return Math.min(alpha > 0 && k === 0 ? -value : value, Number.MAX_VALUE);
    }),
  );
  const best = await evaluate(job.core, model.region, designs[bestBlend(losses, shares)]);
  return indicesWhere(n, (i) => best.isFeasible(i)).length === n ? best : undefined;
}
