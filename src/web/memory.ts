// Keeps the page across a reload: the draft in the address, and the rest in this tab's history entry.
import { batch, effect } from "@preact/signals";
import type { Row } from "../problem/types.js";
import type { Picture } from "../report/picture.js";
import type { Recipe } from "../report/recipe.js";
import { cancel } from "./actions.js";
import { type Draft, isSameDraft, RELEASE, type RunsFile } from "./draft.js";
import { begin } from "./editor.js";
import { draftOf, fragmentOf, releaseOf } from "./link.js";
import { batches, complain, draft, notice, runsFile, saved, showsYaml, tab } from "./state.js";
import { type Batch, batchOf } from "./study.js";

/** Raise the version whenever this changes, or anything inside it. */
interface Kept {
  version: 2;
  batches: Batch[];
  isSaved: boolean;
  runsFile?: RunsFile;
  showsYaml: boolean;
  tab: typeof tab.value;
}

/** What release 0.1 kept: one design, and a file of existing runs. */
interface KeptByFirstRelease extends Pick<Kept, "runsFile" | "showsYaml"> {
  version: 1;
  result?: { rows: Row[]; picture: Picture; recipe: Recipe; runsFile?: RunsFile };
}

/** The design and the runs that it added to become batches. The file waits to be taken, since it may have results. */
function upgraded({ result, runsFile, showsYaml }: KeptByFirstRelease): Kept {
  const kept: Kept = { version: 2, batches: [], isSaved: false, runsFile, showsYaml, tab: result ? "runs" : "results" };
  if (!result) return kept;
  const { rows, picture, recipe } = result;
  const outputs = picture.outputs.map(({ name }) => name);
  const add = (some: Row[], rest: Omit<Batch, "number" | "runs" | "problem">) =>
    kept.batches.push(
      batchOf(kept.batches, some, [picture.inputs.map(({ name }) => name), outputs], {
        ...rest,
        problem: recipe.problem,
      }),
    );
  const existing = picture.runs.slice(0, picture.existingCount);
  if (existing.length > 0) add(existing, { origin: `from ${result.runsFile?.name}`, warnings: [], isMade: true });
  add(rows, { origin: "from spacefill 0.1.0", warnings: picture.warnings, recipe, trace: picture.trace });
  return kept;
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
    notice.value = { text: "The runs are too many for this browser to keep across a reload; save the study first." };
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
  const { state } = history;
  const kept: Kept | undefined = state?.version === 1 ? upgraded(state) : state?.version === 2 ? state : undefined;
  let opened = fallback;
  notice.value = undefined;
  try {
    if (fragment.length > 1) opened = draftOf(fragment);
    const release = fragment.length > 1 ? releaseOf(fragment) : RELEASE;
    if (release !== RELEASE)
      notice.value = {
        text: `This link is from spacefill ${release}, and this page is ${RELEASE}. The problem and the options are the same, but the same seed may give other runs.`,
      };
  } catch (error) {
    complain(error);
  }
  cancel();
  begin(opened);
  batches.value = kept?.batches ?? [];
  saved.value = kept?.isSaved ? kept.batches : undefined;
  runsFile.value = kept?.runsFile;
  showsYaml.value = kept?.showsYaml ?? false;
  tab.value = kept?.tab ?? "runs";
}

export function startRemembering(first: Draft): void {
  const [address, typed] = withStorage((storage) => storage.getItem(LAST_WORDS))?.split(" ") ?? [];
  withStorage((storage) => storage.removeItem(LAST_WORDS));
  restore(address === location.hash ? typed : location.hash, first);

  let last: { draft: Draft; batches: Batch[] } | undefined;
  effect(() => {
    const kept: Kept = {
      version: 2,
      batches: batches.value,
      isSaved: saved.value === batches.value,
      runsFile: runsFile.value,
      showsYaml: showsYaml.value,
      tab: tab.value,
    };
    const current = draft.value;
    const save = () => {
      keep(fragmentOf(current), kept);
      last = { draft: current, batches: kept.batches };
    };
    if (!last || last.batches !== kept.batches || isSameDraft(last.draft, current)) return save();
    const timer = setTimeout(save, PAUSE_BEFORE_KEEPING);
    return () => clearTimeout(timer);
  });
  addEventListener("hashchange", () => batch(() => restore(location.hash, draft.value)));
  addEventListener("pagehide", () =>
    withStorage((storage) => storage.setItem(LAST_WORDS, `${location.hash} ${fragmentOf(draft.value)}`)),
  );
}
