// Rounds rows to few digits and keeps them feasible. Variables are rounded from the coarsest to the finest, and those that
// are left make up what the equalities then lack (Babai 1986). A row that fails is tried again from further inside.

import { Field, RuleKind } from "../../bindings/records.js";
import { blaming, ImpossibleError, NotFoundError } from "../base/errors.js";
import { clamp, indicesUpTo, indicesWhere, Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import { counted, listed } from "../base/words.js";
import type { Domain } from "../optimise/domain.js";
import type { Task } from "../optimise/task.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { fitsIn, lastPlace, nearestWith, needsRounding } from "../problem/digits.js";
import { Projector } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";
import { type Variable, withZeroApart } from "../problem/variables.js";
import { ruledAxes } from "../regression/factors.js";
import { restore } from "./restoring.js";

/** A row's tries. Over `widening` of them, its moves grow from one unit of the last digit to the whole region. */
const TRIES = { most: 1500, widening: 150, costly: 40 };
/** After so many tries one row goes on alone, until it shows that more tries can succeed. */
const TRIES_TOGETHER = 3;
/** Under many equalities a try is dear and seldom succeeds, so a row's tries may take only so many operations. */
const MOST_WORK = 2e8;
/** Rows are rounded so many at a time, so that a rule which cannot be met is soon known. */
const CHUNK = 256;
/** Of so many feasible points, a row moves towards the one that is most like it. */
const GUIDES = 6;
/** What the others leave of a total may be off by this share of a range, which few digits would show as 7.6e-13 in place of 0. */
const DUST = 1e-10;
/** A rule of a branch holds with equality where its margin is within this. */
const TIGHT = 1e-9;

/** Values that are printed exactly as they are here, on these axes. */
export interface Pins {
  axes: readonly number[];
  values: Points;
}

/** What rounding needs of a task. Rows move towards points of the pool. */
interface RoundingTask extends Pick<Task, "job" | "compiled"> {
  domain: Pick<Domain, "pool">;
  existing: { values: Points };
  /** Whether rows may be the same as each other, or as existing ones. */
  mayRepeat?: boolean;
}

/** For each run, the slopes by the variables' values of the equalities that hold there. */
async function equalitiesAt({ job, compiled }: RoundingTask, runs: Evaluated): Promise<Float64Array[][]> {
  const { cube, region } = compiled;
  const { dimension, rules } = region;
  const held = indicesWhere(
    rules.length,
    (k) => rules[k].kind === RuleKind.Equality || rules[k].kind === RuleKind.Tight,
  );
  if (held.length === 0) return Array(runs.count).fill([]);
  const projector = new Projector(job, compiled);
  const measures = held.some((k) => !rules[k].slopes) && job.evaluationsLeft > 2 * runs.count * dimension;
  const { slopes } = measures ? await projector.linearise(runs) : projector.withKnownSlopes(runs);
  const shifts = runs.points.data.map((u, at) => {
    const field = (name: Parameters<typeof cube.field>[1]) => cube.field(at % dimension, name);
    const step = Math.max(1e-6, (1 - field(Field.Absent)) / (field(Field.Cells) || Infinity));
    return u + step <= field(Field.Upper) + 1e-9 * step ? step : -step;
  });
  const shifted = runs.points.map((u, at) => u + shifts[at]);
  const [from, to] = [cube.values(runs.points).data, cube.values(shifted).data];
  return Array.from({ length: runs.count }, (_, i) =>
    held
      .filter((k) => rules[k].kind === RuleKind.Equality || Math.abs(runs.margins.row(i)[k]) <= TIGHT)
      .map((k) =>
        slopes
          .row(i)
          .slice(k * dimension, (k + 1) * dimension)
          .map((slope, axis) => {
            const at = i * dimension + axis;
            return to[at] === from[at] ? 0 : (slope * shifts[at]) / (to[at] - from[at]) || 0;
          }),
      ),
  );
}

class Rounder {
  private readonly variables: Variable[];
  private readonly axes: number[];
  private readonly guides: Points;
  /** Where rows may repeat, it is no use to move a value that no rule touches. */
  private readonly unmoved: number[];

  constructor(
    { compiled, domain: { pool }, mayRepeat }: RoundingTask,
    private readonly digits: number,
    pinned: readonly number[],
    private readonly random: Random,
  ) {
    this.variables = compiled.declared.map(withZeroApart);
    this.axes = indicesWhere(
      this.variables.length,
      (axis) => !pinned.includes(axis) && needsRounding(digits, this.variables[axis]),
    );
    const ruled = mayRepeat ? ruledAxes(compiled, false) : this.axes;
    this.unmoved = this.axes.filter((axis) => !ruled.includes(axis));
    this.guides = compiled.cube.values(random.someOf(pool.points, 4000));
  }

  private isPresent(row: Float64Array, axis: number): boolean {
    return !Number.isNaN(row[axis]) && !(this.variables[axis].optional && row[axis] === 0);
  }

  /** A feasible point that differs little from the row in all that rounding leaves alone. */
  private guideFor(row: Float64Array, moving: readonly number[]): Float64Array {
    let [best, least] = [row, Infinity];
    for (let k = 0; k < GUIDES; k++) {
      const guide = this.guides.row(this.random.below(this.guides.count));
      const unlike = this.variables.reduce((total, { min, max }, axis) => {
        if (this.isPresent(guide, axis) !== this.isPresent(row, axis)) return total + 1;
        return moving.includes(axis) ? total : total + (Math.abs(guide[axis] - row[axis]) / (max - min) || 0);
      }, 0);
      if (unlike < least) [best, least] = [guide, unlike];
    }
    return best;
  }

  /** `reach` is the share of the region that the row may move by. At 0 it is only rounded. */
  attempt(origin: Float64Array, equalities: readonly Float64Array[], reach: number): Float64Array {
    const { variables, digits, random } = this;
    const row = origin.slice();
    const moving = this.axes.filter((axis) => this.isPresent(origin, axis));
    const guide = reach > 0 ? this.guideFor(origin, moving) : origin;
    const pull = reach * random.next();
    const room = new Float64Array(row.length);
    for (const axis of moving) {
      const { min, max } = variables[axis];
      if (this.isPresent(guide, axis)) row[axis] += pull * (guide[axis] - row[axis]);
      room[axis] = Math.max(Math.min(row[axis] - min, max - row[axis]), 1e-4 * (max - min));
    }
    if (equalities.length > 0) {
      // A value at a bound has no room to make up for others, so it comes first.
      const isAtBound = (axis: number) => row[axis] <= variables[axis].min || row[axis] >= variables[axis].max;
      moving.sort((a, b) => Number(isAtBound(b)) - Number(isAtBound(a)) || Math.abs(row[b]) - Math.abs(row[a]));
    }
    // Fewer digits in some variables let a product or a weighted sum of them fit.
    const coarsens = reach > 0 && equalities.length > 0 && random.next() < 0.5;
    const jitters = reach > 0 ? random.below(moving.length + 1) : 0;
    const settle = restore(row, origin, equalities, room, moving);
    for (const [k, axis] of moving.entries()) {
      const { min, max } = variables[axis];
      const isFree = k < moving.length - equalities.length;
      let own = digits;
      const unitWith = (count: number) => Number(`1e${lastPlace(count, row[axis])}`);
      while (coarsens && isFree && own > 1 && unitWith(own - 1) < reach * (max - min) && random.next() < 0.7) own--;
      const jitter = isFree && k < jitters && row[axis] !== 0 ? (random.next() - 0.5) * unitWith(own) : 0;
      const isDust = !variables[axis].log && Math.abs(row[axis]) < DUST * (max - min);
      settle(k, nearestWith(own, variables[axis], isDust ? 0 : row[axis] + jitter) ?? origin[axis]);
    }
    for (const axis of moving.filter((own) => this.unmoved.includes(own)))
      row[axis] = nearestWith(digits, variables[axis], origin[axis]) ?? origin[axis];
    return row;
  }
}

const DISTINCT = "that all rows differ";

function failure(
  { formulas }: CompiledProblem,
  digits: number,
  blames: ReadonlyMap<string, number>,
  asked: boolean,
): Error {
  const [[hardest]] = [...blames].sort((a, b) => b[1] - a[1]);
  if (!asked) return new NotFoundError(`found no row that has the given values exactly and meets ${hardest}`);
  const fewest = counted(digits, "significant digit");
  const message =
    hardest === DISTINCT
      ? `found too few different feasible rows of ${fewest}; allow more \`digits\`, or ask for fewer rows`
      : `found no way to meet ${hardest} with ${fewest}; allow more \`digits\``;
  return blaming({ option: "digits", lines: formulas.origin.linesOf([hardest]) }, new NotFoundError(message));
}

/** Refuses a range that has no number of so few digits. */
export function checkDigits(variables: readonly Variable[], digits: number, pinned: readonly number[]): void {
  for (const [axis, variable] of variables.map(withZeroApart).entries()) {
    const { name, min, max, grid } = variable;
    if (
      !grid &&
      !pinned.includes(axis) &&
      needsRounding(digits, variable) &&
      nearestWith(digits, variable, min) === undefined
    )
      throw blaming(
        { option: "digits" },
        new ImpossibleError(
          `no number of ${counted(digits, "significant digit")} lies between ${min} and ${max}, the bounds of ${name}; allow more \`digits\``,
        ),
      );
  }
}

/** A double holds so many digits of any number. */
const ALL_DIGITS = 15;

/** The runs' values as they will be printed: feasible, and distinct from each other and from the existing runs. */
export async function printedValues(task: RoundingTask, runs: Evaluated, asked?: number, pins?: Pins): Promise<Points> {
  const { job, compiled, existing } = task;
  const digits = asked ?? ALL_DIGITS;
  const values = compiled.cube.values(runs.points);
  for (const axis of pins?.axes ?? [])
    for (let i = 0; i < values.count; i++) values.row(i)[axis] = (pins as Pins).values.row(i)[axis];
  const rounder = new Rounder(task, digits, pins?.axes ?? [], job.random.fork());
  const seen = new Set(Array.from({ length: existing.values.count }, (_, i) => existing.values.row(i).join()));
  // Runs are made side by side, so one alone would save no time.
  let isHopeful = compiled.needsRuns;

  for (let first = 0; first < values.count; first += CHUNK) {
    const chunk = values.slice(first, first + CHUNK);
    let open = indicesUpTo(chunk.count);
    const equalities = await equalitiesAt(task, runs.take(open.map((i) => first + i)));
    const work = values.dimension * values.dimension * Math.max(...equalities.map(({ length }) => length));
    const mostTries = compiled.needsRuns ? TRIES.costly : clamp(Math.floor(MOST_WORK / work), TRIES.costly, TRIES.most);
    const widening = Math.min(TRIES.widening, mostTries);
    const blames = open.map(() => new Map<string, number>());
    const tries = open.map(() => 0);
    while (open.length > 0) {
      if (job.evaluationsLeft < open.length)
        throw new NotFoundError("`maxEvaluations` left too few evaluations to check the rows as they are printed");
      const spent = open.find((i) => tries[i] === mostTries);
      if (spent !== undefined) throw failure(compiled, digits, blames[spent], asked !== undefined);
      const trying = isHopeful || tries[open[0]] < TRIES_TOGETHER ? open : open.slice(0, 1);
      const rows = trying.map((i) => {
        const made = tries[i]++;
        const reach = made === 0 ? 0 : job.core.pow(10, -(digits + 0.5) * clamp(1 - made / widening, 0, 1));
        return made === 0 && asked === undefined ? chunk.row(i) : rounder.attempt(chunk.row(i), equalities[i], reach);
      });
      const checked = await compiled.check(Points.of(values.dimension, rows));
      open = open.filter((i, k) => {
        if (k >= rows.length) return true;
        const { broken, logDensity } = checked[k];
        const faults = broken.length > 0 || logDensity > -Infinity ? broken : ["logDensity"];
        const key = rows[k].join();
        if (faults.length === 0 && (task.mayRepeat || !seen.has(key))) {
          seen.add(key);
          isHopeful ||= tries[i] > TRIES_TOGETHER;
          chunk.row(i).set(rows[k]);
          return false;
        }
        for (const fault of faults) blames[i].set(fault, (blames[i].get(fault) ?? 0) + 1);
        // A row that is only taken shows that the rules can be met.
        if (faults.length === 0) blames[i].set(DISTINCT, Infinity);
        return true;
      });
      await job.pause();
    }
  }
  const longer = compiled.declared.filter(
    ({ levels }, axis) => !levels && !pins?.axes.includes(axis) && !values.column(axis).every((x) => fitsIn(digits, x)),
  );
  if (asked !== undefined && longer.length > 0)
    job.warn(
      `\`digits\` leaves the declared values of ${listed(longer.map(({ name }) => name))} as they are, with more digits`,
    );
  return values;
}
