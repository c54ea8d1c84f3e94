// The commands and their flags, in the order of the help: what most people need comes first.
import type { Option as Flag } from "commander";
import type { Options } from "../base/option.js";
import { flagFor, OWN_FLAGS } from "./flags.js";

type Headings = Record<string, string[]>;

export interface CommandEntry {
  syntax: string;
  /** The job, in one line of the main help. */
  summary: string;
  description: string;
  /** Without the program's name. */
  examples: string[];
  /** By their headings. The other options that it offers follow, under their owners if they have any. */
  flags: Headings;
  /** A command's code is loaded only when it is named, so that the others cost no time. */
  load: () => Promise<{ offered: () => Options; run: (...args: never[]) => Promise<void> }>;
}

const SEARCH = "How it searches:";
const READING = "Reading tables (CSV, TSV, JSON or xlsx):";
const TABLES: Headings = { [READING]: ["decimal", "sheet"] };
/** With no problem file, a column may have a number for its name. */
const ANY_TABLES: Headings = { [READING]: [...TABLES[READING], "header"] };
const SCRIPTS: Headings = { "For scripts:": ["json", "summary", "threads", "backend"] };
const SIMULATORS: Headings = {
  "Making the runs:": ["simulator", "jobs", "journal", "timeout", "retries", "retryFailed"],
  "Simulators that read and write files:": ["runFolders", "template", "copy", "read"],
  "On a cluster:": ["executor", "sbatch"],
};

/** By their headings. */
export const COMMANDS: Record<string, CommandEntry[]> = {
  "Choose runs:": [
    {
      syntax: "design <problem>",
      summary: "N runs, spread over what is allowed: start here",
      description: "Print N runs that meet every rule, and are spread over what the rules allow.",
      examples: [
        "design problem.yaml -n 20 -o runs.csv",
        "design problem.yaml -n 10 --existing runs.csv",
        "design problem.yaml -n 24 --model quadratic",
      ],
      flags: {
        "Options:": ["n", "output", "bom", "existing", "report", "effort", "seed"],
        "For results with noise:": ["noise", "model", "replicates"],
        "To suit your experiment:": ["digits", "order", "blocks", "hold", "given", "candidates", "latin"],
        [SEARCH]: ["scale", "timeLimit", "maxEvaluations", "restarts", "criterion", "method"],
        ...TABLES,
        ...SCRIPTS,
        ...SIMULATORS,
      },
      load: () => import("./design.js"),
    },
    {
      syntax: "select <table>",
      summary: "N well-spread rows of your own table",
      description: "Print N well-spread rows of your own table. It needs no problem file.",
      examples: ["select alloys.csv -n 12 --columns density,strength"],
      flags: {
        "Options:": ["n", "columns", "output", "bom", "existing", "group", "effort", "seed"],
        "For results with noise:": ["noise", "model"],
        [SEARCH]: ["timeLimit", "restarts", "criterion"],
        ...ANY_TABLES,
        ...SCRIPTS,
      },
      load: () => import("./select.js"),
    },
    {
      syntax: "explore <problem>",
      summary: "the next runs, by the results so far",
      description:
        "Choose runs by the results of earlier ones: towards the problem's goals, for spread outputs, or for a better model. " +
        "Outputs come from formulas, from a simulator, or from you.",
      examples: [
        "explore problem.yaml -n 4 --existing runs.csv",
        'explore problem.yaml -n 100 --simulator "python3 beam.py" -o runs.csv',
      ],
      flags: {
        "Options:": ["n", "aim", "existing", "output", "bom", "report", "seed"],
        "To suit your experiment:": [
          "digits",
          "blocks",
          "hold",
          "given",
          "block",
          "candidates",
          "initial",
          "maxEvaluations",
          "timeLimit",
        ],
        ...SIMULATORS,
        "For the aim outputs:": ["method", "gap", "outputScale"],
        ...TABLES,
        ...SCRIPTS,
      },
      load: () => import("./explore.js"),
    },
    {
      syntax: "sample <problem>",
      summary: "N random points that are allowed",
      description: "Print N uniform random points that meet every rule. For runs that are spread, use design.",
      examples: ["sample problem.yaml -n 10000 -o points.csv"],
      flags: { "Options:": ["n", "output", "bom", "seed"], [SEARCH]: ["scale", "maxEvaluations"], ...SCRIPTS },
      load: () => import("./sample.js"),
    },
  ],
  "Use runs:": [
    {
      syntax: "fit <problem> <runs>",
      summary: "model the results, and say which variables matter",
      description: "Model each output of a table of runs; say how well it predicts, and which variables matter.",
      examples: ["fit problem.yaml runs.csv --report fit.html", "fit problem.yaml runs.csv --save model.json"],
      flags: {
        "Options:": ["outputs", "block", "report", "save", "predict", "output", "bom", "seed"],
        [SEARCH]: ["maxEvaluations"],
        ...TABLES,
        ...SCRIPTS,
      },
      load: () => import("./fit.js"),
    },
    {
      syntax: "predict <model> <rows>",
      summary: "what would happen at other settings, by a saved model",
      description:
        "Print each row with what a new run would give, its 95% interval, and the probability that the constraints on outputs hold.",
      examples: ["predict model.json new.csv"],
      flags: { "Options:": ["output", "bom", "seed"], ...TABLES, ...SCRIPTS },
      load: () => import("./predict.js"),
    },
    {
      syntax: "recommend <problem> <runs>",
      summary: "the setting to use, by the goals and the results",
      description:
        "Print the setting that serves the problem's goals best and is very likely to meet its limits, with what a run there would give.",
      examples: [
        "recommend problem.yaml runs.csv --digits 3",
        "recommend problem.yaml runs.csv -n 5 --report decision.html",
      ],
      flags: {
        "Options:": ["n", "aim", "output", "bom", "report", "seed"],
        "To suit your experiment:": ["digits", "given", "candidates", "block"],
        ...TABLES,
        ...SCRIPTS,
      },
      load: () => import("./recommend.js"),
    },
    {
      syntax: "measure <problem> <design>",
      summary: "score a design, and list rows that break a rule",
      description: "Score any design, and list its rows that break a rule.",
      examples: ["measure problem.yaml runs.csv --report design.html"],
      flags: {
        "Options:": ["report", "existing", "seed"],
        "For results with noise:": ["noise", "model", "block"],
        "How it measures:": ["scale", "sampleSize", "maxEvaluations", "projections", "ardOrder", "ardPower"],
        ...TABLES,
        ...SCRIPTS,
      },
      load: () => import("./measure.js"),
    },
    {
      syntax: "run <problem> <design>",
      summary: "put a design through your simulator",
      description: "Make a design's runs with your simulator, and print them with their outputs.",
      examples: ['run problem.yaml design.csv --simulator "python3 beam.py" -o runs.csv'],
      flags: { "Options:": ["output", "bom", "seed"], ...SIMULATORS, ...TABLES, ...SCRIPTS },
      load: () => import("./run.js"),
    },
    {
      syntax: "lookup <runs>",
      summary: "find the runs whose outputs are nearest a target",
      description: "Print the runs of a table whose outputs are nearest a target.",
      examples: ["lookup runs.csv --target u=1.2,v=-0.5"],
      flags: { "Options:": ["target", "n", "output", "bom", "outputScale", "seed"], ...ANY_TABLES, ...SCRIPTS },
      load: () => import("./lookup.js"),
    },
  ],
  "Other:": [
    {
      syntax: "ui",
      summary: "work in a browser, with forms and plots",
      description: "Serve the web page on this machine, and print its address.",
      examples: ["ui"],
      flags: { "Options:": ["port"] },
      load: () => import("./ui.js"),
    },
  ],
};

export async function flagsOf({ flags, load }: CommandEntry): Promise<Flag[]> {
  const offered = (await load()).offered();
  const headings = new Map(Object.entries(flags).flatMap(([heading, names]) => names.map((name) => [name, heading])));
  for (const [name, { help, owners }] of Object.entries(offered))
    if (help !== undefined && !headings.has(name)) headings.set(name, owners ? `For ${owners}:` : "Other options:");
  return [...headings].map(([name, heading]) => flagFor(name, offered[name] ?? OWN_FLAGS[name]).helpGroup(heading));
}
