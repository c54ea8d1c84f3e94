import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseProblem } from "../../src/index.js";
import { readColumns } from "../../src/table/columns.js";
import { copyRows } from "../../src/table/copies.js";
import { readTable, writeTable } from "../../src/table/formats.js";
import { readRuns } from "../../src/table/problem-columns.js";

export const tablePath = (name) => resolve("test/table/files", name);
export const tableFile = (name) => readFileSync(tablePath(name));
const COATING = parseProblem(String(tableFile("problem.yaml")));

export async function opened(content, options = {}) {
  const warnings = [];
  const table = await readTable(Buffer.from(content), { file: "t", warn: (text) => warnings.push(text), ...options });
  return { table, warnings };
}

/** A table's runs, as plain rows, and its warnings. */
export async function runsIn(content, problem = COATING) {
  const { table, warnings } = await opened(content, { expected: Object.keys(problem.variables) });
  return { rows: readRuns(table, problem).map((row) => Object.fromEntries(Object.entries(row))), warnings };
}

/** A whole table written again, after the named columns were read. */
export async function carried(content, names, format = "csv") {
  const { table } = await opened(content, { expected: names });
  const columns = readColumns(
    table,
    names.map((name) => ({ name })),
  );
  return writeTable(format, table.names, copyRows(columns, [...columns.rows]));
}
