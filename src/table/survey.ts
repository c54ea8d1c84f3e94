// One walk over a whole table, which finds what its columns hold and which of its rows are no runs.

import { quoted } from "../base/words.js";
import { type Cell, filled, NO_RESULT } from "./cells.js";
import { NumberList } from "./number-list.js";
import { type DecimalMark, isNumeral } from "./numerals.js";
import { CELLS_KEPT, Profile } from "./profile.js";
import { judge, looksOf, type Verdict } from "./summaries.js";

export interface NumberedRow {
  cells: readonly Cell[];
  row: number;
}

export type Walk = (visit: (cells: readonly Cell[], row: number) => void) => void;

export interface Survey {
  columns: Profile[];
  /** The number of each run's row, for profiles that have kept all their values. */
  runRows: NumberList;
  /** The rows that are no runs, by their numbers. */
  leftOut: Set<number>;
  warnings: string[];
}

/** Programs put a long name, a unit and a comment under a column's name. */
const MOST_SUBHEADERS = 3;
const MOST_SUMMARIES_ON_TOP = 4;

/** Of the first rows under a header, those that have words over the columns of numbers, such as their units. */
export function subheadersOf(rows: readonly NumberedRow[]): NumberedRow[] {
  const first = rows.findIndex(({ cells }) => cells.some(isNumeral));
  if (first < 1 || first > MOST_SUBHEADERS) return [];
  const below = rows.slice(first);
  const isNumeric = (j: number) =>
    below.reduce((lead, { cells }) => lead + ((cells[j] ?? "") === "" ? 0 : isNumeral(cells[j]) ? 1 : -1), 0) > 0;
  const isSubheader = ({ cells }: NumberedRow) => {
    const places = [...cells.keys()].filter((j) => !NO_RESULT.test(String(cells[j])));
    const overNumbers = places.filter(isNumeric);
    // A run that has "pending" for its numbers still has its name.
    const isNamed = overNumbers.length < places.length && new Set(overNumbers.map((j) => cells[j])).size === 1;
    const isRule = cells.every((cell) => /^:?[-=_]*:?$/.test(String(cell)));
    return isRule || (overNumbers.length > 0 && !isNamed && !overNumbers.some((j) => /^[<>≤≥~]/.test(`${cells[j]}`)));
  };
  const end = rows.findIndex((row, i) => i === first || !isSubheader(row));
  return rows.slice(0, end);
}

type Judged = NumberedRow & Verdict;

function described({ cells, row }: NumberedRow): string {
  const label = cells.find((cell) => cell !== "" && !isNumeral(cell));
  return `row ${row}${label === undefined ? "" : ` (${quoted(String(label))})`}`;
}

/** `likely` is the decimal mark for numerals that could have either. `isWanted` tells, for each column, whether to keep its values. */
export function survey(walk: Walk, isWanted: readonly boolean[], likely: DecimalMark): Survey {
  const width = isWanted.length;
  const fresh = () => Array.from({ length: width }, () => new Profile(likely));
  const addTo = (profiles: readonly Profile[], cells: readonly Cell[]) => {
    for (let j = 0; j < width; j++) profiles[j].add(cells[j] ?? "");
  };
  let columns = isWanted.map((keepsAll) => new Profile(likely, keepsAll));
  const runRows = new NumberList();
  /** The runs since the last summary, which a subtotal is of. */
  let group: Profile[] | undefined;
  const firstRuns: NumberedRow[] = [];
  const summaries: Judged[] = [];
  /** The rows since the last run that are summaries or notes only if no run follows. */
  let pending: Judged[] = [];
  let previous: Judged | undefined;
  /** The last run, if it may be none. */
  let doubt = undefined as Judged | undefined;

  const addRun = ({ cells, row }: NumberedRow) => {
    addTo(columns, cells);
    runRows.push(row);
    if (group) addTo(group, cells);
    if (firstRuns.length <= CELLS_KEPT) firstRuns.push({ cells, row });
  };
  /** Below a summary, a row that stands apart in the same way is another, whatever its formula. */
  const follows = (cells: readonly Cell[], above: Judged): Verdict | undefined => {
    const { numbered, label, foreign, gap } = looksOf(cells, columns, likely);
    const isAlike = cells.every((cell, j) => cell === "" || (above.cells[j] ?? "") !== "");
    return !numbered && label && (foreign || gap) && isAlike ? { kind: above.kind } : undefined;
  };
  const isNote = (cells: readonly Cell[]) =>
    width > 1 && (cells[1] ?? "") === "" && filled(cells) === 1 && /\S\s+\S+\s|:/.test(String(cells[0]));

  walk((cells, row) => {
    const verdicts = [
      judge(cells, columns, likely),
      group && judge(cells, group, likely),
      previous && follows(cells, previous),
      columns[0].rows > 0 && isNote(cells) && !looksOf(cells, columns, likely).numbered
        ? ({ kind: "ifLast" } as const)
        : undefined,
    ];
    const first = (kind: Verdict["kind"]) => verdicts.find((verdict) => verdict?.kind === kind);
    const verdict = first("summary") ?? first("ifLast") ?? first("doubtful");
    const judged = verdict && { cells, row, ...verdict };
    if (judged && judged.kind !== "doubtful") {
      previous = judged;
      pending.push(judged);
      if (judged.kind === "summary") summaries.push(...pending.splice(0));
      return;
    }
    if (previous?.kind === "summary") group = fresh();
    for (const held of pending) addRun(held);
    addRun({ cells, row });
    [pending, previous, doubt] = [[], undefined, judged];
  });
  summaries.push(...pending);

  // Summaries may also stand above their runs.
  for (let count = MOST_SUMMARIES_ON_TOP; count > 0 && firstRuns.length <= CELLS_KEPT; count--) {
    const rest = fresh();
    for (const { cells } of firstRuns.slice(count)) addTo(rest, cells);
    const top = firstRuns.slice(0, count).map((row) => ({ ...row, ...judge(row.cells, rest, likely) }));
    const isSummary = ({ kind, statistic }: Partial<Verdict>) => kind === "summary" && statistic !== undefined;
    if (top.length < count || !top.every(isSummary)) continue;
    summaries.unshift(...(top as Judged[]));
    columns = rest;
    break;
  }

  const shown = summaries.slice(0, 6).map((summary) => {
    const { statistic } = summary;
    return described(summary) + (statistic ? `, the ${statistic} of the runs` : "");
  });
  const more = summaries.length > shown.length ? `; and ${summaries.length - shown.length} more` : "";
  const reason = doubt?.statistic ? `it equals the ${doubt.statistic} of the others` : "it is labelled as a summary";
  return {
    columns,
    runRows,
    leftOut: new Set(summaries.map(({ row }) => row)),
    warnings: [
      ...(shown.length > 0 ? [`left out what is no run: ${shown.join("; ")}${more}`] : []),
      ...(doubt ? [`${described(doubt)} is taken for a run, though ${reason}; remove it if it is none`] : []),
    ],
  };
}
