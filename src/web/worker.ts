// The work that the page keeps off its own thread.
import { expose } from "comlink";
import { checkDesignOptions, type DesignOptions, design } from "../api/design.js";
import { explore } from "../api/explore.js";
import { InputError } from "../base/errors.js";
import { type Progress, runJob } from "../base/job.js";
import { CompiledProblem } from "../problem/compiled.js";
import { outputNames } from "../problem/outputs.js";
import { parseProblem } from "../problem/parse.js";
import type { Problem, Row } from "../problem/types.js";
import { depict } from "../report/depict.js";
import type { Picture } from "../report/picture.js";
import { factsOf, type Recipe, tableOf } from "../report/recipe.js";
import { hasTwoVariables } from "../report/shapes.js";
import { type Format, readTable, writeTable } from "../table/formats.js";
import { readRuns } from "../table/problem-columns.js";
import type { Draft, RunsFile } from "./draft.js";
import { type Fault, faultOf, withFields } from "./fault.js";

export interface Findings {
  problem?: Fault;
  options?: Fault;
  runs?: Fault;
  runCount?: number;
  /** What was left out of the runs' file, or guessed. */
  runWarnings?: string[];
  /** What the linear analysis found out. */
  notes: string[];
}

export interface Outcome {
  /** The new rows, as the command would print them. */
  rows: Row[];
  picture: Picture;
  recipe: Recipe;
}

export interface Headway {
  phase: Progress["phase"] | "depict";
  fraction: number;
}

const numberIn = (text: string): number | string =>
  text.trim() === "" || Number.isNaN(Number(text)) ? text : Number(text);

/** The options for the library, checked. Defaults are left out, so that the command line is short. */
function optionsOf({ n, goal, seed, effort, method }: Draft): DesignOptions {
  const unless = (usual: string, value: string) => (value === usual ? undefined : value);
  const ofDesign = {
    criterion: unless("auto", goal),
    effort: unless("standard", effort),
    method: unless("auto", method),
  };
  const options = { n: numberIn(n), ...(goal !== "outputs" && ofDesign), seed: numberIn(seed) };
  checkDesignOptions(options);
  return options as DesignOptions;
}

async function loadRuns({ name, bytes, decimal, sheet }: RunsFile, problem: Problem) {
  const warnings: string[] = [];
  const options = { file: name, expected: Object.keys(problem.variables), decimal, sheet: sheet || undefined };
  const table = await readTable(bytes, { ...options, warn: (warning) => warnings.push(warning) });
  return { rows: readRuns(table, problem), warnings };
}

const COMMANDS = {
  design: (problem: Problem, options: DesignOptions) =>
    design(problem, { ...options, details: hasTwoVariables(problem) }),
  async explore(problem: Problem, { n, seed, existing, onProgress }: DesignOptions) {
    if (Array.isArray(problem.outputs) || outputNames(problem).length === 0)
      throw new InputError("to spread the outputs here, give each a formula; or choose another goal");
    return { ...(await explore(problem, { n, seed, existing, onProgress })), stages: undefined };
  },
};

const engine = {
  /** Finds the mistakes that show without a search. */
  async check(draft: Draft, file?: RunsFile): Promise<Findings> {
    const findings: Findings = { notes: [] };
    const attempt = async <T>(part: "problem" | "options" | "runs", step: () => T | Promise<T>) => {
      try {
        return await step();
      } catch (error) {
        findings[part] = faultOf(error);
        return undefined;
      }
    };
    await attempt("options", () => optionsOf(draft));
    const problem = await attempt("problem", () => parseProblem(draft.problem));
    if (!problem) return findings;
    findings.notes =
      (await attempt("problem", () =>
        runJob({}, (job) =>
          CompiledProblem.of(job, problem, { simulated: true }).then(({ notes }) => [...job.warnings, ...notes]),
        ),
      )) ?? [];
    const loaded = file && (await attempt("runs", () => loadRuns(file, problem)));
    return { ...findings, runCount: loaded?.rows.length, runWarnings: loaded?.warnings };
  },

  async run(draft: Draft, file: RunsFile | undefined, report: (headway: Headway) => void): Promise<Outcome | Fault> {
    try {
      const problem = parseProblem(draft.problem);
      const loaded = file && (await loadRuns(file, problem));
      const options = { ...optionsOf(draft), existing: loaded?.rows };
      const command = draft.goal === "outputs" ? "explore" : "design";
      const { rows, summary, stages } = await COMMANDS[command](problem, {
        ...options,
        onProgress: ({ phase, fraction }) => report({ phase, fraction }),
      });
      report({ phase: "depict", fraction: 0 });
      const warnings = [...(loaded?.warnings ?? []), ...summary.warnings].map(withFields);
      const subject = { problem, rows, existing: options.existing, stages, warnings };
      return {
        rows,
        picture: await depict({ ...subject, explored: command === "explore" }, { seed: options.seed }),
        recipe: { command, problem: draft.problem, options, facts: factsOf(summary) },
      };
    } catch (error) {
      return faultOf(error);
    }
  },

  write: (format: Format, rows: readonly Row[]) => writeTable(format, ...tableOf(rows)),
};

export type Engine = typeof engine;

expose(engine);
