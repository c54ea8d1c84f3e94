import { blaming, ImpossibleError } from "../../base/errors.js";
import { clamp } from "../../base/points.js";
import { ROUNDING, sizeAt } from "../../numeric/certificates.js";
import { LinearProgram } from "../../numeric/linear-program.js";
import type { Formulas } from "../formulas.js";
import type { Variable } from "../variables.js";
import { conflictOf, emptyRegionError, smallestConflict } from "./conflict.js";
import { type LinearRow, linearRows, systemOf } from "./forms.js";
import { CLEARLY, Ranges } from "./ranges.js";

/**
 * What the linear constraints imply, with discrete and optional variables taken as their whole range. Each narrowed
 * bound, tight row and redundant row has been proved. It is plain data, so it can be sent to a worker.
 */
export interface LinearAnalysis {
  rows: LinearRow[];
  /** The least box around the polytope. */
  box: { lower: number[]; upper: number[] };
  /** The inequalities that can hold only with equality. */
  tight: Set<LinearRow>;
  /** The inequalities that the other rows and the declared bounds imply. */
  redundant: Set<LinearRow>;
  /** The variables that are held at one value that is neither 0 nor a bound, and so is known only up to rounding. */
  pinned: Set<number>;
  /** The variables whose sides of the box may be wider than the polytope. */
  doubtful: Set<number>;
  /** A point of the polytope that lies on no face that it need not. */
  inner: number[];
}

export interface AnalysisOptions {
  /** Awaited every few milliseconds. It may throw. */
  pause: () => Promise<void>;
  /** Also find what only informs: redundant rows, and a smallest conflict. */
  explain: boolean;
}

/** Finding redundant rows takes a linear program each, and only informs, so large systems go without. */
const MOST_ROWS_CHECKED = 200;

async function redundantRows(
  program: LinearProgram,
  rows: readonly LinearRow[],
  ranges: Ranges,
): Promise<Set<LinearRow>> {
  const { variables, upper } = program.system;
  const redundant = new Set<LinearRow>();
  // From the last, so that of two equal rows the later one is named.
  for (let i = rows.length > MOST_ROWS_CHECKED ? -1 : rows.length - 1; i >= 0; i--) {
    const { equality, comparison, limit } = rows[i];
    if (equality || comparison.operator === "<") continue;
    const k = variables + i;
    // Loosened and not left out, the row ends the search as soon as it is broken.
    upper[k] = limit + (1e-3 * Math.max(limit - ranges.least[k], Math.abs(limit)) || 1);
    const { bound, size } = await program.maximise(k, 1);
    const isImplied = bound <= limit + ROUNDING * size;
    upper[k] = isImplied ? Infinity : limit;
    if (isImplied) redundant.add(rows[i]);
  }
  return redundant;
}

/** An analysis from another thread, with its rows tied to this thread's formulas. */
export function adoptAnalysis(
  formulas: Formulas,
  variables: readonly Variable[],
  sent: LinearAnalysis,
): LinearAnalysis {
  const rows = linearRows(formulas, variables);
  const own = (some: Set<LinearRow>) => new Set(rows.filter((_, i) => some.has(sent.rows[i])));
  return { ...sent, rows, tight: own(sent.tight), redundant: own(sent.redundant) };
}

export async function analyseLinear(
  formulas: Formulas,
  variables: readonly Variable[],
  { pause, explain }: AnalysisOptions,
): Promise<LinearAnalysis> {
  const rows = linearRows(formulas, variables);
  const system = systemOf(rows, variables);
  const count = variables.length;
  const box = { lower: [...system.lower.subarray(0, count)], upper: [...system.upper.subarray(0, count)] };
  const middles = () => box.lower.map((low, j) => (low + box.upper[j]) / 2);
  const [tight, pinned, doubtful] = [new Set<LinearRow>(), new Set<number>(), new Set<number>()];
  const analysis: LinearAnalysis = { rows, box, tight, redundant: new Set(), pinned, doubtful, inner: middles() };
  if (rows.length === 0) return analysis;

  const program = new LinearProgram(system, pause);
  const first = await program.feasibility();
  if (first.status === "empty") {
    const conflict = explain ? await smallestConflict(program, first.conflict) : first.conflict;
    throw emptyRegionError(conflict, rows, formulas, variables);
  }
  const involved = new Set(system.rows.flatMap(({ columns }) => columns));
  if (first.status === "unknown") return { ...analysis, doubtful: involved };

  const ranges = new Ranges(program, first.point);
  for (const j of involved) {
    const { low, high, isSettled } = await ranges.of(j, variables[j].log);
    if (low === high && ![0, box.lower[j], box.upper[j]].includes(low)) pinned.add(j);
    if (!isSettled) doubtful.add(j);
    [box.lower[j], box.upper[j]] = [low, high];
  }

  const magnitudes = box.lower.map((_, j) => Math.max(-ranges.least[j], ranges.greatest[j]));
  for (const [i, row] of rows.entries()) {
    const k = count + i;
    if (row.equality || row.limit - ranges.least[k] > CLEARLY * sizeAt(system.rows[i], magnitudes)) continue;
    const { bound, size, premises } = await ranges.push(k, -1);
    if (row.limit + bound > ROUNDING * size) continue;
    tight.add(row);
    if (row.comparison.operator !== "<") continue;
    const label = formulas.labels[row.constraint];
    const message = `the region is empty: at best the two sides of ${label} are equal, which a strict comparison refuses`;
    const conflict = conflictOf([...premises, { quantity: k, side: "upper" }], rows, variables);
    throw blaming({ lines: formulas.origin.linesOf([label]) }, new ImpossibleError(message, conflict));
  }

  const coupled = new Set(system.rows.flatMap(({ columns }) => (columns.length > 1 ? columns : [])));
  const inner = middles().map((middle, j) =>
    coupled.has(j) ? clamp(ranges.mean(j), box.lower[j], box.upper[j]) : middle,
  );
  return { ...analysis, inner, ...(explain && { redundant: await redundantRows(program, rows, ranges) }) };
}
