// What the buttons do to the study. Each change is one step of the editor's history.
import { proxy } from "comlink";
import { InputError } from "../base/errors.js";
import { decodeText } from "../base/text.js";
import { counted, quoted } from "../base/words.js";
import { DEFAULT_OPTIONS, type Draft, heldIn, PASTED } from "./draft.js";
import { change } from "./editor.js";
import { faultOf } from "./fault.js";
import { save, stemOf } from "./files.js";
import { namesOf, renamed, withMeasured, withVariables } from "./rewrites.js";
import type { Preview } from "./sheet-reader.js";
import { batches, draft, failure, form, headway, notice, options, problemText, runsFile, saved, tab } from "./state.js";
import { type Batch, withColumnRenamed } from "./study.js";
import { isStudyText, readStudy, studyText } from "./study-file.js";
import type { Headway } from "./worker.js";
import { errands, runner } from "./workers.js";

/** Counts runs and cancellations, so that a message from an earlier run is known for what it is. */
let turn = 0;

/** Adds a batch, or makes the last one anew. `instead` overrides the options in the form. */
export async function run({ remakes = false, instead = {} as Partial<Draft> } = {}): Promise<void> {
  if (headway.value) return;
  const [source, before, own] = [{ ...draft.value, ...instead }, batches.value, ++turn];
  const earlier = remakes ? before.slice(0, -1) : before;
  failure.value = notice.value = undefined;
  headway.value = { phase: "search", fraction: 0 };
  const report = proxy((news: Headway) => {
    if (turn === own) headway.value = news;
  });
  const outcome = await runner.call(async (engine) => engine.run(source, earlier, report)).catch(faultOf);
  turn++;
  headway.value = undefined;
  if (!("runs" in outcome)) failure.value = outcome;
  else if (batches.value !== before) failure.value = { message: "The study changed meanwhile; try again.", lines: [] };
  else {
    change({ batches: [...earlier, outcome] });
    tab.value = "runs";
  }
}

export function cancel(): void {
  if (!headway.value) return;
  turn++;
  runner.stop();
  headway.value = undefined;
  failure.value = { message: "Cancelled.", lines: [] };
}

/** Puts another study in this one's place. */
export function start({ problem, ...typed }: Draft, others: Batch[] = []): void {
  const count = batches.value.length;
  cancel();
  change({ text: problem, options: typed, batches: others });
  runsFile.value = undefined;
  tab.value = "runs";
  notice.value = count > 0 ? { text: "The earlier study and its runs were put aside.", canUndo: true } : undefined;
}

export const startAfresh = (): void => start({ ...DEFAULT_OPTIONS, problem: "variables:\n" });

export function removeBatch(batch: Batch): void {
  change({ batches: batches.value.filter((other) => other !== batch) });
  notice.value = {
    text: `Removed batch ${batch.number}, with its ${counted(batch.runs.length, "run")}.`,
    canUndo: true,
  };
}

export function rename(from: string, to: string): void {
  if (!form.value || to === from) return;
  if (to === "" || to.includes("`") || namesOf(form.value).includes(to)) {
    const cause =
      to === ""
        ? "A name cannot be empty"
        : to.includes("`")
          ? "A name cannot hold a backtick"
          : `${quoted(to)} is taken`;
    notice.value = { text: `${cause}, so ${quoted(from)} keeps its name.`, isError: true };
    return;
  }
  const hold = heldIn(options.value)
    .map((name) => (name === from ? to : name))
    .join("\n");
  const follow = (batch: Batch) => ({
    ...withColumnRenamed(batch, from, to),
    problem: renamed(batch.problem, from, to),
  });
  change({
    text: renamed(problemText.value, from, to),
    options: { ...options.value, hold },
    batches: batches.value.map(follow),
  });
}

export function addMeasured(names: readonly string[], next = batches.value): void {
  const hadFormulas = names.length > 0 && form.value?.sections.outputs.some(({ formula }) => formula);
  const [before, text] = [problemText.value, withMeasured(problemText.value, names)];
  change({ text, batches: next.map((batch) => (batch.problem === before ? { ...batch, problem: text } : batch)) });
  if (hadFormulas)
    notice.value = {
      text: "Outputs are all measured or all formulas, so the formulas are now named values.",
      canUndo: true,
    };
}

export function takeSheet({ merged, newOutputs }: Preview): void {
  if (!merged) return;
  addMeasured(newOutputs, merged.batches);
  runsFile.value = undefined;
}

export async function addVariables(source: string | Uint8Array, file = PASTED): Promise<void> {
  const block = await errands.call(async (engine) => engine.readVariables(source, file));
  if ("message" in block) throw new InputError(block.message);
  change({ text: withVariables(problemText.value, block.variables) });
  const text = [`Read ${counted(block.variables.length, "variable")}.`, ...block.warnings].join(" ");
  notice.value = { text, canUndo: true };
}

export function saveStudy(): void {
  save(
    `${stemOf(form.value?.title.value ?? "")}.study.json`,
    studyText({ draft: draft.value, batches: batches.value }),
  );
  saved.value = batches.value;
}

/** A study, a problem file or a sheet of variables. */
export async function openFile(name: string, bytes: Uint8Array): Promise<void> {
  if (!/\.(ya?ml|json)$/i.test(name)) return addVariables(bytes, name);
  const text = decodeText(bytes, name);
  if (!isStudyText(text)) return start({ ...options.value, hold: "", problem: text });
  const study = readStudy(text, name);
  start(study.draft, study.batches);
  saved.value = study.batches;
}
