import { existsSync } from "node:fs";
import { LOOKUP_OPTIONS, type LookupOptions, lookup } from "../api/lookup.js";
import { InputError } from "../base/errors.js";
import type { Options } from "../base/option.js";
import { extremes, sum } from "../base/points.js";
import { counted, rounded } from "../base/words.js";
import { loosely } from "../table/cells.js";
import { readColumns, rowsFrom } from "../table/columns.js";
import { excerptOf } from "../table/copies.js";
import type { Table } from "../table/table.js";
import { requireHeader, withRuns } from "./inputs.js";
import { type FlagsFor, openFiles, optionsIn } from "./opening.js";
import { watched } from "./watch.js";

type Target = Record<string, number>;
type Flags = FlagsFor<Omit<LookupOptions, "target">> & { target: Target | string };

/** Every named column of a table of targets is an output, so that a misspelt one is not passed over. */
function targetsIn(table: Table): Target[] {
  requireHeader(table, "outputs");
  const wanted = table.names.filter(Boolean).map((name) => ({ name }));
  return rowsFrom(withRuns(readColumns(table, wanted))) as Target[];
}

/** A name for an added column that the table does not have. */
function unused(table: Table, name: string): string {
  return table.names.some((other) => loosely(other) === name) ? unused(table, `lookup_${name}`) : name;
}

export const offered = (): Options => LOOKUP_OPTIONS;

export async function run(file: string, flags: Flags): Promise<void> {
  const { target, ...options } = optionsIn(flags);
  const isTable = typeof target === "string";
  if (isTable && target.includes("=") && !existsSync(target.split("#")[0]))
    throw new InputError(`\`target\` must be outputs with their values, such as u=1.5,v=2, or a file; got ${target}`);
  const { tables, outputs } = openFiles(flags, [file, isTable ? target : undefined]);
  const targets = isTable ? targetsIn(await tables.open(target)) : [target];
  const names = Object.keys(targets[0]);
  const table = await tables.open(file, names);
  const wanted = names.map((name) => ({ name, isResult: true }));
  const read = withRuns(readColumns(table, wanted));
  const { matches, summary } = await watched((hooks) =>
    lookup(rowsFrom(read), { ...options, ...hooks, target: targets }),
  );

  const indices = matches.map(({ index }) => index);
  const found = excerptOf(read, indices);
  const wishes = isTable ? names : [];
  const added = [...wishes.map((name) => `target_${name}`), "distance"].map((name) => unused(table, name));
  await outputs.table(
    [...found.names, ...added],
    matches.map(({ target: at, distance }, i) => [
      ...found.rows[i],
      ...wishes.map((name) => targets[at][name]),
      distance,
    ]),
    new Map([...names, ...added].map((name) => [name, "number"])),
    found.origins,
  );
  const distances = matches
    .filter((match, i) => match.target !== matches[i - 1]?.target)
    .map(({ distance }) => distance);
  const how = isTable
    ? `mean distance ${rounded(sum(distances) / distances.length)}, largest ${rounded(extremes(distances)[1])}`
    : `distance ${rounded(distances[0])}`;
  await outputs.finish(
    summary,
    `${counted(targets.length, "target")} among ${counted(read.rows.length, "run")}: ${how}`,
  );
}
