// Which column of a table is the wanted one, by its name and its unit.
import { closest, listed, quoted } from "../base/words.js";
import { loosely, tidy } from "./cells.js";
import { spellingsOf, UNIT } from "./header.js";
import type { Table } from "./table.js";

/** A column to read: numbers, unless it has levels or is text of any kind. */
export interface Wanted {
  name: string;
  levels?: readonly string[];
  isText?: boolean;
  /** The table may state it: in the header, under it, or in each cell. */
  unit?: string;
  /** What an empty cell stands for. Without this it is refused. */
  ifEmpty?: number;
  /** It has `when`. An empty cell, or a word such as NA, reads as null. */
  isConditional?: boolean;
  /** A run may have none, which reads as NaN. */
  isResult?: boolean;
  /** A result may also be a bound such as <0.1, or pending. */
  isOutcome?: boolean;
  /** Only the spacing of its numbers matters, so a % needs no word. */
  isRelative?: boolean;
  /** Nobody said that it is numbers, so it may be codes. */
  isGuessed?: boolean;
}

/** One spelling for a unit. Letter case stays, as in mPa and MPa, except for the litre. */
const plainUnit = (unit: string): string =>
  unit
    .normalize("NFKC")
    .replace(/^[([](.*)[)\]]$|\s|\^/g, "$1")
    .replace(/^(deg(rees)?|°|o)(?=[CF]$)/, "")
    .replaceAll("μ", "u")
    .replace(/\b([mcdun]?)l\b/g, "$1L");

/** The columns that a name may mean. An exact name wins; otherwise letter case and spacing do not matter. */
function matchesOf({ names }: Table, { name, unit }: Wanted, exact: ReadonlySet<string>): number[] {
  const where = (test: (header: string) => boolean) => [...names.keys()].filter((column) => test(names[column]));
  const isUnit = (header: string) =>
    !unit || loosely(plainUnit(UNIT.exec(header)?.[1] ?? "")) === loosely(plainUnit(unit));
  const tidied = tidy(name);
  const exactly = where((header) => header === tidied);
  // Spelling every header anew for each of a spectrum's columns would take many minutes.
  if (exactly.length > 0) return exactly;
  const free = where((header) => !exact.has(header)).map((column) => ({ column, ways: spellingsOf(names[column]) }));
  for (const way of [0, 1, 2, 3]) {
    for (const plain of [tidy, loosely]) {
      const sought = plain(name);
      const matches = free.filter(({ column, ways: { [way]: spelling } }) => {
        const isOthers = spelling !== tidied && exact.has(spelling);
        return !isOthers && plain(spelling) === sought && (way % 2 === 0 || isUnit(names[column]));
      });
      if (matches.length > 0) return matches.map(({ column }) => column);
    }
  }
  return [];
}

export const hasColumn = (table: Table, wanted: Wanted, beside: readonly Wanted[] = []): boolean =>
  matchesOf(table, wanted, new Set(beside.map(({ name }) => tidy(name)))).length > 0;

/** Where each wanted column is. */
export function findColumns(table: Table, wanted: readonly Wanted[]): number[] {
  const { names } = table;
  const exact = new Set(wanted.map(({ name }) => tidy(name)));
  const found = wanted.map((column) => {
    const { name } = column;
    const matches = matchesOf(table, column, exact);
    if (matches.length > 1)
      throw table.error(`columns ${listed(matches.map((place) => String(place + 1)))} are each named ${quoted(name)}`);
    if (matches.length === 1) return matches[0];
    if (table.lacksHeader)
      throw table.error(`there is no header row; add one that names ${listed(wanted.map((other) => other.name))}`);
    const others = names.filter((header) => header && !exact.has(header));
    const likely = others.find((header) => loosely(header).startsWith(`${loosely(name)} `)) ?? closest(name, others);
    const advice =
      likely === undefined
        ? `the columns are ${listed(names.filter(Boolean).map(quoted))}`
        : `if it is ${quoted(likely)}, rename that${column.unit && UNIT.test(likely) ? `, with its numbers in ${column.unit}` : ""}`;
    throw table.error(`there is no column ${quoted(name)}; ${advice}`);
  });
  const shared = found.findIndex((column, i) => found.indexOf(column) < i);
  if (shared >= 0)
    throw table.error(
      `this could be ${wanted[found.indexOf(found[shared])].name} or ${wanted[shared].name}`,
      undefined,
      found[shared],
    );
  return found;
}

/** Names a unit that the table states and the problem does not. Nothing is converted. */
export function checkUnit(table: Table, { name, unit }: Wanted, column: number): void {
  const header = table.names[column];
  const inHeader = UNIT.test(name) ? undefined : UNIT.exec(header)?.[1];
  const stated = [inHeader ?? [], table.subheaders[column]].flat().filter((text) => /[^-=_:]/.test(text));
  if (unit && stated.length > 0 && !stated.some((text) => plainUnit(text) === plainUnit(unit)))
    table.warn(
      `${name} is in ${listed(stated, "or")} here, but in ${unit} in the problem; its numbers are not converted`,
    );
  if (!unit && inHeader) table.warn(`the column ${quoted(header)} is taken for ${name}`);
}
