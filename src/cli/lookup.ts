import { existsSync } from "node:fs";
import { type LookupOptions, lookup } from "../api/lookup.js";
import { InputError } from "../base/errors.js";
import { extremes, sum } from "../base/points.js";
import { counted, rounded } from "../base/words.js";
import { copyRows, readColumns, rowsFrom } from "../table/columns.js";
import { loosely, type Table } from "../table/table.js";
import { loadTable, type ReadingFlags } from "./inputs.js";
import { Outputs, type WritingFlags } from "./outputs.js";
import { readResults } from "./runs.js";
import { watched } from "./watch.js";

type Target = Record<string, number>;
type Flags = Omit<LookupOptions, "target"> & ReadingFlags & WritingFlags & { target: Target | string };

/** Every named column of a table of targets is an output, so that a misspelt one is not passed over. */
async function loadTargets(file: string, { decimal }: ReadingFlags): Promise<Target[]> {
  const table = await loadTable(file, undefined, { decimal });
  if (table.lacksHeader) throw table.error("there is no header row; add one that names the outputs");
  const wanted = table.names.filter(Boolean).map((name) => ({ name }));
  const columns = readColumns(table, wanted);
  if (columns.count === 0) throw table.error("there are no rows below the header");
  return rowsFrom(columns, wanted) as Target[];
}

/** A name for an added column that the table does not have. */
function unused(table: Table, name: string): string {
  return table.names.some((other) => loosely(other) === name) ? unused(table, `lookup_${name}`) : name;
}

export async function run(file: string, flags: Flags): Promise<void> {
  const { target, decimal, sheet, output, summary: summaryFile, ...options } = flags;
  const isTable = typeof target === "string";
  if (isTable && target.includes("=") && !existsSync(target))
    throw new InputError(`\`target\` must be outputs with their values, such as u=1.5,v=2, or a file; got ${target}`);
  const outputs = new Outputs(flags, [file, isTable ? target : undefined]);
  const targets = isTable ? await loadTargets(target, flags) : [target];
  const names = Object.keys(targets[0]);
  const table = await loadTable(file, names, flags);
  const read = readResults(
    table,
    names.map((name) => ({ name })),
  );
  if (read.results.length === 0) throw table.error("there are no rows below the header");
  const { matches, summary } = await watched((hooks) =>
    lookup(read.results, { ...options, ...hooks, target: targets }),
  );

  const indices = [...new Set(matches.map(({ index }) => index))];
  const copies = new Map(copyRows(table, indices, read.decimal).map((copy, i) => [indices[i], copy]));
  const wishes = isTable ? names : [];
  await outputs.table(
    [...table.names, ...[...wishes.map((name) => `target_${name}`), "distance"].map((name) => unused(table, name))],
    matches.map(({ target: at, index, distance }) => [
      ...(copies.get(index) ?? []),
      ...wishes.map((name) => targets[at][name]),
      distance,
    ]),
  );
  const distances = matches
    .filter((match, i) => match.target !== matches[i - 1]?.target)
    .map(({ distance }) => distance);
  const how = isTable
    ? `mean distance ${rounded(sum(distances) / distances.length)}, largest ${rounded(extremes(distances)[1])}`
    : `distance ${rounded(distances[0])}`;
  outputs.finish(summary, `${counted(targets.length, "target")} among ${counted(read.results.length, "run")}: ${how}`);
}
