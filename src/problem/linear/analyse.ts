import { ImpossibleError } from "../../base/errors.js";
import { clamp, sum } from "../../base/points.js";
import type { Formulas } from "../formulas.js";
import { hull, isFixed, type Variable } from "../variables.js";
import { emptyRegionError } from "./conflict.js";
import { type LinearRow, linearRows } from "./forms.js";
import { type Box, LinearProgram, PRECISION, valueAt } from "./lp.js";
import { propagateBounds } from "./propagate.js";

/** What the linear constraints imply, with discrete and optional variables taken as their whole range. */
export interface LinearAnalysis {
  rows: LinearRow[];
  /** The least box around the polytope. */
  box: Box;
  /** The inequalities that can hold only with equality. */
  tight: Set<LinearRow>;
  /** The inequalities that the other rows and the declared bounds imply. */
  redundant: Set<LinearRow>;
  /** The variables that equalities hold at one value, which the solver knows only roughly. */
  pinned: Set<number>;
  /** A point of the polytope that lies on no face that it need not. */
  inner: number[];
}

/** Differences below this share of a scale are the solver's noise. */
const NOISE = 10 * PRECISION;
/** Finding redundant rows takes a linear program each, and only informs, so large systems go without. */
const MOST_ROWS_CHECKED = 200;

interface Survey {
  program: LinearProgram;
  box: Box;
  pinned: Set<number>;
  vertices: number[][];
}

/** Pushes each variable to both of its extremes (Draguljić, Santner and Dean 2012, equation 5). */
function surveyPolytope(rows: readonly LinearRow[], start: Box, variables: readonly Variable[]): Survey | undefined {
  const program = new LinearProgram(rows, start);
  const first = program.maximise();
  if (first.status === "infeasible") return undefined;
  const vertices = first.status === "optimal" ? [first.point] : [];
  const box = { lower: [...start.lower], upper: [...start.upper] };
  const pinned = new Set<number>();
  const coupled = rows
    .filter(({ coefficients }) => coefficients.size > 1)
    .flatMap(({ coefficients }) => [...coefficients.keys()]);

  for (const j of new Set(coupled)) {
    const noise = NOISE * program.scales[j];
    const [low, high] = (
      [
        [-1, start.lower[j]],
        [1, start.upper[j]],
      ] as const
    ).map(([sign, bound]) => {
      const reaches = (point: number[]) => Math.abs(point[j] - bound) <= noise;
      if (vertices.some(reaches)) return bound;
      const solution = program.maximise(new Map([[j, 1]]), sign);
      if (solution.status !== "optimal") return bound;
      vertices.push(solution.point);
      return reaches(solution.point) ? bound : solution.point[j];
    });
    if (high - low > noise) {
      // On a log scale the noise could be decades.
      box.lower[j] = variables[j].log ? Math.max(start.lower[j], low - noise) : low;
      box.upper[j] = high;
    } else if (low === start.lower[j] || high === start.upper[j]) {
      box.lower[j] = box.upper[j] = low === start.lower[j] ? low : high;
    } else {
      pinned.add(j);
      box.lower[j] = Math.max(start.lower[j], low - program.scales[j]);
      box.upper[j] = Math.min(start.upper[j], high + program.scales[j]);
    }
  }
  return { program, box, pinned, vertices };
}

/** A solution is only as fine as the box that it was found in, so one that shrank a lot is found again. */
function surveyFinely(rows: readonly LinearRow[], start: Box, variables: readonly Variable[]): Survey | undefined {
  const rough = surveyPolytope(rows, start, variables);
  if (!rough) return undefined;
  const { box, program } = rough;
  const widths = box.lower.map((low, j) => box.upper[j] - low);
  if (!widths.some((width, j) => width > 0 && width < 1e-3 * program.scales[j])) return rough;
  const lower = box.lower.map((low, j) => Math.max(start.lower[j], low - widths[j]));
  const upper = box.upper.map((high, j) => Math.min(start.upper[j], high + widths[j]));
  return surveyPolytope(rows, { lower, upper }, variables) ?? rough;
}

function redundantRows(rows: readonly LinearRow[], sizes: readonly number[], declared: Box): Set<LinearRow> {
  const redundant = new Set<LinearRow>();
  // From the last, so that of two equal rows the later one is named.
  for (const row of rows.length > MOST_ROWS_CHECKED ? [] : rows.toReversed()) {
    if (row.equality || row.comparison.operator === "<") continue;
    const others = rows.filter((other) => other !== row && !redundant.has(other));
    // The row stays in, loosened, so that the program is bounded and has all its variables.
    const size = sizes[rows.indexOf(row)];
    const loosened = [...others, { ...row, limit: row.limit + size }];
    const solution = new LinearProgram(loosened, propagateBounds(loosened, declared) ?? declared).maximise(
      row.coefficients,
    );
    if (solution.status === "optimal" && valueAt(row, solution.point) <= row.limit + NOISE * size) redundant.add(row);
  }
  return redundant;
}

export function analyseLinear(formulas: Formulas, variables: readonly Variable[]): LinearAnalysis {
  const rows = linearRows(
    formulas,
    variables.map((variable) => (isFixed(variable) ? variable.min : undefined)),
  );
  const declared = {
    lower: variables.map((variable) => hull(variable)[0]),
    upper: variables.map((variable) => hull(variable)[1]),
  };
  const start = propagateBounds(rows, declared);
  const survey = start && surveyFinely(rows, start, variables);
  if (!survey) throw emptyRegionError(rows, declared, formulas, variables);
  const { program, box, pinned, vertices } = survey;

  const tight = new Set<LinearRow>();
  for (const [index, row] of rows.entries()) {
    const leavesRoom = (point: number[]) => row.limit - valueAt(row, point) > NOISE * program.sizes[index];
    if (row.equality || vertices.some(leavesRoom)) continue;
    const solution = program.maximise(row.coefficients, -1);
    if (solution.status !== "optimal") continue;
    vertices.push(solution.point);
    if (leavesRoom(solution.point)) continue;
    tight.add(row);
    if (row.comparison.operator === "<") {
      const label = formulas.labels[row.constraint];
      throw new ImpossibleError(
        `the region is empty: at best the two sides of ${label} are equal, which a strict comparison refuses`,
      );
    }
  }

  const isCoupled = (j: number) => rows.some(({ coefficients }) => coefficients.size > 1 && coefficients.has(j));
  const inner = box.lower.map((low, j) =>
    isCoupled(j) && vertices.length > 0
      ? clamp(sum(vertices.map((vertex) => vertex[j])) / vertices.length, low, box.upper[j])
      : (low + box.upper[j]) / 2,
  );
  return { rows, box, tight, redundant: redundantRows(rows, program.sizes, declared), pinned, inner };
}
