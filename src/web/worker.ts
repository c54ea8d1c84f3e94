// The work that the page keeps off its own thread.
import { expose } from "comlink";
import { fit } from "../api/fit.js";
import { type Progress, runJob } from "../base/job.js";
import { forSpreadsheets } from "../base/text.js";
import { CompiledProblem } from "../problem/compiled.js";
import { hasMeasuredOutputs, primaryOutputs } from "../problem/declared.js";
import { parseProblem } from "../problem/parse.js";
import type { Problem } from "../problem/types.js";
import { labelOf } from "../report/axis.js";
import { depict } from "../report/depict.js";
import { depictFit } from "../report/depict-fit.js";
import type { FitPicture, Picture } from "../report/picture.js";
import { factsOf, type Recipe } from "../report/recipe.js";
import { BLOCK } from "../results/runs.js";
import { type Format, writeTable } from "../table/formats.js";
import type { Draft, RunsFile } from "./draft.js";
import { type Fault, faultOf, withFields } from "./fault.js";
import { makeBatch, optionsOf } from "./make-batch.js";
import { rowsOf, type SheetColumn, sheetOf } from "./run-sheet.js";
import { previewOf } from "./sheet-reader.js";
import { type Batch, cellOf, runsOf } from "./study.js";
import { readVariableBlock } from "./variable-block.js";

export interface Findings {
  problem?: Fault;
  options?: Fault;
  /** What the linear analysis found out. */
  notes: string[];
}

export interface Headway {
  phase: Progress["phase"];
  fraction: number;
}

export interface Depicted<P> {
  picture: P;
  recipe: Recipe;
}

const orFault = <T>(work: () => Promise<T> | T): Promise<T | Fault> => Promise.resolve().then(work).catch(faultOf);

/** Runs can be had even while the problem has a mistake in it. */
function problemFor(text: string, batches: readonly Batch[]): Problem {
  try {
    return parseProblem(text);
  } catch {
    return parseProblem(batches[batches.length - 1].problem);
  }
}

const numbersOf = (batches: readonly Batch[]): number[] => runsOf(batches).map(({ number }) => number);

/** The last batch among the earlier ones, in the problem that it was made for. */
async function depictBatch(batches: readonly Batch[]): Promise<Depicted<Picture>> {
  const last = batches[batches.length - 1];
  const problem = parseProblem(last.problem);
  const [existing, rows] = [batches.slice(0, -1), [last]].map((some) => rowsOf(problem, some));
  const options = { seed: 1, existing: existing.length > 0 ? existing : undefined };
  const facts = `Runs ${last.origin}`;
  const recipe: Recipe = last.recipe ?? { command: "measure", problem: last.problem, design: rows, options, facts };
  const explored = recipe.command === "explore" && recipe.options.aim === undefined;
  const blocked = last.runs.map(({ notes }, i) => {
    const block = cellOf(notes, BLOCK);
    return block === undefined ? rows[i] : { [BLOCK]: typeof block === "object" ? block.text : block, ...rows[i] };
  });
  const subject = {
    problem,
    rows: blocked,
    existing,
    explored,
    isAimed: recipe.options.aim !== undefined,
    warnings: last.warnings,
  };
  const picture = await depict(subject, { seed: Number(recipe.options.seed) });
  return { picture: { ...picture, trace: last.trace, numbers: numbersOf(batches) }, recipe };
}

async function fitStudy(text: string, batches: readonly Batch[]): Promise<Depicted<FitPicture>> {
  const problem = parseProblem(text);
  const runs = runsOf(batches);
  const has = (name: string) => runs.map(({ results }) => typeof cellOf(results, name) === "number");
  const isMeasured = hasMeasuredOutputs(problem);
  const given = primaryOutputs(problem).filter((name) =>
    isMeasured ? has(name).includes(true) : !has(name).includes(false),
  );
  const rows = rowsOf(problem, batches, given);
  const options = { outputs: isMeasured && given.length < primaryOutputs(problem).length ? given : undefined, seed: 1 };
  const result = await fit(problem, rows, options);
  const picture = await depictFit(problem, rows, result, result.summary.warnings.map(withFields));
  return {
    picture: { ...picture, numbers: numbersOf(batches) },
    recipe: { command: "fit", problem: text, design: rows, options, facts: factsOf(result.summary) },
  };
}

const engine = {
  /** Finds the mistakes that show without a search. */
  async check(draft: Draft): Promise<Findings> {
    const options = await orFault(() => void optionsOf(draft));
    const notes = await orFault(() =>
      runJob({}, async (job) => {
        const compiled = await CompiledProblem.of(job, parseProblem(draft.problem), { simulated: true });
        return [...job.warnings, ...compiled.notes];
      }),
    );
    return Array.isArray(notes) ? { options, notes } : { options, problem: notes, notes: [] };
  },

  run: (draft: Draft, earlier: Batch[], report: (headway: Headway) => void) =>
    orFault(() => makeBatch(draft, earlier, ({ phase, fraction }) => report({ phase, fraction }))),
  depict: (batches: Batch[]) => orFault(() => depictBatch(batches)),
  fit: (text: string, batches: Batch[]) => orFault(() => fitStudy(text, batches)),
  readVariables: (source: string | Uint8Array, file: string) => orFault(() => readVariableBlock(source, file)),
  preview: (file: RunsFile, text: string, batches: Batch[]) =>
    orFault(() => previewOf(file, parseProblem(text), text, batches)),
  sheet: (text: string, batches: Batch[]): SheetColumn[] => sheetOf(problemFor(text, batches), batches),

  async write(format: Format, text: string, batches: Batch[]) {
    const columns = engine.sheet(text, batches);
    const names = columns.map((column) => (format === "json" ? column.name : labelOf(column)));
    const table = await writeTable(
      format,
      names,
      columns[0].cells.map((_, i) => columns.map(({ cells }) => cells[i])),
    );
    return format === "csv" || format === "tsv" ? forSpreadsheets(String(table)) : table;
  },
};

export type Engine = typeof engine;

expose(engine);
