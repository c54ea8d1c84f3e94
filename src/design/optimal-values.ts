// The values that a design for a model prints. A value such as 0.29999999999999993 is meant as 0.3, and repeats must stay alike.

import { clamp, groupedBy, indicesUpTo, Points } from "../base/points.js";
import { digitsOf } from "../base/words.js";
import type { Task } from "../optimise/task.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Evaluated } from "../problem/region.js";
import { cellCount } from "../problem/variables.js";
import { replicatesOf } from "../results/replicates.js";
import { heldBy } from "./model-runs.js";
import type { DesignRequest } from "./request.js";
import { type Pins, printedValues } from "./rounding.js";

/** Of a range. An optimal design is not known to more than the last. */
const TIDY_DIGITS = [12, 8, 7, 6, 5];

function shortened({ declared, cube }: CompiledProblem, axis: number, value: number, digits: number): number {
  const { min, max, log } = declared[axis];
  if (cellCount(declared[axis]) > 0 || value === 0) return value;
  const end = [min, max].find((own) => Math.abs(value - own) <= 1e-14 * Math.abs(own));
  const size = log ? value : cube.variables[axis].max - cube.variables[axis].min || value;
  return end ?? Number(value.toFixed(clamp(digits - 1 - digitsOf(size || 1).exponent, 0, 100))) + 0;
}

/** On these axes, rows with the same values get the fewest digits that leave all of them feasible. */
async function tidied({ job, compiled }: Task, values: Points, axes: readonly number[]): Promise<Points> {
  if (axes.length === 0) return values;
  const best = values.copy();
  const groups = replicatesOf(values.columns(axes));
  for (const digits of TIDY_DIGITS) {
    if (compiled.needsRuns || job.evaluationsLeft < values.count) break;
    const tidy = values.map((value, at) => {
      const axis = at % values.dimension;
      return axes.includes(axis) ? shortened(compiled, axis, value, digits) : value;
    });
    const holds = (await compiled.check(tidy)).map(
      ({ broken, logDensity }) => broken.length === 0 && logDensity > -Infinity,
    );
    for (const i of groups.filter((rows) => rows.every((row) => holds[row])).flat()) best.row(i).set(tidy.row(i));
  }
  return best;
}

export async function optimalValues(
  task: Task,
  { digits, hold }: DesignRequest,
  runs: Evaluated,
  pins?: Pins,
): Promise<Points> {
  const { cube } = task.compiled;
  const groups = [...groupedBy(runs.count, (run) => `${runs.points.row(run)};${pins?.values.row(run)}`).values()];
  const firsts = groups.map(([run]) => run);
  const own = pins && { axes: pins.axes, values: pins.values.take(firsts) };
  let printed = cube.values(runs.points.take(firsts));
  if (digits !== undefined || pins)
    printed = await printedValues({ ...task, mayRepeat: true }, runs.take(firsts), digits, own);
  if (digits === undefined) {
    const held = heldBy(task.compiled, hold);
    const others = indicesUpTo(cube.dimension).filter((axis) => !held.includes(axis) && !pins?.axes.includes(axis));
    printed = await tidied(task, await tidied(task, printed, held), others);
  }
  const values = new Points(printed.dimension, runs.count);
  for (const [k, alike] of groups.entries()) for (const run of alike) values.row(run).set(printed.row(k));
  return values;
}
