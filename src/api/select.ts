import { InputError } from "../base/errors.js";
import { type Budget, type JobOptions, runJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { clamp, extremes, Points } from "../base/points.js";
import { quoted, shown, suggestion } from "../base/words.js";
import { indicesOf, placeExisting, poolOf } from "../design/given-rows.js";
import type { ArdOptions } from "../measure/energy.js";
import { type Measures, pairMeasures } from "../measure/measures.js";
import { CompiledProblem } from "../problem/compiled.js";
import type { VariableSpec } from "../problem/types.js";
import { surveyRegion } from "../sample/survey.js";
import { firstChoice, refine } from "../select/arrange.js";
import { type Criterion, type Goal, goalFor } from "../select/goal.js";
import { attemptsFor, type Effort, type Task, workFor } from "../select/task.js";
import { checkOptions } from "./options.js";
import { type Summary, summaryOf } from "./summary.js";

export interface SelectOptions<Entry extends object = object>
  extends JobOptions,
    Pick<Budget, "timeLimit">,
    ArdOptions {
  /** The number of rows to choose. */
  n: number;
  /** The columns to spread over. The default is every column of numbers. A column of text that is named is a category. */
  columns?: readonly (keyof Entry & string)[];
  criterion?: Criterion | "auto";
  effort?: Effort;
  /** Rows that are already chosen. They are kept clear of, and not returned. */
  existing?: readonly Partial<Entry>[];
  restarts?: number;
}

export interface SelectSummary extends Summary {
  n: number;
  method: "candidates";
  criterion: Goal;
  effort: Effort;
  /** The columns that the rows were spread over. */
  columns: string[];
  /** The number of distinct rows to choose from. */
  feasibleCandidates: number;
  measures: Measures;
}

export interface SelectResult<Entry extends object = object> {
  /** The very objects that were given, in their order. */
  rows: Entry[];
  indices: number[];
  summary: SelectSummary;
}

/** One column of a table: the rows to choose from, and then the existing ones. */
export interface Column {
  name: string;
  cells: Float64Array | readonly string[];
}

/** The distinct values, unless there are more than `most`. */
function distinctUpTo<T>(cells: Iterable<T>, most: number): T[] | undefined {
  const seen = new Set<T>();
  for (const cell of cells) if (seen.add(cell).size > most) return undefined;
  return [...seen];
}

/** A column as a variable, and its cells as that variable's values. Only projections suffer from numbers that repeat. */
function describe({ name, cells }: Column, inProjections: boolean): [VariableSpec, Float64Array] {
  if (cells instanceof Float64Array) {
    const values = inProjections && distinctUpTo(cells, Math.min(LIMITS.listLength, cells.length / 2));
    const [min, max] = extremes(cells);
    if (!Number.isFinite(max - min))
      throw new InputError(`the numbers in the column ${quoted(name)} are too far apart`);
    return [values ? { values } : { min, max }, cells];
  }
  const levels = distinctUpTo(cells, LIMITS.listLength);
  if (!levels)
    throw new InputError(
      `the column ${quoted(name)} has more than ${LIMITS.listLength} different texts; leave it out of \`columns\``,
    );
  const indices = new Map(levels.map((level, index) => [level, index]));
  return [{ levels: [...levels.keys()] }, Float64Array.from(cells, (cell) => indices.get(cell) as number)];
}

export function checkSelectOptions(options: unknown): void {
  const names = [
    "columns",
    "criterion",
    "effort",
    "existing",
    "restarts",
    "timeLimit",
    "projections",
    "ardOrder",
    "ardPower",
  ] as const;
  checkOptions(options, names, LIMITS.designRows);
}

/** Chooses among the first `count` rows of the columns. */
export function selectFromColumns(
  columns: readonly Column[],
  count: number,
  options: Omit<SelectOptions, "columns">,
): Promise<Omit<SelectResult, "rows">> {
  const { n, criterion = "auto", effort = "standard" } = options;
  if (columns.length === 0)
    throw new InputError("no column holds only numbers; name the ones to spread over in `columns`");
  if (columns.length > LIMITS.variables)
    throw new InputError(`there are ${columns.length} columns to spread over; the limit is ${LIMITS.variables}`);
  return runJob(options, async (job) => {
    const described = columns.map((column) => describe(column, ["auto", "maxpro", "ard"].includes(criterion)));
    const slice = (start: number, end: number): Points => {
      const values = new Points(columns.length, end - start);
      for (const [axis, [, numbers]] of described.entries())
        for (let i = 0; i < values.count; i++) values.data[i * values.dimension + axis] = numbers[start + i];
      return values;
    };
    const variables = Object.fromEntries(described.map(([spec], axis) => [`x${axis}`, spec]));
    const compiled = await CompiledProblem.of(job, { variables });
    const existing = placeExisting(compiled, slice(count, columns[0].cells.length));
    const own = poolOf(compiled, { dimension: columns.length, count, slice }, existing, n);
    const { pool } = own;
    const { metric, extent } = await surveyRegion(job, compiled, { found: pool, complete: true }, "region");
    const task: Task = {
      job,
      compiled,
      metric,
      extent,
      pool,
      poolOnly: true,
      existing,
      work: workFor(effort, n) / 3,
      attempts: attemptsFor(effort),
    };
    const goal = goalFor(task, criterion);
    const arrangement = {
      ...options,
      goal,
      restarts: options.restarts ?? clamp(Math.floor(1e8 / (n * pool.count)), 1, 10),
    };
    const { points } = await refine(task, await firstChoice(task, arrangement), arrangement, true);

    const positions = existing.positions.concat(compiled.cube.positions(points));
    const measures = pairMeasures(metric, positions, existing.positions.count, goal === "ard" ? options : undefined);
    const details = {
      n,
      method: "candidates",
      criterion: goal,
      effort,
      columns: columns.map(({ name }) => name),
      feasibleCandidates: pool.count,
      measures,
    } as const;
    return { indices: indicesOf(own, points).sort((a, b) => a - b), summary: summaryOf(job, details) };
  });
}

function columnOf(name: string, rows: readonly object[], count: number, named: boolean): Column[] {
  const cells: unknown[] = rows.map((row) => (Object.hasOwn(row, name) ? Reflect.get(row, name) : undefined));
  const isNumeric = cells.filter((cell) => typeof cell === "number").length > cells.length / 2;
  const odd = cells.findIndex((cell) =>
    isNumeric ? !Number.isFinite(cell) : !["string", "boolean", "number"].includes(typeof cell),
  );
  if (odd >= 0 && (named || isNumeric)) {
    const place = odd < count ? `row ${odd + 1}` : `\`existing\`, row ${odd - count + 1}`;
    throw new InputError(
      `${place}: ${quoted(name)} must be ${isNumeric ? "a finite number" : "a number or text"}, got ${shown(cells[odd])}`,
    );
  }
  if (isNumeric) return [{ name, cells: Float64Array.from(cells as number[]) }];
  return named ? [{ name, cells: cells.map(String) }] : [];
}

/**
 * Chooses n well-spread rows of a table. Each column is scaled to its own range.
 *
 * @example const { rows } = await select(alloys, { n: 12, columns: ["density", "strength"] });
 */
export async function select<Entry extends object>(
  table: readonly Entry[],
  options: SelectOptions<NoInfer<Entry>>,
): Promise<SelectResult<Entry>> {
  checkSelectOptions(options);
  const isTable = Array.isArray(table) && table.length > 0;
  const rows: readonly object[] = isTable ? [...table, ...(options.existing ?? [])] : [];
  if (!isTable || !rows.every((row) => typeof row === "object" && row !== null))
    throw new InputError("a table must be a list of objects, one a row");
  const known = Object.keys(table[0]);
  const unknown = options.columns?.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new InputError(`\`columns\` has the unknown column ${quoted(unknown)}; ${suggestion(unknown, known)}`);
  const columns = [...new Set(options.columns ?? known)].flatMap((name) =>
    columnOf(name, rows, table.length, options.columns !== undefined),
  );
  const { indices, summary } = await selectFromColumns(columns, table.length, options);
  return { rows: indices.map((index) => table[index]), indices, summary };
}
