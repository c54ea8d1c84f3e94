import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { type Figure, figuresOf } from "../report/figures.js";
import { linkRuns } from "../report/linking.js";
import type { Picture } from "../report/picture.js";
import { commandLine, csvOf } from "../report/recipe.js";
import { reportHtml } from "../report/report.js";
import { censusTables, headline, legend, runsTable, scoresTable, warningList } from "../report/tables.js";
import type { Format } from "../table/formats.js";
import { isSameDraft } from "./draft.js";
import { save, stemOf } from "./files.js";
import { complain, draft, type Result, runsFile } from "./state.js";
import { errands } from "./workers.js";

/** The room that a matrix should have for each quantity, and the most that it shows at first and at all. */
const ROOM_EACH = 115;
const MOST_AT_FIRST = 6;
const MOST_CHOSEN = 12;

/** A part that the report has too. */
function Shared({ picture, make }: { picture: Picture; make: (document: Document, picture: Picture) => Element }) {
  const mount = useMemo(
    () => (box: HTMLElement | null) => box?.replaceChildren(make(document, picture)),
    [picture, make],
  );
  return <div class="shared" ref={mount} />;
}

function Chooser({ names, chosen, choose }: { names: string[]; chosen: string[]; choose(names: string[]): void }) {
  return (
    <fieldset class="chooser" aria-label="What to show">
      {names.map((name) => {
        const isOn = chosen.includes(name);
        return (
          <label key={name}>
            <input
              type="checkbox"
              checked={isOn}
              disabled={chosen.length === (isOn ? 1 : MOST_CHOSEN)}
              onChange={() => choose(names.filter((other) => (other === name ? !isOn : chosen.includes(other))))}
            />
            {name}
          </label>
        );
      })}
    </fieldset>
  );
}

function FigureView({ figure }: { figure: Figure }) {
  const { title, caption, half, choices, steps, draw } = figure;
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  const [picked, setPicked] = useState<string[]>();
  const [wantedStep, setStep] = useState(0);
  const step = Math.min(wantedStep, (steps?.length ?? 1) - 1);
  const chosen = useMemo(() => {
    const kept = picked?.filter((name) => choices?.includes(name)) ?? [];
    const fitting = Math.min(MOST_AT_FIRST, Math.max(3, Math.floor(width / ROOM_EACH)));
    return kept.length > 0 ? kept : (choices?.slice(0, fitting) ?? []);
  }, [picked, choices, width]);

  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) =>
      setTimeout(() => setWidth(Math.floor(contentRect.width))),
    );
    if (box.current) observer.observe(box.current);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    if (width > 0) box.current?.replaceChildren(draw({ document, width, chosen, step }));
  }, [draw, width, chosen, step]);

  return (
    <figure class={half && (picked?.length ?? 0) <= 4 ? "half" : undefined} aria-label={title}>
      <h3>{title}</h3>
      {choices && <Chooser names={choices} chosen={chosen} choose={setPicked} />}
      <div class="drawing" ref={box} />
      {steps && (
        <div class="toolbar stepper">
          <button type="button" aria-label="Previous stage" onClick={() => setStep(Math.max(step - 1, 0))}>
            ‹
          </button>
          <input
            type="range"
            aria-label="Stage"
            aria-valuetext={steps[step]}
            max={steps.length - 1}
            value={step}
            onInput={({ currentTarget }) => setStep(currentTarget.valueAsNumber)}
          />
          <button type="button" aria-label="Next stage" onClick={() => setStep(step + 1)}>
            ›
          </button>
          <output>{steps[step]}</output>
        </div>
      )}
      <figcaption class="caption">{caption}</figcaption>
    </figure>
  );
}

function Downloads({ result: { rows, picture, recipe } }: { result: Result }) {
  const stem = stemOf(picture.title);
  const table = (format: Format, words: string) => (
    <button
      type="button"
      onClick={() =>
        errands
          .call(async (engine) => engine.write(format, rows))
          .then((content) => save(`${stem}.${format}`, content), complain)
      }
    >
      {words}
    </button>
  );
  return (
    <div class="toolbar">
      <span class="faint">Download</span>
      {table("csv", "CSV")}
      {table("xlsx", "Excel")}
      {table("json", "JSON")}
      <button type="button" onClick={() => save("problem.yaml", recipe.problem)}>
        Problem file
      </button>
      <button type="button" onClick={() => save(`${stem}.html`, reportHtml(document, picture, recipe))}>
        Report
      </button>
      <span class="spacer" />
      <button
        type="button"
        title="Make these the existing runs, so that the next design adds to them"
        onClick={() =>
          (runsFile.value = { name: "the last design", bytes: new TextEncoder().encode(csvOf(picture.runs)) })
        }
      >
        Keep and add more
      </button>
    </div>
  );
}

const mountLinks = (root: HTMLElement | null): void => void (root && linkRuns(root));

export function ResultPanel({ result }: { result: Result }) {
  const { picture, recipe } = result;
  const figures = useMemo(() => figuresOf(picture), [picture]);
  const isCurrent = isSameDraft(result.draft, draft.value) && result.runsFile === runsFile.value;
  return (
    <div class="result" ref={mountLinks}>
      <header>
        <h2>{picture.title}</h2>
        <p>{recipe.facts}</p>
        <Downloads result={result} />
        {!isCurrent && <p class="stale">This design is from before your last changes. Make it again to follow them.</p>}
      </header>
      <Shared picture={picture} make={headline} />
      {picture.warnings.length > 0 && <Shared picture={picture} make={warningList} />}
      <div class="figures">
        <Shared picture={picture} make={legend} />
        {figures.map((figure) => (
          <FigureView key={figure.title + figure.caption} figure={figure} />
        ))}
      </div>
      <Shared picture={picture} make={scoresTable} />
      <Shared picture={picture} make={censusTables} />
      <Shared picture={picture} make={runsTable} />
      <section>
        <h3>The same from the command line</h3>
        <pre class="command">{commandLine(recipe)}</pre>
      </section>
    </div>
  );
}
