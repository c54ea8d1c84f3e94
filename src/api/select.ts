import { InputError } from "../base/errors.js";
import { BUDGET, type Budget, JOB_OPTIONS, runJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { checkOptions, type Given, listedOptions, type Options, option } from "../base/option.js";
import { listOf, text } from "../base/shape.js";
import { quoted, shown, suggestion } from "../base/words.js";
import { CRITERIA, type CriterionOptions } from "../criteria/list.js";
import { Groups } from "../design/groups.js";
import { DESIGN_OPTIONS, type DesignRequest, type Effort } from "../design/request.js";
import type { Chosen } from "../design/steps.js";
import { type Column, chooseRows } from "../design/table.js";
import { chooseWideRows } from "../design/wide-table.js";
import { type Summary, summaryOf } from "./summary.js";

export type { Column };

type Shared = Pick<DesignRequest & Budget, "criterion" | "effort" | "restarts" | "timeLimit">;

const SELECT_OPTIONS = {
  n: DESIGN_OPTIONS.n,
  columns: option(listOf(text(), "column names"), "the columns to spread over, separated by commas"),
  group: option(text(), "rows that share its value are taken together; -n counts groups", { takes: "column" }),
  existing: DESIGN_OPTIONS.existing,
  effort: DESIGN_OPTIONS.effort,
  restarts: DESIGN_OPTIONS.restarts,
  timeLimit: BUDGET.timeLimit,
  ...JOB_OPTIONS,
};

/** All that `select` takes. */
export const selectOptions = (): Options => ({ ...SELECT_OPTIONS, ...listedOptions({ criterion: CRITERIA }) });

export interface SelectOptions<Entry extends object = object>
  extends Omit<Given<typeof SELECT_OPTIONS>, keyof Shared>,
    Shared,
    CriterionOptions {
  /** The number of rows to choose, or of groups. */
  n: number;
  /** Rows that share this column's value are taken or left together. A group stands at the mean of its rows. */
  group?: keyof Entry & string;
  /** The columns to spread over. The default is every column of numbers. A column of text that is named is a category. */
  columns?: readonly (keyof Entry & string)[];
  /** Rows that are already chosen. They are kept clear of, and not returned. */
  existing?: readonly Partial<Entry>[];
}

export interface SelectSummary extends Summary, Pick<Chosen, "criterion" | "measures" | "model"> {
  n: number;
  method: "candidates";
  effort: Effort;
  /** The columns that the rows were spread over. */
  columns: string[];
  /** The number of distinct rows, or groups, to choose from. */
  feasibleCandidates: number;
}

export interface SelectResult<Entry extends object = object> {
  /** The very objects that were given, in their order. */
  rows: Entry[];
  indices: number[];
  summary: SelectSummary;
}

/** Chooses among the first `count` rows of the columns. `labels` has the group of each, if they have groups. */
export function selectFromColumns(
  columns: readonly Column[],
  count: number,
  options: Omit<SelectOptions, "columns" | "group">,
  labels?: readonly string[],
): Promise<Omit<SelectResult, "rows">> {
  if (columns.length === 0)
    throw new InputError("no column holds only numbers; name the ones to spread over in `columns`");
  if (columns.length > LIMITS.columns)
    throw new InputError(`there are ${columns.length} columns to spread over; the limit is ${LIMITS.columns}`);
  return runJob(options, async (job) => {
    const groups = labels && new Groups(labels, options.n);
    if (groups && options.model !== undefined)
      job.warn("with `group`, `model` counts each group as one run, at the mean of its rows");
    const choose = columns.length > LIMITS.variables ? chooseWideRows : chooseRows;
    const picked = await choose(job, groups?.columns(columns) ?? columns, groups?.count ?? count, options);
    const { chosen, plan, distinct } = picked;
    const indices = groups?.rowsOf(picked.indices) ?? picked.indices;
    const details = {
      n: options.n,
      method: "candidates",
      criterion: chosen.criterion,
      effort: plan.effort,
      columns: columns.map(({ name }) => name),
      feasibleCandidates: distinct,
      measures: chosen.measures,
      ...(chosen.model && { model: chosen.model }),
    } as const;
    return { indices, summary: summaryOf(job, details) };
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
  checkOptions(selectOptions(), options);
  const isTable = Array.isArray(table) && table.length > 0;
  const rows: readonly object[] = isTable ? [...table, ...(options.existing ?? [])] : [];
  if (!isTable || !rows.every((row) => typeof row === "object" && row !== null))
    throw new InputError("a table must be a list of objects, one a row");
  const known = Object.keys(table[0]);
  const unknown = options.columns?.find((name) => !Object.hasOwn(table[0], name));
  if (unknown !== undefined)
    throw new InputError(`\`columns\` has the unknown column ${quoted(unknown)}; ${suggestion(unknown, known)}`);
  const { group } = options;
  if (group !== undefined && !known.includes(group))
    throw new InputError(`\`group\` is the unknown column ${quoted(group)}; ${suggestion(group, known)}`);
  const labels = group === undefined ? undefined : table.map((row) => String(row[group] ?? ""));
  const columns = [...new Set(options.columns ?? known.filter((name) => name !== group))].flatMap((name) =>
    columnOf(name, rows, table.length, options.columns !== undefined),
  );
  const { indices, summary } = await selectFromColumns(columns, table.length, options, labels);
  return { rows: indices.map((index) => table[index]), indices, summary };
}
