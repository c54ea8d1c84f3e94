// What the page shows.
import { computed, effect, signal } from "@preact/signals";
import { DEFAULT_OPTIONS, type Draft, type RunsFile } from "./draft.js";
import { type Fault, faultOf } from "./fault.js";
import { formOf } from "./form-model.js";
import type { Batch } from "./study.js";
import type { Findings, Headway } from "./worker.js";
import { errands } from "./workers.js";

const PAUSE_BEFORE_CHECK = 200;

export const problemText = signal("");
export const form = computed(() => formOf(problemText.value));
export const options = signal(DEFAULT_OPTIONS);
export const draft = computed((): Draft => ({ ...options.value, problem: problemText.value }));
export const batches = signal<Batch[]>([]);
/** The batches as they stand in the file that was last saved or opened. */
export const saved = signal<Batch[]>();
/** A sheet that has been pasted or loaded, and not yet taken. */
export const runsFile = signal<RunsFile>();
export const showsYaml = signal(false);
export const tab = signal<"runs" | "results">("runs");

/** The last batch, while it is only a plan. */
export const openBatch = computed(() => {
  const last = batches.value.at(-1);
  return last?.recipe && !last.isMade ? last : undefined;
});

export const findings = signal<Findings>({ notes: [] });
/** Set while a run is under way. */
export const headway = signal<Headway>();
/** Why the last run gave no design. */
export const failure = signal<Fault>();
/** A line for the top of the page. */
export const notice = signal<{ text: string; isError?: boolean; canUndo?: boolean }>();

export const problemFault = computed(
  () => findings.value.problem ?? (failure.value?.lines.length ? failure.value : undefined),
);

export function complain(error: unknown): void {
  notice.value = { text: faultOf(error).message, isError: true };
}

/** Checks the draft whenever the user pauses. */
export function startChecking(): void {
  effect(() => {
    const typed = draft.value;
    let isCurrent = true;
    failure.value = undefined;
    const timer = setTimeout(async () => {
      const found = await errands.call((engine) => engine.check(typed)).catch(complain);
      if (!found || !isCurrent) return;
      findings.value = found;
    }, PAUSE_BEFORE_CHECK);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  });
}
