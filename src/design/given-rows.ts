// Rows that the user brings: runs that are already made, and candidates to choose from.
import { ImpossibleError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { indicesWhere, type Points } from "../base/points.js";
import { gathered, mapped, type PointSource } from "../base/source.js";
import { counted, listed } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Evaluated } from "../problem/region.js";
import { valuesOf } from "../problem/rows.js";
import type { Existing } from "../select/task.js";

const rowNumbers = (indices: readonly number[]): string =>
  `row${indices.length > 1 ? "s" : ""} ${listed(
    indices.map((i) => String(i + 1)),
    "and",
    6,
  )}`;

export function placeExisting(
  { cube }: CompiledProblem,
  values: Points,
  logDensities = new Float64Array(values.count).fill(NaN),
): Existing {
  return { points: cube.pointsOfValues(values), positions: cube.positionsOfValues(values), logDensities };
}

export async function readExisting(
  job: Job,
  compiled: CompiledProblem,
  rows: readonly object[] = [],
): Promise<Existing> {
  const values = valuesOf(compiled.declared, rows, "`existing`");
  // The check only feeds a warning, so it must not eat a tight budget.
  const checked = await compiled.check(values.slice(0, Math.floor(job.evaluationsLeft / 4)));
  const outside = indicesWhere(checked.length, (i) => checked[i].broken.length > 0);
  if (outside.length > 0) {
    const [first] = outside;
    job.warn(
      `existing ${rowNumbers(outside)} ${outside.length > 1 ? "lie" : "lies"} outside the region (row ${first + 1}: ${checked[first].broken[0]})`,
    );
  }
  const repeats = values.count - values.firstOccurrences().length;
  if (repeats > 0) job.warn(`${counted(repeats, "existing row")} ${repeats > 1 ? "repeat" : "repeats"} an earlier one`);
  return placeExisting(
    compiled,
    values,
    Float64Array.from(rows, (_, i) => checked[i]?.logDensity ?? NaN),
  );
}

/** The user's candidates as a pool, and the index of the row that each point of it came from. */
export interface OwnPool {
  pool: Evaluated;
  indices: number[];
}

/** `usable` lists the rows that may be chosen; repeats of each other and of existing runs are left out here. */
export function poolOf(
  compiled: CompiledProblem,
  values: PointSource,
  existing: Existing,
  n: number,
  usable?: readonly number[],
  logDensities?: readonly number[],
): OwnPool {
  const all = gathered(mapped(values, (part) => compiled.cube.pointsOfValues(part)));
  const points = usable ? all.take(usable) : all;
  const kept = points.firstOccurrences(existing.points);
  if (kept.length < n) {
    const which = `distinct${usable ? ", feasible" : ""}${existing.points.count > 0 ? " and not yet run" : ""}`;
    throw new ImpossibleError(
      `only ${kept.length} of the ${counted(values.count, "row")} to choose from ${kept.length === 1 ? "is" : "are"} ${which}, and ${n} were asked for`,
    );
  }
  const { dimension, data } = points;
  for (const [i, index] of kept.entries())
    if (i < index) data.copyWithin(i * dimension, index * dimension, (index + 1) * dimension);
  const pool = Evaluated.blank(compiled.region, points.slice(0, kept.length));
  pool.verdicts.data.fill(1);
  if (logDensities) for (const [i, index] of kept.entries()) pool.logDensities[i] = logDensities[index];
  return { pool, indices: usable ? kept.map((index) => usable[index]) : kept };
}

export async function readCandidates(
  job: Job,
  compiled: CompiledProblem,
  rows: readonly object[],
  existing: Existing,
  n: number,
): Promise<OwnPool> {
  const values = valuesOf(compiled.declared, rows, "`candidates`");
  const checked = await compiled.check(values.slice(0, job.evaluationsLeft));
  if (checked.length < values.count)
    job.warn(`\`maxEvaluations\` allowed only the first ${checked.length} candidates to be checked`);
  const isUsable = (i: number) => checked[i].broken.length === 0 && checked[i].logDensity > -Infinity;
  const refused = indicesWhere(checked.length, (i) => checked[i].broken.length > 0);
  if (refused.length > 0) {
    const [first] = refused;
    job.warn(
      `${counted(refused.length, "candidate")} outside the region ${refused.length > 1 ? "were" : "was"} left out (row ${first + 1}: ${checked[first].broken[0]})`,
    );
  }
  const usable = indicesWhere(checked.length, isUsable);
  return poolOf(
    compiled,
    values,
    existing,
    n,
    usable,
    usable.map((i) => checked[i].logDensity),
  );
}

/** Which of the user's rows a design consists of. */
export function indicesOf({ pool, indices }: OwnPool, design: Points): number[] {
  const wanted = new Map<number, number[]>();
  const keyOf = (row: Float64Array) => row.reduce((key, u, axis) => key + u * (axis + Math.SQRT2), 0);
  for (let i = 0; i < design.count; i++)
    wanted.set(keyOf(design.row(i)), [...(wanted.get(keyOf(design.row(i))) ?? []), i]);
  const found: number[] = [];
  for (let at = 0; at < pool.count; at++) {
    const row = pool.points.row(at);
    for (const i of wanted.get(keyOf(row)) ?? [])
      if (design.row(i).every((u, axis) => u === row[axis])) found[i] = indices[at];
  }
  return found;
}
