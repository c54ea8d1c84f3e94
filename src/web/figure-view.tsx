// The page's frames around what the report has too.
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Figure } from "../report/figure.js";
import { linkRuns } from "../report/linking.js";

/** The room that a matrix should have for each quantity, and the most that it shows at first and at all. */
const ROOM_EACH = 115;
const MOST_AT_FIRST = 6;
const MOST_CHOSEN = 12;

export function Shared<P>({ picture, make }: { picture: P; make: (document: Document, picture: P) => Element }) {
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

export function FigureView({ figure }: { figure: Figure }) {
  const { title, caption, half, choices, steps, views, draw } = figure;
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  const [picked, setPicked] = useState<string[]>();
  const [wantedStep, setStep] = useState(steps ? Infinity : 0);
  const step = Math.min(wantedStep, ((steps ?? views)?.length ?? 1) - 1);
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
      {views && views.length > 1 && (
        <select
          aria-label="Which variables"
          value={step}
          onChange={({ currentTarget }) => setStep(Number(currentTarget.value))}
        >
          {views.map((words, i) => (
            <option key={words} value={i}>
              {words}
            </option>
          ))}
        </select>
      )}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a wide drawing scrolls, which the keyboard must reach */}
      <div class="drawing" tabIndex={0} ref={box} />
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

const mountLinks = (root: HTMLElement | null): void => void (root && linkRuns(root));

/** Pointing at a run lights it everywhere inside. */
export function Linked({ children }: { children: ComponentChildren }) {
  return (
    <div class="result" ref={mountLinks}>
      {children}
    </div>
  );
}
