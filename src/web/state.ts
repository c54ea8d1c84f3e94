// What the page shows, and the actions that change it.
import { computed, effect, signal } from "@preact/signals";
import { proxy } from "comlink";
import { DEFAULT_OPTIONS, type Draft, type RunsFile } from "./draft.js";
import { type Fault, faultOf } from "./fault.js";
import type { Findings, Headway, Outcome } from "./worker.js";
import { errands, runner } from "./workers.js";

/** An outcome, and what it was made from. */
export interface Result extends Outcome {
  draft: Draft;
  runsFile?: RunsFile;
}

const PAUSE_BEFORE_CHECK = 200;

export const problemText = signal("");
export const options = signal(DEFAULT_OPTIONS);
export const draft = computed((): Draft => ({ ...options.value, problem: problemText.value }));
export const runsFile = signal<RunsFile>();
export const result = signal<Result>();
export const showsYaml = signal(false);

export const findings = signal<Findings>({ notes: [] });
/** Set while a run is under way. */
export const headway = signal<Headway>();
/** Why the last run gave no design. */
export const failure = signal<Fault>();
/** A line for the top of the page. */
export const notice = signal<{ text: string; isError?: boolean }>();

export const problemFault = computed(
  () => findings.value.problem ?? (failure.value?.lines.length ? failure.value : undefined),
);

export function complain(error: unknown): void {
  notice.value = { text: faultOf(error).message, isError: true };
}

/** Checks the draft whenever the user pauses. */
export function startChecking(): void {
  effect(() => {
    const [typed, file] = [draft.value, runsFile.value];
    let isCurrent = true;
    failure.value = undefined;
    const timer = setTimeout(async () => {
      const found = await errands.call((engine) => engine.check(typed, file)).catch(complain);
      if (found && isCurrent) findings.value = found;
    }, PAUSE_BEFORE_CHECK);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  });
}

/** Counts runs and cancellations, so that a message from an earlier run is known for what it is. */
let turn = 0;

export async function run(): Promise<void> {
  if (headway.value) return;
  const [source, own] = [{ draft: draft.value, runsFile: runsFile.value }, ++turn];
  failure.value = notice.value = undefined;
  headway.value = { phase: "search", fraction: 0 };
  const report = proxy((news: Headway) => {
    if (turn === own) headway.value = news;
  });
  const outcome = await runner.call(async (engine) => engine.run(source.draft, source.runsFile, report)).catch(faultOf);
  turn++;
  headway.value = undefined;
  if ("picture" in outcome) result.value = { ...outcome, ...source };
  else failure.value = outcome;
}

export function cancel(): void {
  if (!headway.value) return;
  turn++;
  runner.stop();
  headway.value = undefined;
  failure.value = { message: "Cancelled.", lines: [] };
}
