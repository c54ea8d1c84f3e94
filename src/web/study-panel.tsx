import { useState } from "preact/hooks";
import { counted } from "../base/words.js";
import type { Format } from "../table/formats.js";
import { removeBatch } from "./actions.js";
import { save, stemOf } from "./files.js";
import { ResultsView } from "./results-view.js";
import { RunsView } from "./runs-view.js";
import { batches, complain, form, openBatch, problemText, tab } from "./state.js";
import { type Batch, hasResult, runsOf } from "./study.js";
import { errands } from "./workers.js";

function BatchLine({ batch }: { batch: Batch }) {
  const done = batch.runs.filter(hasResult).length;
  const results =
    done === 0 ? "no results yet" : done < batch.runs.length ? `${done} with results` : "all with results";
  return (
    <li>
      <b>Batch {batch.number}</b>
      <span>
        {counted(batch.runs.length, "run")} {batch.origin} <span class="faint">· {results}</span>
      </span>
      <button
        type="button"
        class="remove"
        aria-label={`Remove batch ${batch.number}`}
        title="Remove"
        onClick={() => removeBatch(batch)}
      >
        ×
      </button>
    </li>
  );
}

function Downloads({ title }: { title: string }) {
  const all = batches.value;
  const [choice, setChoice] = useState<{ value: string; among: number }>();
  // A new batch is the one that is wanted next.
  const value = choice?.among === all.length ? choice.value : String(all[all.length - 1].number);
  const chosen = all.filter(({ number }) => value === "all" || value === String(number));
  const name = `${stemOf(title)}-${value === "all" ? "all-runs" : `batch-${value}`}`;
  const table = (format: Format, words: string) => (
    <button
      type="button"
      onClick={() =>
        errands
          .call(async (engine) => engine.write(format, problemText.value, chosen))
          .then((content) => save(`${name}.${format}`, content), complain)
      }
    >
      {words}
    </button>
  );
  return (
    <div class="toolbar">
      <label for="which">Run sheet of</label>
      <select
        id="which"
        value={value}
        onChange={({ currentTarget }) => setChoice({ value: currentTarget.value, among: all.length })}
      >
        {all.map(({ number }) => (
          <option key={number} value={number}>
            batch {number}
          </option>
        ))}
        <option value="all">all runs</option>
      </select>
      {table("xlsx", "Excel")}
      {table("csv", "CSV")}
      {table("json", "JSON")}
    </div>
  );
}

export function StudyPanel() {
  const [all, open] = [batches.value, openBatch.value];
  const title = form.value?.title.value || "Study";
  const view = (name: typeof tab.value, words: string) => (
    <button type="button" aria-pressed={tab.value === name} onClick={() => (tab.value = name)}>
      {words}
    </button>
  );
  return (
    <div class="result study">
      <header>
        <h2>{title}</h2>
        <ul class="batches" aria-label={`${counted(runsOf(all).length, "run")} in batches`}>
          {all.map((batch) => (
            <BatchLine key={batch.number} batch={batch} />
          ))}
        </ul>
        {all.length > 0 && <Downloads title={title} />}
        {open && open.problem !== problemText.value && (
          <p class="stale">Batch {open.number} is from before your last changes. Remake it to follow them.</p>
        )}
        <div class="toolbar tabs">
          {view("runs", "Runs")}
          {view("results", "Results")}
        </div>
      </header>
      {tab.value === "runs" && all.length > 0 ? <RunsView /> : <ResultsView />}
    </div>
  );
}
