import { type Column, checkSelectOptions, type SelectOptions, selectFromColumns } from "../api/select.js";
import { counted, listed } from "../base/words.js";
import { copyRows, findColumns, numericColumns, readColumns, type Wanted } from "../table/columns.js";
import { loosely, type Table } from "../table/table.js";
import { loadTable, type ReadingFlags } from "./inputs.js";
import { costOf, Outputs, qualityOf, type WritingFlags } from "./outputs.js";
import { watched } from "./watch.js";

type Flags = Omit<SelectOptions, "existing" | "columns"> & ReadingFlags & WritingFlags & { columns?: string[] };

/** The named columns, or else every column of numbers. */
function columnsToUse(table: Table, named?: readonly string[]): Wanted[] {
  if (table.lacksHeader) throw table.error("there is no header row; add one that names the columns");
  const isNumeric = numericColumns(table);
  const columns = named
    ? findColumns(
        table,
        [...new Set(named)].map((name) => ({ name })),
      )
    : [...table.names.keys()].filter((column) => table.names[column] && isNumeric[column]);
  return columns.map((column) => ({ name: table.names[column], isText: !isNumeric[column] }));
}

function joined(first: Column["cells"], second?: Column["cells"]): Column["cells"] {
  if (!second) return first;
  if (!(first instanceof Float64Array)) return [...first, ...(second as string[])];
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second as Float64Array, first.length);
  return both;
}

/** "Steel" and "steel" are one category. */
const unified = (cells: Column["cells"]): Column["cells"] =>
  cells instanceof Float64Array ? cells : cells.map(loosely);

export async function run(file: string, flags: Flags): Promise<void> {
  const { existing, decimal, sheet, output, summary: summaryFile, ...options } = flags;
  checkSelectOptions(options);
  const outputs = new Outputs(flags, [file, existing]);
  const table = await loadTable(file, options.columns, flags);
  const wanted = columnsToUse(table, options.columns);
  const read = readColumns(table, wanted);
  if (read.count === 0) throw table.error("there are no rows below the header");
  const totals = read.last.cells.findIndex((cell) => /^((grand |sub-?)?totals?|sum):?$/i.test(String(cell)));
  if (totals >= 0) throw table.error("this last row seems to hold totals; remove it", read.last.row, totals);
  const made =
    existing === undefined
      ? undefined
      : readColumns(
          await loadTable(
            existing,
            wanted.map(({ name }) => name),
            flags,
          ),
          wanted,
        );
  const columns = wanted.map(({ name }, j) => ({ name, cells: unified(joined(read.cells[j], made?.cells[j])) }));
  const { indices, summary } = await watched((hooks) =>
    selectFromColumns(columns, read.count, { ...options, ...hooks }),
  );

  const rows = copyRows(table, indices, read.decimal);
  const kept = [...table.names.keys()].filter(
    (column) => table.names[column] || rows.some((row) => row[column] !== ""),
  );
  await outputs.table(
    kept.map((column) => table.names[column]),
    rows.map((row) => kept.map((column) => row[column])),
  );
  const what = `${rows.length} of ${counted(read.count, "row")}, spread over ${listed(summary.columns)}`;
  outputs.finish(summary, `${what}: ${qualityOf(summary.measures)}${costOf(summary)}`);
}
