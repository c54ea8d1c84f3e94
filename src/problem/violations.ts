// By how much a row misses the rules that it breaks, and whether its recorded digits explain that.

import type { Job } from "../base/job.js";
import { memoised } from "../base/memoised.js";
import { Points } from "../base/points.js";
import { recordOf, rowNames } from "../base/recorded.js";
import { counted, digitsOf, listed, rounded } from "../base/words.js";
import { type Condition, comparisonsIn } from "./formula/conditions.js";
import { loadEvaluator } from "./formula/program.js";
import type { Formulas } from "./formulas.js";
import type { UserFunctions } from "./functions.js";
import { rowOf } from "./rows.js";
import { gridIndex, hull, nearestOnGrid, type Variable } from "./variables.js";

/** A row that is not feasible. */
export interface Violation {
  /** Among the rows that were given, from 0. */
  index: number;
  /** The bounds and constraints that it breaks. */
  broken: string[];
  /** For each of them, how far it is off, in the rule's own units. Null where that has no size, as for a level. */
  misses: (number | null)[];
}

/** Rows that miss only by what rounding to their recorded digits explains. */
export interface Rounding {
  indices: number[];
  /** The largest such miss. */
  largest: number;
}

export interface Inspection {
  violations: Violation[];
  rounding: Rounding;
  /** For each constraint on outputs, the rows that lack an output that it needs. */
  unchecked: Map<string, number[]>;
}

interface Miss {
  by: number;
  isRounding: boolean;
}

/** Digits that are coarser than this share of a variable's size, such as 0.5 in [0, 1], are a choice and not a reading. */
const COARSEST_ROUNDING = 0.025;

/** Why a variable cannot take a value, if it cannot, and by how much the value misses the nearest that it can. */
export function refusal(variable: Variable, value: number): { text: string; by: number } | undefined {
  const { name, min, max, optional, grid, values } = variable;
  if ((optional && value === 0) || Number.isNaN(value)) return undefined;
  const miss = (cause: string, nearest: readonly number[]) => ({
    text: `${name} = ${value} is ${cause}`,
    by: Math.min(...nearest.map((other) => Math.abs(value - other))),
  });
  if (values) return values.includes(value) ? undefined : miss("not one of its values", values);
  const slack = 1e-12 * Math.abs(value);
  if (value < min - slack) return miss(`below its min, ${min}`, [min]);
  if (value > max + slack) return miss(`above its max, ${max}`, [max]);
  if (!grid) return undefined;
  const index = gridIndex(grid, value);
  const isOff = Math.abs(index - Math.round(index)) > 1e-9 + 1e-14 * Math.abs(index);
  return isOff ? miss("not on a step", [nearestOnGrid(grid, value)]) : undefined;
}

/**
 * For a row, how far each value may be from the one that it was rounded from. A column was cut to so many decimals or
 * to so many significant digits, and its longest values show how many.
 */
function roundingErrors(variables: readonly Variable[], rows: readonly object[], values: Points) {
  const columns = variables.map((_, j) => {
    const most = { decimals: -Infinity, digits: 0 };
    for (let i = 0; i < values.count; i++) {
      const { decimals, digits } = digitsOf(values.data[i * values.dimension + j] || 0);
      most.decimals = Math.max(most.decimals, decimals);
      most.digits = Math.max(most.digits, digits);
    }
    return most;
  });
  return (i: number): number[] =>
    variables.map((variable, j) => {
      const value = values.row(i)[j];
      const isExact = variable.grid || variable.values || variable.levels || (variable.optional && value === 0);
      if (Number.isNaN(value)) return 0;
      if (isExact && !refusal(variable, value)) return 0;
      // A file also shows the zeros at the end of its numbers.
      const { decimals, digits } = columns[j];
      const written = recordOf(rows[i])?.source.decimals.get(variable.name) ?? decimals;
      const significant = value === 0 || written > decimals ? Infinity : digits - 1 - digitsOf(value).exponent;
      const error = Number(`5e${-Math.min(Math.max(written, decimals), significant) - 1}`);
      return error > COARSEST_ROUNDING * Math.max(...hull(variable).map(Math.abs)) ? 0 : error;
    });
}

/** A row, and then the row with each value in turn moved up and down by its error, within its bounds. */
function neighboursOf(
  variables: readonly Variable[],
  row: readonly number[],
  errors: readonly number[],
  axes: number[],
) {
  const moved = axes
    .filter((j) => errors[j] > 0)
    .flatMap((j) => {
      const [min, max] = hull(variables[j]);
      const [low, high] = [Math.min(min, row[j]), Math.max(max, row[j])];
      return [row.with(j, Math.min(row[j] + errors[j], high)), row.with(j, Math.max(row[j] - errors[j], low))];
    });
  return [row, ...moved];
}

/** From the excess at each of `neighboursOf`. To first order, the errors' effects add up. */
function missOf([excess, ...others]: readonly number[], isEquality: boolean): Miss {
  const sign = isEquality ? Math.sign(excess) : 1;
  let explained = 0;
  for (let k = 0; k < others.length; k += 2)
    explained += Math.max(0, ...others.slice(k, k + 2).map((other) => sign * (excess - other) || 0));
  const by = sign * excess;
  return Number.isFinite(by) ? { by, isRounding: explained > 0 && by <= explained * (1 + 1e-6) } : NO_SIZE;
}

const NO_SIZE: Miss = { by: Infinity, isRounding: false };

/** All must hold, so the worst counts; a real miss is worse than any that rounding explains. */
function worstOf(misses: readonly Miss[]): Miss | undefined {
  const real = misses.filter(({ isRounding }) => !isRounding);
  return (real.length > 0 ? real : misses).toSorted((a, b) => b.by - a.by)[0];
}

/** What an inspection needs of a problem. In `formulas`, the `reported` outputs are variables after the others. */
export interface Rules {
  variables: readonly Variable[];
  reported: readonly string[];
  formulas: Formulas;
  /** The indices of the constraints that are yet to be checked, since they use outputs. */
  deferred: ReadonlySet<number>;
  functions: UserFunctions;
}

/** Measures one constraint's miss at a row, if it has one. Its program lasts as long as the current scope. */
function gaugeFor({ variables, formulas }: Rules, constraint: number) {
  const { graph, logic, requirements } = formulas;
  const parts = requirements.filter((one) => one.constraint === constraint).map(({ condition }) => condition);
  const whole: Condition = { type: "all", parts };
  const comparisons = comparisonsIn(whole);
  const nodes = comparisons.flatMap((one) => [logic.verdict(one), graph.apply("subtract", one.left, one.right)]);
  const columns = new Map(comparisons.map((one, k) => [one, 2 * k]));
  const evaluate = loadEvaluator(graph, nodes);
  const axes = graph.variablesOf(...nodes);
  const gauge = (row: readonly number[], errors: readonly number[]): Miss | undefined => {
    const results = evaluate(Points.of(row.length, neighboursOf(variables, row, errors, axes)));
    const missAt = memoised((condition: Condition): Miss | undefined => {
      if (condition.type === "comparison") {
        const { operator, ofLevels } = condition;
        const column = columns.get(condition) ?? 0;
        if (results.data[column] === 1) return undefined;
        return operator === "!=" || ofLevels ? NO_SIZE : missOf([...results.column(column + 1)], operator === "==");
      }
      const misses = condition.parts.flatMap((part) => missAt(part) ?? []);
      if (condition.type === "all") return worstOf(misses);
      if (misses.length < condition.parts.length) return undefined;
      return misses.toSorted((a, b) => Number(b.isRounding) - Number(a.isRounding) || a.by - b.by)[0];
    });
    return missAt(whole);
  };
  return { gauge, axes };
}

/** Each call of the user's functions is an evaluation, so under a cap none is spent on a miss. */
async function functionMisses(job: Job, { variables, functions }: Rules, row: number[], errors: number[]) {
  if (job.evaluationsLeft < Infinity) return undefined;
  const moving = [...variables.keys()].filter((j) => errors[j] > 1e-12 * Math.abs(row[j]));
  const answers: Awaited<ReturnType<UserFunctions["evaluate"]>>[] = [];
  for (const point of neighboursOf(variables, row, errors, moving)) {
    answers.push(await functions.evaluate(rowOf(variables, point)));
    job.evaluations++;
    await job.pause();
  }
  const excessesAt = (at: number) => answers.map(({ margins }) => margins[at]);
  return (constraint: number) => {
    const own = answers[0].broken.filter((margin) => margin.constraint === constraint);
    return worstOf(own.map(({ at, zero }) => missOf(excessesAt(at), zero)));
  };
}

/** For each row, the rules that it was found to break. A row with no entry is not inspected. */
export type Checked = readonly ({ broken: readonly string[] } | undefined)[];

export async function inspect(
  job: Job,
  rules: Rules,
  rows: readonly object[],
  values: Points,
  checked: Checked,
): Promise<Inspection> {
  const { variables, reported, deferred } = rules;
  const { labels, requirements } = rules.formulas;
  const result: Inspection = { violations: [], rounding: { indices: [], largest: 0 }, unchecked: new Map() };
  if (deferred.size === 0 && !checked.some((found) => found?.broken.length)) return result;
  const errorsAt = roundingErrors(variables, rows, values);
  const formulas = new Set(requirements.map(({ constraint }) => constraint));
  const gaugeOf = memoised((constraint: number) => gaugeFor(rules, constraint));

  for (const [index, found] of checked.entries()) {
    if (!found || (found.broken.length === 0 && deferred.size === 0)) continue;
    const outputs = reported.map((name): unknown => Reflect.get(rows[index], name));
    const row = [...values.row(index), ...outputs.map((value) => (Number.isFinite(value) ? Number(value) : NaN))];
    const errors = errorsAt(index);
    const misses = new Map(found.broken.map((label) => [label, NO_SIZE]));
    for (const [j, variable] of variables.entries()) {
      const refused = refusal(variable, row[j]);
      if (refused && misses.has(refused.text))
        misses.set(refused.text, { by: refused.by, isRounding: refused.by <= errors[j] * (1 + 1e-6) });
    }
    const broken = [...labels.keys()].filter((constraint) => misses.has(labels[constraint]));
    const ofFunctions = broken.every((one) => formulas.has(one))
      ? undefined
      : await functionMisses(job, rules, row, errors);
    for (const constraint of new Set([...broken, ...deferred])) {
      const label = labels[constraint];
      const own = formulas.has(constraint) ? gaugeOf(constraint) : undefined;
      if (own?.axes.some((axis) => axis >= variables.length && Number.isNaN(row[axis]))) {
        if (!result.unchecked.has(label)) result.unchecked.set(label, []);
        result.unchecked.get(label)?.push(index);
        continue;
      }
      const miss = own ? own.gauge(row, errors) : ofFunctions?.(constraint);
      if (miss) misses.set(label, miss);
    }

    const real = [...misses].filter(([, { isRounding }]) => !isRounding);
    if (real.length > 0) {
      // The last digits are those of the arithmetic.
      const sizes = real.map(([, { by }]) => (Number.isFinite(by) ? Number(by.toPrecision(10)) : null));
      result.violations.push({ index, broken: real.map(([label]) => label), misses: sizes });
    } else if (misses.size > 0) {
      const { rounding } = result;
      rounding.indices.push(index);
      rounding.largest = Math.max(rounding.largest, ...[...misses.values()].map(({ by }) => Number(by.toPrecision(6))));
    }
    if (index % 1000 === 999) await job.pause();
  }
  return result;
}

/** "x + y <= 1 (line 5), off by 0.2", for each rule that it breaks. */
export const violationTexts = ({ broken, misses }: Violation): string[] =>
  broken.map((rule, k) => (misses[k] ? `${rule}, off by ${rounded(misses[k], 3)}` : rule));

/** "row 3 of runs.csv: x + y <= 1 (line 5), off by 0.2". */
export const exampleText = (rows: readonly object[], violation: Violation): string =>
  `${rowNames(rows, [violation.index])}: ${violationTexts(violation)[0]}`;

export function roundingText({ indices, largest }: Rounding): string {
  const [are, their] = indices.length > 1 ? ["are", "their"] : ["is", "its"];
  return `${counted(indices.length, "row")} ${are} off only by rounding: by at most ${rounded(largest, 2)}, which ${their} recorded digits explain`;
}

/** One line for each set of rows that constraints on outputs could not be checked at. */
export function uncheckedTexts({ unchecked }: Inspection, rows: readonly object[]): string[] {
  const byPlace = new Map<string, string[]>();
  for (const [label, indices] of unchecked) {
    const place = indices.length === rows.length ? "the rows" : rowNames(rows, indices);
    byPlace.set(place, [...(byPlace.get(place) ?? []), label]);
  }
  return [...byPlace].map(
    ([place, labels]) => `not checked, for want of outputs in ${place}: ${listed(labels, "and", 4)}`,
  );
}
