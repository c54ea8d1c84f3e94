import { undo } from "@codemirror/commands";
import { render } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { LIMITS } from "../base/limits.js";
import { STYLE } from "../report/style.js";
import { cancel, openFile, run, saveStudy, startAfresh } from "./actions.js";
import { editor, startMarking } from "./editor.js";
import { OpenButton, TABLE_FILES } from "./files.js";
import { fragmentOf } from "./link.js";
import { startRemembering } from "./memory.js";
import { exampleDraft, ProblemPanel } from "./problem-panel.js";
import { RunBar, RunOptions } from "./run-panel.js";
import { batches, draft, notice, openBatch, runsFile, saved, startChecking, tab } from "./state.js";
import { StudyPanel } from "./study-panel.js";

async function copyLink(): Promise<void> {
  const besides = batches.value.length > 0 ? " The runs and results are not in it; for those, save the study." : "";
  try {
    await navigator.clipboard.writeText(new URL(fragmentOf(draft.value), location.href).href);
    notice.value = { text: `Copied a link that holds the problem, the options and the seed.${besides}` };
  } catch {
    notice.value = { text: `The browser does not allow copying here. Copy the address bar: it is the link.${besides}` };
  }
}

function Notice() {
  if (!notice.value) return null;
  return (
    <div class={notice.value.isError ? "notice error" : "notice"} role="alert">
      <p>{notice.value.text}</p>
      {notice.value.canUndo && (
        <button type="button" onClick={() => undo(editor)}>
          Undo that
        </button>
      )}
      <button type="button" class="remove" aria-label="Dismiss" onClick={() => (notice.value = undefined)}>
        ×
      </button>
    </div>
  );
}

function Welcome() {
  return (
    <div class="welcome">
      <h2>Which experiments should you run?</h2>
      <ol>
        <li>
          Press <b>New</b> and paste your variables from a spreadsheet, or change this example. Add the rules that every
          run must obey.
        </li>
        <li>
          Say how many runs you can afford, and press <b>Make design</b>. You get a run sheet that covers all that the
          rules allow.
        </li>
        <li>Paste the results back. See what matters, and get the next batch.</li>
      </ol>
      <button type="button" onClick={() => (tab.value = "results")}>
        I have runs already
      </button>
      <p class="faint">Everything is computed in this browser. Nothing leaves your machine.</p>
    </div>
  );
}

function Output() {
  const main = useRef<HTMLElement>(null);
  const newest = batches.value.at(-1)?.recipe;
  const isBegun = batches.value.length > 0 || runsFile.value || tab.value === "results";
  // On a narrow screen the result lies below the problem, out of sight.
  useEffect(() => {
    if (!newest) return;
    main.current?.scrollIntoView({ block: "start" });
    main.current?.scrollTo(0, 0);
  }, [newest]);
  return <main ref={main}>{isBegun ? <StudyPanel /> : <Welcome />}</main>;
}

function Page() {
  return (
    <>
      <header class="top toolbar">
        <h1>spacefill</h1>
        <span class="faint">space-filling designs for constrained regions</span>
        <span class="spacer" />
        {batches.value.length > 0 && saved.value !== batches.value && (
          <span class="unsaved">Runs are kept only in this tab until you save</span>
        )}
        <button type="button" onClick={startAfresh}>
          New
        </button>
        <OpenButton
          words="Open…"
          label="Open a study, a problem file or a sheet of variables"
          accept={`.yaml,.yml,${TABLE_FILES}`}
          mostBytes={LIMITS.tableBytes}
          open={openFile}
        />
        <button type="button" title="One file with the problem, the runs and the results" onClick={saveStudy}>
          Save study
        </button>
        <button type="button" onClick={copyLink}>
          Copy link
        </button>
      </header>
      <Notice />
      <div class="panes">
        <aside>
          <ProblemPanel />
          <RunOptions />
          <RunBar />
        </aside>
        <Output />
      </div>
    </>
  );
}

document.head.prepend(Object.assign(document.createElement("style"), { textContent: STYLE }));
startRemembering(exampleDraft("coating.yaml"));
startChecking();
startMarking();
addEventListener("keydown", ({ key, ctrlKey, metaKey, target }) => {
  const isInOptions = target instanceof HTMLInputElement && target.closest(".option");
  if (key === "Enter" && (ctrlKey || metaKey || isInOptions)) run({ remakes: openBatch.value !== undefined });
  if (key === "Escape") cancel();
});
render(<Page />, document.body.appendChild(Object.assign(document.createElement("div"), { className: "page" })));
