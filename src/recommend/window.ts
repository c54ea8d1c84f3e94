// How the outputs change as one variable leaves a setting, and how far it may go while the limits probably still hold.
import { Field } from "../../bindings/records.js";
import { clamp, indicesUpTo, Points, sum } from "../base/points.js";
import type { RowPredictor } from "../fit/predictions.js";
import { type Space, setVariable } from "../fit/surface.js";
import type { Outlook } from "../goals/outlook.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { ABSENT_SHARE } from "../problem/cube.js";
import { rowsOf } from "../problem/rows.js";
import type { Row } from "../problem/types.js";
import { cellCount, isFixed } from "../problem/variables.js";
import { TAIL } from "../space/input-space.js";

/** The values that one variable may have while the others stay: a range, and perhaps 0 as well if it is optional; or for a category its levels. */
export type Leeway = { low: number; high: number; mayBeAbsent?: true } | { levels: string[] };

/** The predictions along one variable, in the order of its values. Only settings within the region are there. */
export interface Profile {
  variable: string;
  rows: Row[];
  leeway: Leeway;
}

/** Within the window, the limits hold with at least this probability. The recommended setting has more, so that it has room on both sides. */
export const WINDOW_CHANCE = 0.8;
/** The normal score of that probability. A run must be as sure not to fail. */
const WINDOW_SCORE = 0.84;
/** The values along a profile, and the halvings that then find where the window ends. */
const [SWEPT, HALVINGS] = [41, 6];

export interface Surroundings {
  /** The problem, and the same without its steps: the other ingredients of a mixture leave theirs as one is moved. */
  compiled: CompiledProblem;
  smooth: CompiledProblem;
  space: Space;
  predictions: RowPredictor;
  outlook: Outlook;
}

/** As `setVariable`, but an ingredient that comes to one of its bounds stays there, and the rest make up for it. */
function withValue(space: Space, setting: Float64Array, axis: number, value: number): Float64Array {
  const result = setting.slice();
  setVariable(space, result, axis, value);
  let free = space.mixtures.get(axis)?.filter((other) => other !== axis && result[other] > 0) ?? [];
  for (;;) {
    const bounded = (j: number) => clamp(result[j], space.variables[j].min, space.variables[j].max);
    const stopped = free.filter((j) => result[j] !== bounded(j));
    const excess = sum(stopped.map((j) => result[j] - bounded(j)));
    if (stopped.length === 0) return result;
    for (const j of stopped) result[j] = bounded(j);
    free = free.filter((j) => !stopped.includes(j));
    const factor = 1 + excess / sum(free.map((j) => result[j]));
    for (const j of free) result[j] *= factor;
  }
}

async function profileAlong(around: Surroundings, setting: Float64Array, axis: number): Promise<Profile> {
  const { compiled, smooth, space, predictions, outlook } = around;
  const { cube, declared } = compiled;
  const { name, levels, distribution, optional } = declared[axis];
  const valueAt = (u: number) => cube.values(new Points(cube.dimension, 1).map(() => u)).data[axis];
  const tried = async (values: number[]) => {
    const each = values.map((value) => withValue(space, setting, axis, value));
    // A variable that the change switches on is taken at the middle of its range.
    const middles = cube.values(new Points(cube.dimension, 1).map(() => (1 + ABSENT_SHARE) / 2)).data;
    const settings = compiled.formulas.activity.settled(Points.of(setting.length, each), (_, other) => middles[other]);
    const [checked, success] = [await smooth.check(settings), outlook.successAt(settings)];
    return predictions.at(rowsOf(declared, settings), true).map((row, i) => {
      const isInside = checked[i].broken.length === 0;
      const isSafe =
        !(success && success[i] < WINDOW_SCORE) &&
        !(Number(row.probability) < WINDOW_CHANCE && predictions.hasProbability);
      return { row, value: values[i], isInside, holds: isInside && isSafe };
    });
  };
  const tail = distribution ? TAIL : 0;
  const [lower, upper] = [cube.field(axis, Field.Lower) + tail, cube.field(axis, Field.Upper) - tail];
  const swept = levels
    ? [...levels.keys()]
    : indicesUpTo(SWEPT).map((k) => valueAt(lower + ((upper - lower) * k) / (SWEPT - 1)));
  const all = await tried([...new Set([...swept, setting[axis]])].sort((a, b) => a - b));
  const own = all.findIndex(({ value }) => value === setting[axis]);
  const rows = all.filter(({ isInside }, k) => isInside || k === own).map(({ row }) => row);
  if (levels) {
    const allowed = all.filter(({ holds }, k) => holds || k === own).map(({ value }) => levels[value]);
    return { variable: name, rows, leeway: { levels: allowed } };
  }

  const positionOf = (value: number) =>
    cube.pointsOfValues(Points.of(cube.dimension, [setting.with(axis, value)])).data[axis];
  const endTowards = async (side: number) => {
    let last = own;
    while (all[last + side]?.holds) last += side;
    let [good, bad] = [all[last].value, all[last + side]?.value];
    for (let k = 0; k < HALVINGS && bad !== undefined; k++) {
      const middle = valueAt((positionOf(good) + positionOf(bad)) / 2);
      if (!(side * (middle - good) > 0 && side * (bad - middle) > 0)) break;
      if ((await tried([middle]))[0].holds) good = middle;
      else bad = middle;
    }
    return good;
  };
  const [low, high] = [await endTowards(-1), await endTowards(1)];
  const mayBeAbsent = optional && (low > 0 || high < 0) && (await tried([0]))[0].holds;
  return { variable: name, rows, leeway: { low, high, ...(mayBeAbsent && { mayBeAbsent }) } };
}

/** One for each variable that can move. One that is absent or inactive at the setting cannot. */
export async function profilesThrough(around: Surroundings, setting: Float64Array): Promise<Profile[]> {
  const profiles: Profile[] = [];
  for (const [axis, variable] of around.compiled.cube.variables.entries()) {
    const isAbsent = Number.isNaN(setting[axis]) || (variable.optional && setting[axis] === 0);
    if (!isAbsent && !isFixed(variable) && cellCount(variable) !== 1)
      profiles.push(await profileAlong(around, setting, axis));
  }
  return profiles;
}
