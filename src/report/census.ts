// The runs of each level and branch, in words that the command and the report share.
import type { Census } from "../design/census.js";

/** Longer lists are cut here. The summary file has them whole. */
const MOST_LINES = 40;

export interface CensusList {
  title: string;
  lines: [what: string, runs: string][];
  /** How many more lines there are. */
  omitted: number;
}

/** With a single switch, its values are the branches. */
export function censusLists({ switches, branches }: Census): CensusList[] {
  const ofSwitches = switches.map(({ name, values }): [string, string] => [
    name,
    values.map(({ value, runs }) => `${value}: ${runs}`).join(", "),
  ]);
  const ofBranches = branches.map(({ values, runs }): [string, string] => [
    Object.entries(values)
      .map(([name, value]) => `${name} ${/^(in)?active$|^(absent|present)$/.test(value) ? "" : "= "}${value}`)
      .join(", "),
    String(runs),
  ]);
  const isRicher = branches.some(({ values }) => Object.keys(values).length > 1) && branches.length <= MOST_LINES;
  return [
    { title: "Runs of each level", lines: ofSwitches },
    { title: "Runs of each branch", lines: isRicher ? ofBranches : [] },
  ].flatMap(({ title, lines }) =>
    lines.length > 0
      ? { title, lines: lines.slice(0, MOST_LINES), omitted: Math.max(lines.length - MOST_LINES, 0) }
      : [],
  );
}
