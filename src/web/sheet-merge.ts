// Which of a study's runs each row of a sheet is. A row that is none of them is a further run.
import { extremes } from "../base/points.js";
import { counted, listed } from "../base/words.js";
import { type Batch, cellOf, nextNumber, type Run, runsOf } from "./study.js";

export interface SheetRow extends Omit<Run, "number"> {
  line: number;
  run?: number;
  batch?: number;
}

export interface Merged {
  batches: Batch[];
  /** What taking the sheet does, in sentences. */
  effects: string[];
}

interface Context {
  variables: readonly string[];
  origin: string;
  /** The problem's. */
  text: string;
  fail(cause: string, line?: number): Error;
}

/** As shares of a variable's spread: what copying through a spreadsheet may change, and what weighing out may. */
const TOLERANCE = { copied: 1e-5, weighed: 0.1 };

const numbered = (runs: readonly Run[]): string =>
  `run${runs.length > 1 ? "s" : ""} ${listed(runs.map(({ number }) => String(number)))}`;

/** Tells whether a row has a run's settings, in the columns that both have. */
function comparer(runs: readonly Run[], variables: readonly string[]) {
  const spreads = variables.map((name) => {
    const [least, greatest] = extremes(runs.map(({ settings }) => settings[name]).filter((x) => typeof x === "number"));
    return greatest - least || Math.abs(greatest);
  });
  return (row: SheetRow, run: Run, tolerance: number): boolean =>
    variables.every((name, j) => {
      const [given, planned] = [cellOf(row.settings, name), cellOf(run.settings, name)];
      if (typeof given === "number" && typeof planned === "number")
        return Math.abs(given - planned) <= tolerance * spreads[j];
      return given === undefined || planned === undefined || given === planned;
    });
}

/** The runs that results with neither numbers nor settings must be meant for, if their count leaves no doubt. */
function inOrder(batches: readonly Batch[], rows: readonly SheetRow[], { fail, variables }: Context): Run[] {
  const names = [...new Set(rows.flatMap(({ results }) => Object.keys(results)))];
  const waiting = runsOf(batches).filter(({ results }) => names.every((name) => !Object.hasOwn(results, name)));
  const meant = [waiting, runsOf(batches)].find(({ length }) => length === rows.length);
  if (meant) return meant;
  const missing = listed(variables.filter((name) => !Object.hasOwn(rows[0].settings, name)));
  const advice = batches.length > 0 ? "the run numbers, or " : "";
  throw fail(`to tell which runs these are, the sheet needs ${advice}a column for ${missing}`);
}

function matches(batches: readonly Batch[], rows: readonly SheetRow[], context: Context, effects: string[]) {
  const { variables, fail } = context;
  const runs = runsOf(batches);
  const isAlike = comparer(runs, variables);
  const hasSettings = variables.every((name) => Object.hasOwn(rows[0].settings, name));
  const byNumber = new Map(runs.map((run) => [run.number, run]));
  const named = rows.map(({ run }) => (run === undefined ? undefined : byNumber.get(run)));
  const byPlace = !hasSettings && rows.every(({ run }) => run === undefined);
  const ordered = byPlace ? inOrder(batches, rows, context) : undefined;
  const claimed: (Run | undefined)[] = ordered ?? named;
  const agreeing = claimed.filter((run, i) => run && isAlike(rows[i], run, TOLERANCE.weighed));
  const isForeign = 2 * agreeing.length < claimed.filter(Boolean).length;
  if (isForeign && !hasSettings) throw fail("the settings in this sheet are not those of the study's runs");
  if (isForeign) effects.push("The sheet's run numbers are not this study's, so its rows are told by their settings.");
  if (ordered) effects.push(`The sheet has no run numbers, so its rows are taken in order for ${numbered(ordered)}.`);

  const found = isForeign ? rows.map(() => undefined) : claimed;
  const free = new Set(runs.filter((run) => !found.includes(run)));
  return rows.map((row, i) => {
    if (found[i]) return found[i];
    if (!hasSettings)
      throw fail(row.run === undefined ? "it has no run number" : `the study has no run ${row.run}`, row.line);
    const same = [...free].find((run) => isAlike(row, run, TOLERANCE.copied));
    if (same) free.delete(same);
    return same;
  });
}

/** Rows that are no run of the study, in the batches and under the numbers that the sheet gives, where those are free. */
function withFurther(batches: Batch[], rows: readonly SheetRow[], { origin, text }: Context): Batch[] {
  const taken = new Set(runsOf(batches).map(({ number }) => number));
  const keeps = rows.map(({ run }) => run !== undefined && Number.isInteger(run) && !taken.has(run) && taken.add(run));
  let next = nextNumber([...taken].map((number) => ({ number })));
  const runs = rows.map(({ run, settings, results, notes }, i): Run => {
    const former = !keeps[i] && run !== undefined && { "number in its sheet": run };
    return { number: keeps[i] ? Number(run) : next++, settings, results, notes: { ...notes, ...former } };
  });
  const further = [...new Set(rows.map(({ batch }) => batch))].map((label, k) => ({
    number: nextNumber(batches) + k,
    origin,
    problem: text,
    runs: runs.filter((_, i) => rows[i].batch === label),
    warnings: [],
    isMade: true,
  }));
  return [...batches, ...further];
}

export function merged(batches: readonly Batch[], rows: readonly SheetRow[], context: Context): Merged {
  if (rows.length === 0) throw context.fail("there are no rows below the names");
  const remarks: string[] = [];
  const found = matches(batches, rows, context, remarks);
  const isAlike = comparer(runsOf(batches), context.variables);
  const [updates, further] = [new Map<Run, Run>(), [] as SheetRow[]];
  const [filled, moved, replaced, repeated]: Run[][] = [[], [], [], []];
  for (const [i, row] of rows.entries()) {
    const run = found[i];
    if (!run || updates.has(run)) {
      further.push({ ...row, settings: { ...run?.settings, ...row.settings } });
      if (run) repeated.push(run);
      continue;
    }
    const isMoved = !isAlike(row, run, TOLERANCE.copied);
    const results = Object.entries(row.results);
    if (isMoved) moved.push(run);
    if (results.length > 0) filled.push(run);
    if (results.some(([name, value]) => Math.abs(Number(value) / (cellOf(run.results, name) ?? NaN) - 1) > 1e-9))
      replaced.push(run);
    updates.set(run, {
      number: run.number,
      settings: isMoved ? { ...run.settings, ...row.settings } : { ...run.settings, ...row.settings, ...run.settings },
      results: { ...run.results, ...row.results },
      notes: { ...run.notes, ...row.notes },
    });
  }
  const updated = batches.map((batch) => ({
    ...batch,
    runs: batch.runs.map((run) => updates.get(run) ?? run),
    isMade: batch.isMade || batch.runs.some((run) => filled.includes(run)),
  }));
  const effects = [
    updates.size > 0 && `Results for ${filled.length} of the study's ${counted(runsOf(batches).length, "run")}.`,
    further.length > 0 && `${counted(further.length, "run")} to add to the study.`,
    ...remarks,
    moved.length > 0 && `The sheet has other settings for ${numbered(moved)}; they replace the planned ones.`,
    replaced.length > 0 && `It replaces earlier results of ${numbered(replaced)}.`,
    repeated.length > 0 && `It lists ${numbered(repeated)} again; each repeat becomes a run of its own.`,
  ];
  return { batches: withFurther(updated, further, context), effects: effects.filter((effect) => effect !== false) };
}
