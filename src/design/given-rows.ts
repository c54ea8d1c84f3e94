// Rows that the user brings: runs that are already made, and candidates to choose from.

import { ImpossibleError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { groupedBy, indicesUpTo, indicesWhere, type Points } from "../base/points.js";
import { rowNames } from "../base/recorded.js";
import { gathered, mapped, type PointSource } from "../base/source.js";
import { counted, rounded } from "../base/words.js";
import type { Existing } from "../optimise/existing.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { outputNames } from "../problem/declared.js";
import { Evaluated } from "../problem/region.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row } from "../problem/types.js";
import { exampleText, roundingText, violationTexts } from "../problem/violations.js";
import { blocksNamedBy, unfailed } from "./model-runs.js";

export function placeExisting(
  { cube }: CompiledProblem,
  values: Points,
  logDensities = new Float64Array(values.count).fill(NaN),
): Existing {
  return { values, points: cube.pointsOfValues(values), positions: cube.positionsOfValues(values), logDensities };
}

export async function readExisting(
  job: Job,
  compiled: CompiledProblem,
  rows: readonly object[] = [],
  { expectsRepeats = false, forModel = false } = {},
): Promise<Existing & { outside: number[] }> {
  const values = valuesOf(compiled.declared, rows, "`existing`");
  // The check only feeds a warning, so it must not eat a tight budget.
  const checked = await compiled.check(values.slice(0, Math.floor(job.evaluationsLeft / 4)));
  const { violations, rounding } = await compiled.inspect(rows, values, checked);
  const outside = violations.map(({ index }) => index);
  if (violations.length > 0) {
    const lie = outside.length > 1 ? "lie" : "lies";
    const example = outside.length > 1 ? exampleText(rows, violations[0]) : violationTexts(violations[0])[0];
    job.warn(`existing ${rowNames(rows, outside)} ${lie} outside the region (${example})`);
  }
  if (rounding.indices.length > 0) job.warn(roundingText(rounding));
  const repeats = values.count - values.firstOccurrences().length;
  if (repeats > 0 && !expectsRepeats)
    job.warn(`${counted(repeats, "existing row")} ${repeats > 1 ? "repeat" : "repeats"} an earlier one`);
  const counting = forModel ? unfailed(job, compiled, rows, true) : indicesUpTo(rows.length);
  const logDensities = Float64Array.from(counting, (i) => checked[i]?.logDensity ?? NaN);
  const ownRows = counting.map((i) => rows[i]);
  const blocks = forModel ? blocksNamedBy(job, compiled, ownRows) : undefined;
  return { ...placeExisting(compiled, values.take(counting), logDensities), outside, blocks };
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
    // There may be millions, and the first shows what is wrong.
    const first = checked.slice(0, refused[0] + 1).map((found, i) => (i === refused[0] ? found : undefined));
    const { violations, rounding } = await compiled.inspect(rows, values, first);
    const example = violations[0]
      ? exampleText(rows, violations[0])
      : `${rowNames(rows, [refused[0]])}: ${checked[refused[0]].broken[0]}, off by ${rounded(rounding.largest, 2)}, if only by rounding`;
    job.warn(
      `${counted(refused.length, "candidate")} outside the region ${refused.length > 1 ? "were" : "was"} left out (${example})`,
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
  const keyOf = (row: Float64Array) => row.reduce((key, u, axis) => key + u * (axis + Math.SQRT2), 0);
  const wanted = groupedBy(design.count, (i) => keyOf(design.row(i)));
  const found: number[] = [];
  for (let at = 0; at < pool.count; at++) {
    const row = pool.points.row(at);
    for (const i of wanted.get(keyOf(row)) ?? [])
      if (design.row(i).every((u, axis) => u === row[axis])) found[i] = indices[at];
  }
  return found;
}

/**
 * The rows that were `made`, with the exact values and the other keys of the candidates that they are. The results of
 * runs take the place of any that a candidate had. A mere formula does not, since the candidate's may be measured.
 */
export function asCandidates(job: Job, problem: Problem, made: Row[], sources: readonly Row[], ran: boolean): Row[] {
  const isResult = (name: string) => ran || typeof Reflect.get(problem.outputs ?? {}, name) === "function";
  const outputs = outputNames(problem);
  return sources.map((source, i) => {
    const row = { ...made[i], ...source };
    for (const name of outputs.filter((output) => Object.hasOwn(made[i], output))) {
      if (isResult(name)) row[name] = made[i][name];
      else if (
        !(Math.abs(Number(row[name]) - Number(made[i][name])) <= 1e-9 * Math.abs(Number(made[i][name]))) &&
        name in source
      )
        job.warn(`the candidates' own ${name} is kept, though its formula gives another value`);
    }
    return row;
  });
}
