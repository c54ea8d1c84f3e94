// Results come in, a model says what they show, and the next batch follows from it.
import { signal } from "@preact/signals";
import { useCallback, useMemo, useState } from "preact/hooks";
import { fitFiguresOf } from "../report/fit-figures.js";
import { findingList, fitReportHtml } from "../report/fit-report.js";
import type { FitPicture } from "../report/picture.js";
import { warningList } from "../report/tables.js";
import { run } from "./actions.js";
import { aimText } from "./draft.js";
import { FigureView, Linked, Shared } from "./figure-view.js";
import { save, stemOf } from "./files.js";
import { Status } from "./run-panel.js";
import { StudyTable } from "./runs-view.js";
import { SheetForm } from "./sheet-form.js";
import { batches, form, headway, problemText } from "./state.js";
import { hasResult, runsOf } from "./study.js";
import { useWork } from "./use-work.js";
import { painter } from "./workers.js";

const next = signal({ n: "6", goal: "model" });

function NextBatch({ outputs }: { outputs: string[] }) {
  const aims = ["model", ...outputs.flatMap((name) => [`maximize:${name}`, `minimize:${name}`])];
  const goal = aims.includes(next.value.goal) ? next.value.goal : aims[0];
  const { n } = next.value;
  return (
    <section class="next toolbar" aria-label="Next batch">
      <h3>Next</h3>
      <input
        aria-label="Runs in the next batch"
        inputMode="numeric"
        value={n}
        onInput={({ currentTarget }) => (next.value = { goal, n: currentTarget.value })}
      />
      <span>runs</span>
      <select
        aria-label="Aim of the next batch"
        value={goal}
        onChange={({ currentTarget }) => (next.value = { n, goal: currentTarget.value })}
      >
        {aims.map((aim) => (
          <option key={aim} value={aim}>
            {aimText(aim)}
          </option>
        ))}
      </select>
      <button
        type="button"
        class="primary"
        disabled={headway.value !== undefined}
        onClick={() => run({ instead: { n, goal } })}
      >
        Suggest next batch
      </button>
      <Status />
    </section>
  );
}

function OutputFindings({ picture, name }: { picture: FitPicture; name: string }) {
  const figures = useMemo(() => fitFiguresOf(picture, name), [picture, name]);
  const words = useCallback((document: Document, own: FitPicture) => findingList(document, own, name), [name]);
  return (
    <section class="findings" aria-label={`What the results say of ${name}`}>
      <Shared picture={picture} make={words} />
      <div class="figures">
        {figures.map((figure) => (
          <FigureView key={name + figure.title} figure={figure} />
        ))}
      </div>
    </section>
  );
}

function Fit() {
  const [text, all] = [problemText.value, batches.value];
  const { value, fault, isBusy } = useWork(painter, async (engine) => engine.fit(text, all), [text, all]);
  const [wanted, setWanted] = useState("");
  const names = Object.keys(value?.picture.findings ?? {});
  const name = names.includes(wanted) ? wanted : names[0];
  return (
    <>
      {isBusy && <p class="faint">Fitting a model to the results…</p>}
      {fault && !isBusy && <p class="fault">No model can be fitted: {fault.message}</p>}
      {value && (
        <>
          <NextBatch outputs={names} />
          <Shared picture={value.picture} make={warningList} />
          <div class="lead">
            <div class="toolbar">
              <h3>What the results say of</h3>
              <select aria-label="Output" value={name} onChange={({ currentTarget }) => setWanted(currentTarget.value)}>
                {names.map((other) => (
                  <option key={other} value={other}>
                    {other}
                  </option>
                ))}
              </select>
            </div>
            <button
              type="button"
              onClick={() =>
                save(
                  `${stemOf(value.picture.title)}-results.html`,
                  fitReportHtml(document, value.picture, value.recipe),
                )
              }
            >
              Report
            </button>
          </div>
          <OutputFindings picture={value.picture} name={name} />
        </>
      )}
      <StudyTable faults={isBusy ? undefined : value?.picture.faults} />
    </>
  );
}

export function ResultsView() {
  const runs = runsOf(batches.value);
  const hasFormulas = form.value?.sections.outputs.some(({ formula }) => formula);
  const canFit = runs.length > 0 && (hasFormulas || runs.some(hasResult));
  return (
    <Linked>
      <SheetForm isBrief={canFit} />
      {canFit && <Fit />}
    </Linked>
  );
}
