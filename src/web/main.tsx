import { render } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { STYLE } from "../report/style.js";
import { startMarking } from "./editor.js";
import { fragmentOf } from "./link.js";
import { startRemembering } from "./memory.js";
import { exampleDraft, ProblemPanel } from "./problem-panel.js";
import { ResultPanel } from "./result-panel.js";
import { RunBar, RunOptions } from "./run-panel.js";
import { cancel, draft, notice, result, run, runsFile, startChecking } from "./state.js";

async function copyLink(): Promise<void> {
  const besides = runsFile.value ? " The existing runs are not in it; send their file too." : "";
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
        <li>List your variables, and the rules that every run must obey. Or start from an example.</li>
        <li>Say how many runs you can afford.</li>
        <li>
          Press <b>Make design</b>. You get runs that are spread over all that the rules allow, with plots to check them
          by.
        </li>
      </ol>
      <p class="faint">Everything is computed in this browser. Nothing leaves your machine.</p>
    </div>
  );
}

function Output() {
  const main = useRef<HTMLElement>(null);
  const shown = result.value;
  // On a narrow screen the result lies below the problem, out of sight.
  useEffect(() => {
    if (shown) main.current?.scrollIntoView({ block: "start" });
  }, [shown]);
  return <main ref={main}>{shown ? <ResultPanel result={shown} /> : <Welcome />}</main>;
}

function Page() {
  return (
    <>
      <header class="top toolbar">
        <h1>spacefill</h1>
        <span class="faint">space-filling designs for constrained regions</span>
        <span class="spacer" />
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
  if (key === "Enter" && (ctrlKey || metaKey || isInOptions)) run();
  if (key === "Escape") cancel();
});
render(<Page />, document.body.appendChild(Object.assign(document.createElement("div"), { className: "page" })));
