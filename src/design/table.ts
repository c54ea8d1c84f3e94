// Choosing rows of a table, whose columns stand for the variables of a problem with no constraints.
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { extremes, Points } from "../base/points.js";
import { quoted } from "../base/words.js";
import { CompiledProblem } from "../problem/compiled.js";
import type { VariableSpec } from "../problem/types.js";
import { indicesOf, placeExisting, poolOf } from "./given-rows.js";
import { type Plan, planFor } from "./plan.js";
import type { DesignRequest } from "./request.js";
import { chooseRuns } from "./steps.js";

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
export function describe({ name, cells }: Column, inProjections: boolean): [VariableSpec, Float64Array] {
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

/** Chooses among the first `count` rows. `distinct` is the number that there were to choose from. */
export async function chooseRows(job: Job, columns: readonly Column[], count: number, request: DesignRequest) {
  const plan: Plan = { ...planFor(request, "table"), columnNames: columns.map(({ name }) => name) };
  const described = columns.map((column) =>
    describe(column, plan.asked ? plan.asked.seesProjections === true : !plan.isOptimal),
  );
  const slice = (start: number, end: number): Points => {
    const values = new Points(columns.length, end - start);
    for (const [axis, [, numbers]] of described.entries())
      for (let i = 0; i < values.count; i++) values.data[i * values.dimension + axis] = numbers[start + i];
    return values;
  };
  const variables = Object.fromEntries(described.map(([spec], axis) => [`x${axis}`, spec]));
  const compiled = await CompiledProblem.of(job, { variables });
  const existing = placeExisting(compiled, slice(count, columns[0].cells.length));
  const own = poolOf(compiled, { dimension: columns.length, count, slice }, existing, request.n);
  const candidates = { found: own.pool, methods: ["candidates"], complete: true };
  const chosen = await chooseRuns(job, compiled, plan, candidates, existing);
  return { indices: indicesOf(own, chosen.points).sort((a, b) => a - b), chosen, plan, distinct: own.pool.count };
}
