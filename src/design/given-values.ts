// The rows of `given`: reading them, and a first design that has their values.

import { ImpossibleError, InputError, NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { groupedBy, indicesWhere, Points } from "../base/points.js";
import { rowNames } from "../base/recorded.js";
import { listed } from "../base/words.js";
import type { Task } from "../optimise/task.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Evaluated } from "../problem/region.js";
import { misspelt, valuesOf } from "../problem/rows.js";
import { Completer, type Shortfall } from "./completion.js";
import type { Pins } from "./rounding.js";

/** The search for rows that cannot be completed stops at so many. */
const MOST_NAMED = 5;

export interface Given extends Pins {
  rows: readonly object[];
}

export interface PinnedStart {
  start: Evaluated;
  pins: Pins;
}

/** The runs that have the same pinned values. */
export function runsAlike({ axes, values }: Pins): number[][] {
  const pinned = values.columns(axes);
  return [...groupedBy(pinned.count, (run) => pinned.row(run).join()).values()];
}

/** A variable is given if any row has it. Then all must. */
export function readGiven(job: Job, { declared }: CompiledProblem, rows: readonly object[]): Given {
  const keys = new Set(rows.flatMap((row) => Object.keys(Object(row))));
  const axes = indicesWhere(declared.length, (axis) => keys.has(declared[axis].name));
  const names = declared.map(({ name }) => name);
  if (axes.length === 0) throw new InputError(`\`given\` has none of the variables ${listed(names, "or")}`);
  const others = [...keys].filter((key) => !names.includes(key));
  for (const doubt of misspelt(
    others,
    names.filter((name) => !keys.has(name)),
  ))
    job.warn(`in \`given\`, ${doubt}`);
  const own = valuesOf(
    axes.map((axis) => declared[axis]),
    rows,
    "`given`",
  );
  const values = new Points(declared.length, rows.length);
  for (let i = 0; i < rows.length; i++) for (const [k, axis] of axes.entries()) values.row(i)[axis] = own.row(i)[k];
  return { rows, axes, values };
}

/** `which` names the given rows. */
export const shortfallText = ({ isProved, cause }: Shortfall, which: string, hasExisting: boolean): string =>
  cause
    ? `${isProved ? "there is" : "found"} no choice that makes ${which} feasible: ${cause}`
    : `${isProved ? "there are" : "found"} too few different feasible runs for ${which}${hasExisting ? ", besides the existing ones" : ""}`;

/** `model` only lends its shape. */
export async function givenStart(
  task: Task,
  given: Given,
  model: Evaluated,
  { mayRepeat = false } = {},
): Promise<PinnedStart> {
  const { job } = task;
  const start = model.copy();
  const completer = new Completer(task, given.axes);
  const faults: string[] = [];
  let isProved = false;
  for (const runs of runsAlike(given)) {
    const { found, shortfall } = await completer.complete(given.values.row(runs[0]), mayRepeat ? 1 : runs.length);
    await job.pause();
    if (!shortfall) {
      for (const [k, run] of runs.entries()) start.setRow(run, found, mayRepeat ? 0 : k);
      continue;
    }
    const which = `given ${rowNames(given.rows, runs)}`;
    if (job.evaluationsLeft <= 0 && !shortfall.isProved)
      throw new NotFoundError(`\`maxEvaluations\` ran out before ${which} had a feasible run`);
    faults.push(shortfallText(shortfall, which, task.existing.points.count > 0));
    isProved ||= shortfall.isProved;
    if (faults.length === MOST_NAMED) {
      faults.push("later rows were not tried");
      break;
    }
  }
  if (faults.length > 0) throw new (isProved ? ImpossibleError : NotFoundError)(faults.join("; "));
  return { start, pins: given };
}
