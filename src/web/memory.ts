// Keeps the page across a reload: the draft in the address, and the rest in this tab's history entry.
import { effect } from "@preact/signals";
import { type Draft, isSameDraft, type RunsFile } from "./draft.js";
import { begin } from "./editor.js";
import { draftOf, fragmentOf } from "./link.js";
import { cancel, complain, draft, notice, type Result, result, runsFile, showsYaml } from "./state.js";

/** Raise the version whenever this changes, or anything inside it. */
interface Kept {
  version: 1;
  runsFile?: RunsFile;
  result?: Result;
  showsYaml: boolean;
}

/** Browsers limit how often the address may change. */
const PAUSE_BEFORE_KEEPING = 300;
/** Holds what was typed during that pause, if the page is left just then. */
const LAST_WORDS = "spacefill.v1.draft";

function keep(fragment: string, kept: Kept): void {
  try {
    history.replaceState(kept, "", fragment);
  } catch {
    history.replaceState(null, "", fragment);
    notice.value = { text: "The runs are too many for this browser to keep across a reload; download them first." };
  }
}

/** Storage may be turned off or full, which costs no more than the last keystrokes. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

function restore(fragment: string, fallback: Draft): void {
  let opened = fallback;
  notice.value = undefined;
  try {
    if (fragment.length > 1) opened = draftOf(fragment);
  } catch (error) {
    complain(error);
  }
  cancel();
  begin(opened);
  const kept: Kept | undefined = history.state?.version === 1 ? history.state : undefined;
  runsFile.value = kept?.runsFile;
  result.value = kept?.result;
  showsYaml.value = kept?.showsYaml ?? false;
}

export function startRemembering(first: Draft): void {
  const [address, typed] = withStorage((storage) => storage.getItem(LAST_WORDS))?.split(" ") ?? [];
  withStorage((storage) => storage.removeItem(LAST_WORDS));
  restore(address === location.hash ? typed : location.hash, first);

  let keptDraft: Draft | undefined;
  effect(() => {
    const kept: Kept = { version: 1, runsFile: runsFile.value, result: result.value, showsYaml: showsYaml.value };
    const current = draft.value;
    const save = () => {
      keep(fragmentOf(current), kept);
      keptDraft = current;
    };
    if (!keptDraft || isSameDraft(keptDraft, current)) return save();
    const timer = setTimeout(save, PAUSE_BEFORE_KEEPING);
    return () => clearTimeout(timer);
  });
  addEventListener("hashchange", () => restore(location.hash, draft.value));
  addEventListener("pagehide", () =>
    withStorage((storage) => storage.setItem(LAST_WORDS, `${location.hash} ${fragmentOf(draft.value)}`)),
  );
}
