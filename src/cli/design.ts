import { type DesignOptions, design } from "../api/design.js";
import { counted } from "../base/words.js";
import { copyRows, findColumns } from "../table/columns.js";
import { columnsOf } from "../table/problem-columns.js";
import { loadProblem, loadRows, type ReadingFlags } from "./inputs.js";
import { costOf, Outputs, qualityOf, type WritingFlags } from "./outputs.js";
import { watched } from "./watch.js";

type Flags = Omit<DesignOptions, "existing" | "candidates"> & ReadingFlags & WritingFlags & { candidates?: string };

export async function run(file: string, flags: Flags): Promise<void> {
  const { existing, candidates, decimal, sheet, output, summary: summaryFile, ...options } = flags;
  const outputs = new Outputs(flags, [file, existing, candidates]);
  const problem = loadProblem(file);
  const made = existing === undefined ? undefined : await loadRows(existing, problem, flags);
  const own = candidates === undefined ? undefined : await loadRows(candidates, problem, flags);
  // A row's place in the table rides along under a key that no variable can have.
  const place = Symbol();
  const numbered = own?.rows.map((row, index) => Object.assign(row, { [place]: index }));
  const { rows, summary } = await watched((hooks) =>
    design(problem, { ...options, ...hooks, existing: made?.rows, candidates: numbered }),
  );

  if (own) {
    const names = Object.keys(rows[0]);
    const used = findColumns(own.table, columnsOf(problem));
    const copies = copyRows(
      own.table,
      rows.map((row) => Reflect.get(row, place)),
      own.decimal,
    );
    const isKept = (name: string, column: number) =>
      !used.includes(column) && (name !== "" || copies.some((copy) => copy[column] !== ""));
    const others = [...own.table.names.keys()].filter((column) => isKept(own.table.names[column], column));
    // An output that the table has a column for already is left as the table has it.
    const ours = names.filter(
      (name, j) => j < used.length || !others.some((column) => own.table.names[column] === name),
    );
    const cells = rows.map((row, i) => [
      ...ours.map((name) => row[name]),
      ...others.map((column) => copies[i][column]),
    ]);
    await outputs.table([...ours, ...others.map((column) => own.table.names[column])], cells);
  } else await outputs.rows(rows);
  const how = `${summary.criterion} by ${summary.method}`;
  outputs.finish(
    summary,
    `${counted(rows.length, "feasible row")}, ${how}: ${qualityOf(summary.measures)}${costOf(summary)}`,
  );
}
