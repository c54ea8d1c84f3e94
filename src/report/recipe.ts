// What is needed to repeat a run.
import type { Summary } from "../api/summary.js";
import { counted } from "../base/words.js";
import type { Row } from "../problem/types.js";
import { writeDelimited } from "../table/delimited.js";

export interface TextFile {
  name: string;
  text: string;
}

export interface Recipe {
  command: "design" | "measure" | "explore";
  /** The text of the problem file. */
  problem: string;
  /** The design that `measure` takes. */
  design?: readonly Row[];
  /** By the library's names. Those that are tables hold their rows. */
  options: Readonly<Record<string, unknown>>;
  /** Facts about the run, such as its method and its time. */
  facts: string;
}

const PROBLEM_FILE = "problem.yaml";
const TABLE_OPTIONS = ["existing", "candidates"];

export function factsOf(summary: Summary & { n: number; method?: string; criterion?: string }): string {
  const { n, method, criterion, seed, backend, seconds } = summary;
  const how = method && (criterion ? `${criterion} by ${method}` : `method ${method}`);
  const time = `${seconds.toFixed(2)} s in ${backend === "wasm" ? "WebAssembly" : "JavaScript"}`;
  return [counted(n, "run"), how, `seed ${seed}`, time].filter(Boolean).join(" · ");
}

export function csvOf(rows: readonly Row[]): string {
  const names = [...new Set(rows.flatMap(Object.keys))];
  return writeDelimited([names, ...rows.map((row) => names.map((name) => row[name] ?? ""))], ",");
}

const shellWord = (word: string): string => (/^[\w.,=+/:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function wordsFor(name: string, value: unknown): string[] {
  const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  if (typeof value === "boolean") return [`--${value ? "" : "no-"}${flag}`];
  const isRow = typeof value === "object" && value !== null && !Array.isArray(value);
  const text = isRow ? Object.entries(value).map((pair) => pair.join("=")) : value;
  return [name === "n" ? "-n" : `--${flag}`, TABLE_OPTIONS.includes(name) ? `${name}.csv` : String(text)];
}

export function commandLine({ command, design, options }: Recipe): string {
  const flags = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : wordsFor(name, value)));
  return ["spacefill", command, PROBLEM_FILE, ...(design ? ["design.csv"] : []), ...flags].map(shellWord).join(" ");
}

/** The files that the command line names. Tables have only the columns that were used. */
export function filesOf({ problem, design, options }: Recipe): TextFile[] {
  const tables = [["design", design], ...TABLE_OPTIONS.map((name) => [name, options[name]])];
  return [
    { name: PROBLEM_FILE, text: problem },
    ...tables.flatMap(([name, rows]) => (Array.isArray(rows) ? [{ name: `${name}.csv`, text: csvOf(rows) }] : [])),
  ];
}
