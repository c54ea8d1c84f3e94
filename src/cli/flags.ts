import { Option } from "commander";
import { EFFORTS, EXECUTORS, EXPLORE_METHODS, ORDERS, OUTPUT_SCALES, SCALES } from "../base/choices.js";

// What is not a number is passed on as text, so that the library's own check words the message.
const number = (text: string): number | string =>
  text.trim() === "" || Number.isNaN(Number(text)) ? text : Number(text);
const names = (text: string): string[] => text.split(",").map((name) => name.trim());
/** One of a list that the flag's repeats add to. */
const item = (text: string): string[] => [text];
const numbers = (text: string): (number | string)[] => names(text).map(number);

/** "x=1,y=2" as an object. */
function assignments(text: string): Record<string, number | string> | string {
  const pairs = names(text).map((pair) => pair.split("=").map((side) => side.trim()));
  return pairs.every((pair) => pair.length === 2)
    ? Object.fromEntries(pairs.map(([name, value]) => [name, number(value)]))
    : text;
}

/** The words of a flag that may be repeated. Quotes keep spaces, as in a shell, but nothing is expanded. */
function words(text: string): string[] {
  const found = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return found.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

/** How the flags of listed criteria and methods read their text. A list may also be one word, such as `ess`. */
export const READERS = {
  number,
  names,
  row: assignments,
  numbers: (text: string) => (/^[a-z]+$/.test(text) ? text : numbers(text)),
};

type Flag = [syntax: string, help: string, parse?: (text: string) => unknown];

export const choices = (all: readonly string[], usual: string): string =>
  all.map((choice) => (choice === usual ? `${choice} (default)` : choice)).join(", ");

/** Every flag, by the name that the library gives its option. */
const FLAGS = {
  n: ["-n <rows>", "the number of rows", number],
  aim: ["--aim <name>", "what the runs are for: outputs (default), model, minimize:NAME or maximize:NAME"],
  designRows: ["-n <rows>", "the number of rows; not needed with --given", number],
  exploreMethod: ["--method <name>", choices(EXPLORE_METHODS, "auto")],
  target: ["--target <outputs>", "the outputs wanted, as u=1,v=2, or a table of them", assignments],
  matches: ["-n <rows>", "how many runs to give for each target (default: 1)", number],
  initial: ["--initial <count>", "runs that are spread over the inputs first", number],
  gap: ["--gap <size>", "stop once no gap among the scaled outputs is larger", number],
  outputScale: ["--output-scale <name>", `what counts as 1 in each output: ${choices(OUTPUT_SCALES, "range")}`],
  mostRuns: ["--max-evaluations <count>", "make no more runs than this, infeasible ones included", number],
  effort: ["--effort <level>", `how long to search: ${choices(EFFORTS, "standard")}`],
  scale: ["--scale <cube>", `where distances are taken: ${choices(SCALES, "region")}`],
  order: ["--order <name>", `of the rows: ${choices(ORDERS, "progressive")}`],
  digits: ["--digits <count>", "the most significant digits; rows are feasible as printed", number],
  blocks: ["--blocks <count>", "days, plates or batches, each well spread alone; adds the column block", number],
  hold: ["--hold <names>", "variables that are constant within a block, separated by commas", names],
  latin: ["--latin", "a Latin hypercube: one run in each of N strata of every numeric variable"],
  sampleScale: ["--scale <name>", "lengths and areas of surfaces are in the cube of the bounds (default), or in units"],
  group: ["--group <column>", "rows that share its value are taken together; -n counts groups"],
  columns: ["--columns <names>", "the columns to spread over, separated by commas", names],
  outputs: ["--outputs <names>", "the columns to model, separated by commas (default: the problem's outputs)", names],
  maxEvaluations: ["--max-evaluations <count>", "evaluate the constraints at no more points than this", number],
  timeLimit: ["--time-limit <seconds>", "then return the best design so far", number],
  restarts: ["--restarts <count>", "the best of so many starts is kept", number],
  sampleSize: ["--sample-size <count>", "the number of points that gaps are measured at", number],
  seed: ["--seed <number>", "another number gives another result (default: 1)", number],
  backend: ["--backend <name>", "wasm (default) or js"],
  threads: ["--threads <count>", "the most to work on (default: one a core, up to 8)", number],
  port: ["--port <number>", "default: 7345 if it is free; 0 is any free one", number],
  existing: ["--existing <file>", "runs already made; only new rows are printed", item],
  candidates: ["--candidates <file>", "choose only among these rows", item],
  given: ["--given <file>", "one run for each of its rows; the variables that it lacks are chosen", item],
  predict: ["--predict <file>", "print its rows with NAME and NAME_sd for each output"],
  decimal: ["--decimal <mark>", "point or comma, for a table that leaves it open"],
  sheet: ["--sheet <name>", "the sheet to read, if several would do; or write FILE#SHEET", item],
  output: ["-o, --output <file>", "write the rows here, as .csv, .tsv, .json or .xlsx"],
  summary: ["--summary <file>", "write a JSON summary"],
  json: ["--json", "print the rows, the summary, and any warnings or error as one JSON document"],
  report: ["--report <file>", "write plots and measures as one HTML file"],
  simulator: ["--simulator <command>", "reads a run's inputs as JSON, and prints its outputs as JSON"],
  jobs: ["--jobs <count>", "runs under way at once (default: 1, or more on Slurm)", number],
  timeout: ["--timeout <seconds>", "after which a run has failed", number],
  retries: ["--retries <count>", "how often a failed run is tried again (default: 0)", number],
  journal: ["--journal <file>", "record each run here; the same command resumes"],
  retryFailed: ["--retry-failed", "make the journal's failed runs again"],
  runFolders: ["--run-folders <folder>", "start each run in a folder of its own, inside this one"],
  template: ["--template <file>", "put in each run's folder, with its values for {{name}}; may be repeated", item],
  copy: ["--copy <path>", "a file or folder to copy into each run's folder; may be repeated", item],
  read: ["--read <name=file:pattern>", "an output is the group of the last match (- is standard output)", item],
  executor: ["--executor <name>", choices(EXECUTORS, "local")],
  sbatch: ["--sbatch <options>", 'passed on to sbatch, as in --sbatch "--time=30 --mem=4G"', words],
} satisfies Record<string, Flag>;

export type FlagName = keyof typeof FLAGS;

/** The heading in the help under which the listed criteria and methods are offered too. */
export const SEARCH = "How it searches:";

/** Each flag by its option's name. Those of listed criteria and methods join once they are loaded. */
export const syntaxOf = new Map(Object.entries<Flag>(FLAGS).map(([name, [syntax]]) => [name, syntax])).set(
  "method",
  "--method",
);

export function optionFor(name: FlagName): Option {
  const [syntax, help, parse]: Flag = FLAGS[name];
  const option = new Option(syntax, help).makeOptionMandatory(name === "n" || name === "target");
  return parse ? option.argParser(parse) : option;
}

/** The library puts an option's name in backticks. Here the user typed a flag. */
export const withFlags = (message: string): string =>
  message.replace(/`(\w+)`/g, (whole, name) => syntaxOf.get(name)?.match(/-[-\w]+(?= <|$)/)?.[0] ?? whole);
