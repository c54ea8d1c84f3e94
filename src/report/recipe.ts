// What is needed to repeat a run.

import type { Summary } from "../api/summary.js";
import { flagOf } from "../base/option.js";
import { forSpreadsheets } from "../base/text.js";
import { counted } from "../base/words.js";
import type { Measures } from "../criteria/measures.js";
import type { Row } from "../problem/types.js";
import type { Cell } from "../table/cells.js";
import { writeDelimited } from "../table/delimited.js";

export interface TextFile {
  name: string;
  /** Missing for a table that is too large to carry. */
  text?: string;
}

export interface Recipe {
  command: "design" | "measure" | "explore" | "fit" | "recommend";
  /** The text of the problem file. */
  problem: string;
  /** The design that `measure` takes, or the runs of `fit`. */
  design?: readonly Row[];
  /** By the library's names. Those that are tables hold their rows. */
  options: Readonly<Record<string, unknown>>;
  /** Facts about the run, such as its method and its time. */
  facts: string;
}

const PROBLEM_FILE = "problem.yaml";
const TABLE_OPTIONS = ["existing", "candidates", "given"];
const MOST_CELLS_CARRIED = 500_000;

/** What the summaries of `design`, `measure` and `explore` have among them. */
export interface AnySummary extends Summary {
  n: number;
  aim?: string;
  method?: string;
  criterion?: string;
  model?: object;
  measures?: Measures & { gap?: number | null };
}

/** The runs of a model's design do not come from the method, which only finds the region. */
export function madeBy({ criterion, method, model }: Pick<AnySummary, "criterion" | "method" | "model">): string {
  if (model) return criterion === "none" ? "a definitive screening design" : String(criterion);
  return criterion === "none" ? `by ${method}` : `${criterion} by ${method}`;
}

export function factsOf({ n, aim = "outputs", method, criterion, model, seed, backend, seconds }: AnySummary): string {
  const how =
    method &&
    (criterion
      ? madeBy({ criterion, method, model })
      : `explored ${aim === "outputs" ? `by ${method}` : `for ${aim}`}`);
  const time = `${seconds.toFixed(2)} s in ${backend === "wasm" ? "WebAssembly" : "JavaScript"}`;
  return [counted(n, "run"), how, `seed ${seed}`, time].filter(Boolean).join(" · ");
}

/** A header and cells, as the command writes them: an output with no value is an empty cell. */
export function tableOf(rows: readonly Row[]): [names: string[], cells: Cell[][]] {
  const names = [...new Set(rows.flatMap(Object.keys))];
  return [names, rows.map((row) => names.map((name) => (Number.isNaN(row[name]) ? "" : (row[name] ?? ""))))];
}

export function csvOf(rows: readonly Row[]): string {
  const [names, cells] = tableOf(rows);
  return writeDelimited([names, ...cells], ",");
}

const shellWord = (word: string): string => (/^[\w.,=+/:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function wordsFor(name: string, value: unknown): string[] {
  const flag = flagOf(name, value === false);
  if (typeof value === "boolean") return [flag];
  if (name === "sbatch")
    return (value as string[]).flatMap((word) => ["--sbatch", /\s/.test(word) ? `"${word}"` : word]);
  const isRow = typeof value === "object" && value !== null && !Array.isArray(value);
  const text = isRow ? Object.entries(value).map((pair) => pair.join("=")) : value;
  return [flag, TABLE_OPTIONS.includes(name) ? `${name}.csv` : String(text)];
}

export function commandLine({ command, design, options }: Recipe): string {
  const flags = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : wordsFor(name, value)));
  return ["spacefill", command, PROBLEM_FILE, ...(design ? ["design.csv"] : []), ...flags].map(shellWord).join(" ");
}

export function tableFile(name: string, rows: readonly Row[]): TextFile {
  return {
    name,
    text:
      rows.length * Object.keys(rows[0] ?? {}).length > MOST_CELLS_CARRIED ? undefined : forSpreadsheets(csvOf(rows)),
  };
}

/** The files that the command line names. Tables have only the columns that were used. */
export function filesOf({ problem, design, options }: Recipe): TextFile[] {
  const tables = [["design", design], ...TABLE_OPTIONS.map((name) => [name, options[name]])];
  return [
    { name: PROBLEM_FILE, text: problem },
    ...tables.flatMap(([name, rows]) => (Array.isArray(rows) ? [tableFile(`${name}.csv`, rows)] : [])),
  ];
}
