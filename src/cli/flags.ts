import { Option } from "commander";
import { CRITERIA, EFFORTS, EXECUTORS, EXPLORE_METHODS, METHODS, OUTPUT_SCALES, SCALES } from "../api/choices.js";

// What is not a number is passed on as text, so that the library's own check words the message.
const number = (text: string): number | string =>
  text.trim() === "" || Number.isNaN(Number(text)) ? text : Number(text);
const names = (text: string): string[] => text.split(",").map((name) => name.trim());
const numbers = (text: string): (number | string)[] => names(text).map(number);

/** "x=1,y=2" as an object. */
function assignments(text: string): Record<string, number | string> | string {
  const pairs = names(text).map((pair) => pair.split("=").map((side) => side.trim()));
  return pairs.every((pair) => pair.length === 2)
    ? Object.fromEntries(pairs.map(([name, value]) => [name, number(value)]))
    : text;
}

/** The words of a flag that may be repeated. Quotes keep spaces, as in a shell, but nothing is expanded. */
function words(text: string, earlier: unknown = []): string[] {
  const found = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return [...(earlier as string[]), ...found.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"))];
}

type Flag = [syntax: string, help: string, parse?: (text: string, earlier: unknown) => unknown];

const choices = (all: readonly string[], usual: string): string =>
  all.map((choice) => (choice === usual ? `${choice} (default)` : choice)).join(", ");

/** Every flag, under the heading that help shows it by and the name that the library gives its option. */
const FLAGS = {
  "Options:": {
    n: ["-n <rows>", "the number of rows", number],
    method: ["--method <name>", choices(METHODS, "auto")],
    exploreMethod: ["--method <name>", choices(EXPLORE_METHODS, "auto")],
    target: ["--target <outputs>", "the outputs wanted, as u=1,v=2, or a table of them", assignments],
    matches: ["-n <rows>", "how many runs to give for each target (default: 1)", number],
    initial: ["--initial <count>", "runs that are spread over the inputs first", number],
    gap: ["--gap <size>", "stop once no gap among the scaled outputs is larger", number],
    outputScale: ["--output-scale <name>", `what counts as 1 in each output: ${choices(OUTPUT_SCALES, "range")}`],
    mostRuns: ["--max-evaluations <count>", "make no more runs than this, infeasible ones included", number],
    criterion: ["--criterion <name>", choices(CRITERIA, "auto")],
    effort: ["--effort <level>", choices(EFFORTS, "standard")],
    scale: ["--scale <cube>", `where distances are taken: ${choices(SCALES, "region")}`],
    columns: ["--columns <names>", "the columns to spread over, separated by commas", names],
    maxEvaluations: ["--max-evaluations <count>", "evaluate the constraints at no more points than this", number],
    timeLimit: ["--time-limit <seconds>", "then return the best design so far", number],
    seed: ["--seed <number>", "a whole number (default: 1)", number],
    backend: ["--backend <name>", "wasm (default) or js"],
    threads: ["--threads <count>", "the most to work on (default: one a core, up to 8)", number],
    port: ["--port <number>", "default: 7345 if it is free; 0 is any free one", number],
  },
  "Files (CSV, TSV, JSON or xlsx):": {
    existing: ["--existing <file>", "runs already made; only new rows are printed"],
    candidates: ["--candidates <file>", "choose only among these rows"],
    decimal: ["--decimal <mark>", "point or comma, for a table that leaves it open"],
    sheet: ["--sheet <name>", "the sheet to read, if several would do"],
    output: ["-o, --output <file>", "write the rows here and not to standard output"],
    summary: ["--summary <file>", "write a JSON summary"],
    report: ["--report <file>", "write plots and measures as one HTML file"],
  },
  "Simulator:": {
    simulator: ["--simulator <command>", "reads a run's inputs as JSON, and prints its outputs as JSON"],
    jobs: ["--jobs <count>", "runs under way at once (default: 1, or more on Slurm)", number],
    timeout: ["--timeout <seconds>", "after which a run has failed", number],
    retries: ["--retries <count>", "how often a failed run is tried again (default: 0)", number],
    journal: ["--journal <file>", "record each run here; the same command resumes"],
    executor: ["--executor <name>", choices(EXECUTORS, "local")],
    sbatch: ["--sbatch <options>", 'passed on to sbatch, as in --sbatch "--time=30 --mem=4G"', words],
  },
  "Selection:": {
    restarts: ["--restarts <count>", "the best of so many greedy or CoNcaD runs is kept", number],
    sampleSize: ["--sample-size <count>", "points for scmc, fff or lhs, or to measure gaps at", number],
    projections: ["--projections <sizes>", "for ARD and measure (default: 1, 2 and all)", numbers],
    ardOrder: ["--ard-order <z>", "the order of ARD's distance (default: 2)", number],
    ardPower: ["--ard-power <mu>", "the power of its reciprocal (default: 1)", number],
  },
  "CoMinED and SCMC:": {
    neighbours: ["--neighbours <Q>", "how many neighbours of each point CoMinED refines", number],
    stages: ["--stages <T>", "the length of the paper's rigidity schedule (default: 8)", number],
    rigidity: [
      "--rigidity <list>",
      "your own rising rigidities, or ess",
      (text: string) => (text === "ess" ? text : numbers(text)),
    ],
    normalise: ["--no-normalise", "leave the constraints in their own units"],
    distancePower: ["--distance-power <s>", "CoMinED's s (default: 2; 0 favours projections)", number],
    generator: ["--generator <list>", "the lattice's generating vector", numbers],
    adaptive: ["--adaptive", "the adaptive form of SCMC"],
  },
  "CoNcaD:": {
    alpha: ["--alpha <share>", "the weight of the maximin rank against ARD's", number],
    gridSize: ["--grid-size <u>", "intervals in each column's grid (default: 100)", number],
    carried: ["--carried <Q>", "rows carried from column to column (default: 3n)", number],
    columnOrder: ["--column-order <names>", "the order in which variables are set", names],
    start: ["--start <row>", "a fixed first row, as x=1,y=2, or centre", assignments],
  },
} satisfies Record<string, Record<string, Flag>>;

type KeysOf<Union> = Union extends unknown ? keyof Union : never;
export type FlagName = KeysOf<(typeof FLAGS)[keyof typeof FLAGS]>;

const ALL = Object.entries(FLAGS).flatMap(([heading, flags]) =>
  Object.entries<Flag>(flags).map(([name, flag]) => ({ heading, name, flag })),
);

export function optionsFor(wanted: readonly FlagName[]): Option[] {
  return ALL.filter(({ name }) => wanted.includes(name as FlagName)).map(
    ({ heading, name, flag: [syntax, help, parse] }) => {
      const option = new Option(syntax, help).helpGroup(heading).makeOptionMandatory(name === "n" || name === "target");
      return parse ? option.argParser(parse) : option;
    },
  );
}

/** The library puts an option's name in backticks. Here the user typed a flag. */
export const withFlags = (message: string): string =>
  message.replace(
    /`(\w+)`/g,
    (whole, name) => ALL.find((entry) => entry.name === name)?.flag[0].match(/-[-\w]+(?= <|$)/)?.[0] ?? whole,
  );
