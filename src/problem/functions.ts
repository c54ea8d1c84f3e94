import { RuleKind } from "../../bindings/records.js";
import { SpacefillError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { indicesUpTo, Points } from "../base/points.js";
import { Random } from "../base/random.js";
import { shortened, shown } from "../base/words.js";
import type { UnitCube } from "./cube.js";
import type { Formulas } from "./formulas.js";
import type { Origin, Path } from "./origin.js";
import type { Rule } from "./region.js";
import { rowOf } from "./rows.js";
import type { ConstraintFunction, Problem, Row } from "./types.js";
import { cellCount } from "./variables.js";

interface UserConstraint {
  index: number;
  call: ConstraintFunction;
  zero: boolean;
  /** For each of its numbers, how far above 0 it may be, or for `zero`, how far from 0. */
  tolerances: number[];
}

/** `at` is its place among a row's margins, and `zero` says that it was to be 0. */
type BrokenMargin = { constraint: number; at: number; zero: boolean };

/** A function has no terms to compare its error with, so its size at a few points stands in. */
const PROBES_FOR_SIZE = 5;

/** About half a gigabyte. */
const MOST_ANSWERS = 4_000_000;

/** Calls a user's function, and names it and the row if it throws or gives anything but numbers. */
export async function callUser(
  origin: Origin,
  path: Path,
  call: ConstraintFunction,
  row: Row,
): Promise<ArrayLike<number>> {
  const fail = (cause: string) =>
    origin.error(path, `the function ${cause}, for the row ${shortened(JSON.stringify(row), 300)}`);
  let result: unknown;
  try {
    result = await call(row);
  } catch (cause) {
    if (cause instanceof SpacefillError) throw cause;
    throw Object.assign(fail(`threw "${cause instanceof Error ? cause.message : cause}"`), { cause });
  }
  if (typeof result === "number") return [result];
  const isList = Array.isArray(result) || ArrayBuffer.isView(result);
  if (isList && (result as unknown[]).every((entry) => typeof entry === "number")) return result as number[];
  const hint =
    typeof result === "boolean" ? " (return how far the row is over the limit, so that 0 or less is feasible)" : "";
  throw fail(`must return a number or a list of numbers, but returned ${shown(result)}${hint}`);
}

/** The constraints and the density that are given as functions. */
export class UserFunctions {
  readonly rules: Rule[] = [];
  private readonly constraints: UserConstraint[];
  private readonly density?: ConstraintFunction;
  /** On a grid a search comes back to the same rows, so each function's numbers are kept. */
  private answers?: Map<string, ArrayLike<number>>;

  constructor(
    problem: Problem,
    private readonly origin: Origin,
  ) {
    this.constraints = (problem.constraints ?? []).flatMap((constraint, index) => {
      if (typeof constraint === "string") return [];
      const zero = typeof constraint !== "function";
      return [{ index, zero, call: zero ? constraint.zero : constraint, tolerances: [] }];
    });
    this.density = typeof problem.logDensity === "function" ? problem.logDensity : undefined;
  }

  get exist(): boolean {
    return this.constraints.length > 0 || this.density !== undefined;
  }

  /** Learns how many numbers each function gives, and how large they are. These calls count as evaluations. */
  async probe(job: Job, cube: UnitCube, { labels, activity }: Formulas, equalityTolerance: number): Promise<void> {
    if (this.exist && cube.variables.every((variable) => cellCount(variable) > 0)) this.answers = new Map();
    if (this.constraints.length === 0) return;
    const count = Math.min(this.constraints.some(({ zero }) => zero) ? PROBES_FOR_SIZE : 1, job.evaluationsLeft);
    const random = new Random(0);
    const points = new Points(cube.dimension, count).map(() => random.next());
    const values = activity.settled(cube.values(points), (_, axis) => cube.variables[axis].max);
    for (let i = 0; i < count; i++) {
      job.evaluations++;
      for (const constraint of this.constraints) {
        const numbers = await this.numbers(constraint, rowOf(cube.variables, values.row(i)), i === 0);
        constraint.tolerances = Array.from(numbers, (value, k) => {
          const share = constraint.zero && Number.isFinite(value) ? (equalityTolerance * Math.abs(value)) / count : 0;
          return (constraint.tolerances[k] ?? 0) + share;
        });
      }
    }
    const axes = indicesUpTo(cube.dimension);
    for (const { index, zero, tolerances } of this.constraints) {
      for (const k of tolerances.keys()) {
        const label = tolerances.length > 1 ? `number ${k + 1} of ${labels[index]}` : labels[index];
        this.rules.push({ label, kind: zero ? RuleKind.Equality : RuleKind.Inequality, axes, isOpaque: true });
      }
    }
  }

  private async ask(path: Path, call: ConstraintFunction, row: Row): Promise<ArrayLike<number>> {
    const key = this.answers && JSON.stringify([path.at(-1), ...Object.values(row)]);
    const known = key && this.answers?.get(key);
    if (known) return known;
    const numbers = await callUser(this.origin, path, call, row);
    // The function may reuse its array.
    if (key && this.answers && this.answers.size < MOST_ANSWERS) this.answers.set(key, Array.from(numbers));
    return numbers;
  }

  private async numbers(
    { index, call, tolerances }: UserConstraint,
    row: Row,
    first = false,
  ): Promise<ArrayLike<number>> {
    const numbers = await this.ask(["constraints", index], call, row);
    if (first || numbers.length === tolerances.length) return numbers;
    throw this.origin.error(
      ["constraints", index],
      `the function returned ${tolerances.length} numbers at first and now ${numbers.length}`,
    );
  }

  /** The margins of one row, in the order of `rules`; its log density, if a function gives it; the margins that break a constraint. */
  async evaluate(row: Row): Promise<{ margins: number[]; logDensity?: number; broken: BrokenMargin[] }> {
    const margins: number[] = [];
    const broken: BrokenMargin[] = [];
    for (const constraint of this.constraints) {
      const { index, zero, tolerances } = constraint;
      for (const [k, value] of Array.from(await this.numbers(constraint, row)).entries()) {
        const at = margins.push(value) - 1;
        if (!((zero ? Math.abs(value) : value) <= tolerances[k])) broken.push({ constraint: index, at, zero });
      }
    }
    const logDensity = this.density && (await this.ask(["logDensity"], this.density, row))[0];
    return { margins, logDensity, broken };
  }
}
