// A table of runs as data: what was set, in which block, and what came of it.
import { InputError } from "../base/errors.js";
import { option } from "../base/option.js";
import { groupedBy, type Points } from "../base/points.js";
import { rowNames } from "../base/recorded.js";
import { text } from "../base/shape.js";
import { quoted, shown, suggestion } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { outputNames, outputSpec } from "../problem/declared.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row } from "../problem/types.js";
import { type Outcome, outcomeIn, outcomeOf } from "./outcome.js";

/** The column that names each run's block, which `design` adds and `fit` reads. */
export const BLOCK = "block";
export const BLOCK_OPTION = option(
  text(),
  "the column that names each run's block, such as its day or lot (default: block)",
  {
    takes: "column",
  },
);
const SOURCE = "the runs";

/** One output's part of the table. */
export interface Results {
  name: string;
  outcomes: Outcome[];
  /** The standard deviation of each measurement, if the problem gives it. */
  errors?: Float64Array;
  /** The table has no such column, so the output's formula gave them. */
  isComputed: boolean;
}

export interface RunTable {
  rows: readonly Row[];
  /** The variables' values as they really were, whether or not they are on the steps or in the region. */
  settings: Points;
  /** Missing unless there are two blocks or more. Runs that name none are a block together, called "". */
  blocks?: { column: string; names: string[]; ofRun: number[] };
  results: Results[];
}

/** Unless the problem has another use for that name. */
export const usualBlockColumn = (problem: Problem, outputs: readonly string[]): string | undefined =>
  [...Object.keys(problem.variables), ...outputNames(problem), ...outputs].includes(BLOCK) ? undefined : BLOCK;

export function blocksIn(rows: readonly Row[], column: string): RunTable["blocks"] {
  const labels = rows.map((row) => (Number.isNaN(row[column]) ? "" : String(row[column] ?? "")));
  // Mon and mon are one day.
  const groups = [...groupedBy(rows.length, (i) => labels[i].normalize("NFKC").trim().toLowerCase()).values()];
  const ofRun = rows.map(() => 0);
  for (const [block, runs] of groups.entries()) for (const run of runs) ofRun[run] = block;
  return groups.length > 1 ? { column, names: groups.map(([first]) => labels[first]), ofRun } : undefined;
}

function errorsIn(rows: readonly Row[], name: string, noise: number | string, outcomes: Outcome[]): Float64Array {
  return Float64Array.from(rows, (row, i) => {
    const error = typeof noise === "number" ? noise : row[noise];
    if (outcomes[i].state !== "measured") return NaN;
    if (typeof error === "number" && error >= 0 && error < Infinity) return error;
    const cause = `${noise} is the noise of ${name}, so it must be a number of at least 0, got ${Number.isNaN(error) ? "nothing" : shown(error)}`;
    throw new InputError(`${rowNames(rows, [i])}: ${cause}`, { path: [SOURCE, i, noise] });
  });
}

/** The runs' own results come first, also for an output with a formula, since they may be measured. */
export function readRunTable(
  compiled: CompiledProblem,
  rows: readonly Row[],
  names: readonly string[],
  block?: string,
): RunTable {
  const { problem } = compiled.blueprint;
  const settings = valuesOf(compiled.declared, rows, SOURCE);
  const has = (column: string) => rows.some((row) => Object.hasOwn(row, column));
  const formulas = compiled.loadOutputs();
  const byFormula = (i: number, name: string): Outcome => {
    const given = formulas.reported.map((other) =>
      has(other) ? outcomeIn(rows[i], other, SOURCE, i) : outcomeOf(NaN),
    );
    const exact = given.map(({ value, side }) => (side === 0 ? value : NaN));
    return outcomeOf(formulas.judge(settings.row(i), exact).outputs[formulas.names.indexOf(name)]);
  };
  const results = names.map((name): Results => {
    const isComputed = formulas.names.includes(name) && !formulas.reported.includes(name) && !has(name);
    const outcomes = rows.map((row, i) => (isComputed ? byFormula(i, name) : outcomeIn(row, name, SOURCE, i)));
    const { noise } = outputSpec(problem, name);
    return {
      name,
      outcomes,
      isComputed,
      errors: noise === undefined ? undefined : errorsIn(rows, name, noise, outcomes),
    };
  });

  if (block !== undefined && (Object.hasOwn(problem.variables, block) || names.includes(block)))
    throw new InputError(`\`block\` names ${block}, which is ${names.includes(block) ? "an output" : "a variable"}`);
  if (block !== undefined && !has(block))
    throw new InputError(
      `\`block\` names ${quoted(block)}, which no run has; ${suggestion(block, Object.keys(rows[0]))}`,
    );
  const column = block ?? usualBlockColumn(problem, names);
  return { rows, settings, blocks: column === undefined ? undefined : blocksIn(rows, column), results };
}
