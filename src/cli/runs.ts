// Tables of runs, on their way out.

import { listed, quoted } from "../base/words.js";
import { blockTaken } from "../design/request.js";
import { CAUTION } from "../fit/cautions.js";
import { namesInPercent, outputNames } from "../problem/declared.js";
import type { Problem, Row } from "../problem/types.js";
import { BLOCK } from "../results/runs.js";
import { loosely, type Written } from "../table/cells.js";
import type { Columns } from "../table/columns.js";
import { columnsToKeep, copyRows } from "../table/copies.js";
import { spellingsOf } from "../table/header.js";
import { spelledInPercent } from "../table/percentages.js";
import { placeOf } from "../table/problem-columns.js";
import { declaredTypes } from "./column-types.js";
import type { Outputs } from "./outputs.js";

/** The tables that rows came from, each with the indices of its rows and their numbers in it. */
function sourcesOf(rows: readonly Row[]): Map<Columns, Map<number, number>> {
  const sources = new Map<Columns, Map<number, number>>();
  for (const [i, run] of rows.entries()) {
    const place = placeOf(run);
    if (place) sources.set(place.columns, (sources.get(place.columns) ?? new Map()).set(i, place.row));
  }
  return sources;
}

/** A table's own columns are written too, so none may have the name of the one that `--blocks` adds. */
export function refuseBlockColumn(rows: readonly Row[] = []): void {
  for (const { table } of sourcesOf(rows).keys())
    if (table.names.includes(BLOCK)) throw blockTaken(`a column of ${table.file}`);
}

/** Says, before any run is made, that results which a table has will not be in the one that is written. */
export function warnOfReplaced(problem: Problem, rows: readonly Row[] = []): void {
  for (const { table } of sourcesOf(rows).keys()) {
    const names = outputNames(problem).filter((name) => table.columns[table.names.indexOf(name)]?.cells.length > 0);
    const [what, they] = names.length > 1 ? ["columns", "them"] : ["column", "it"];
    if (names.length > 0)
      table.warn(`new results take the place of its ${what} ${listed(names.map(quoted))}; rename ${they} to keep both`);
  }
}

/**
 * Writes rows, with empty cells for the outputs that they lack. Rows that came from tables keep their other columns.
 * An output that a table has too is ours if `replaces`, and otherwise left as the table has it.
 */
export function writeRuns(outputs: Outputs, problem: Problem, rows: readonly Row[], replaces = true): Promise<void> {
  const names = Object.keys(
    rows[0] ?? { ...problem.variables, ...Object.fromEntries(outputNames(problem).map((name) => [name, 0])) },
  );
  const types = declaredTypes(problem, names);
  if (typeof rows[0]?.[CAUTION] === "string") types.delete(CAUTION);
  if (!Object.hasOwn(problem.variables, BLOCK) && !outputNames(problem).includes(BLOCK)) types.delete(BLOCK);
  const cells = rows.map((row) => names.map((name): Written => (Number.isNaN(row[name]) ? "" : row[name])));
  const ownCount = names.length;
  const inPercent = namesInPercent(problem).map(loosely);
  /** For each table, the columns that are only carried along. */
  const carried: Map<number, string>[] = [];
  for (const [columns, numbers] of sourcesOf(rows)) {
    const { table, places } = columns;
    const [indices, copies] = [[...numbers.keys()], copyRows(columns, [...numbers.values()])];
    const read = columns.wanted.map(({ name }) => names.indexOf(name));
    const [taken, own] = [new Set(read), new Map<number, string>()];
    carried.push(own);
    for (const column of columnsToKeep(table, copies)) {
      const variable = read[places.indexOf(column)];
      if (variable >= 0) {
        // A variable's own cell serves where it holds the very value, since it has the format too.
        for (const [k, i] of indices.entries()) {
          const copy = copies[k][column];
          if (typeof copy === "object" && copy.format && table.source.original && copy.value === cells[i][variable])
            cells[i][variable] = copy;
        }
        continue;
      }
      let at = names.findIndex((other, j) => other === table.names[column] && !taken.has(j));
      if (at < 0) at = names.push(table.names[column]) - 1;
      taken.add(at);
      if (replaces && at < ownCount) continue;
      const isInPercent = spellingsOf(table.names[column]).some((name) => inPercent.includes(loosely(name)));
      for (const [k, i] of indices.entries())
        cells[i][at] = isInPercent ? spelledInPercent(copies[k][column], "") : copies[k][column];
      // An output keeps its declared type.
      if (at >= ownCount) own.set(at, table.source.header.cells[column]);
    }
  }
  const shared = [...(carried[0] ?? [])].filter(([at, header]) => carried.every((own) => own.get(at) === header));
  return outputs.table(
    names,
    cells.map((row) => names.map((_, j) => row[j] ?? "")),
    types,
    {
      rows: rows.map(placeOf).map((place) => place && { table: place.columns.table, row: place.row }),
      columns: new Map(shared),
    },
  );
}

/** Writes rows that have gained these columns of predictions. Those of a table's rows that had the same names are replaced. */
export function writePredictions(
  outputs: Outputs,
  problem: Problem,
  rows: readonly Row[],
  columns: string[],
): Promise<void> {
  const isCautious = rows.some((row) => Object.hasOwn(row, CAUTION));
  warnOfReplaced({ ...problem, outputs: isCautious ? [...columns, CAUTION] : columns }, rows);
  return writeRuns(
    outputs,
    problem,
    isCautious ? rows.map((row) => ({ ...row, [CAUTION]: row[CAUTION] ?? "" })) : rows,
  );
}
