import examples from "built:examples";
import { redo, undo } from "@codemirror/commands";
import { useEffect, useRef } from "preact/hooks";
import { start } from "./actions.js";
import { DEFAULT_OPTIONS, type Draft } from "./draft.js";
import { depths, editor, rangesOf } from "./editor.js";
import { faultIn, withoutLines } from "./fields.js";
import { save, stemOf } from "./files.js";
import { ProblemForm } from "./problem-form.js";
import { findings, form, problemFault, problemText, showsYaml } from "./state.js";

export function exampleDraft(file: string): Draft {
  const { problem, n = DEFAULT_OPTIONS.n, explores } = examples.find((example) => example.file === file) ?? examples[0];
  return { ...DEFAULT_OPTIONS, problem, n, goal: explores ? "outputs" : "auto" };
}

/** Buttons, since a `select` would open an example at each press of an arrow key. */
function Examples() {
  const menu = useRef<HTMLDetailsElement>(null);
  const close = () => menu.current?.removeAttribute("open");
  useEffect(() => {
    const closeFromOutside = ({ target }: Event) => menu.current?.contains(target as Node) || close();
    addEventListener("pointerdown", closeFromOutside);
    return () => removeEventListener("pointerdown", closeFromOutside);
  }, []);
  const onKeyDown = (event: KeyboardEvent) => {
    const stops = [...(menu.current?.querySelectorAll<HTMLElement>("summary, button") ?? [])];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") {
      close();
      stops[0].focus();
    }
    if (!step) return;
    event.preventDefault();
    menu.current?.setAttribute("open", "");
    stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
  };
  return (
    <details
      class="examples"
      ref={menu}
      onKeyDown={onKeyDown}
      onFocusOut={({ relatedTarget }) => relatedTarget && !menu.current?.contains(relatedTarget as Node) && close()}
    >
      <summary>Examples</summary>
      <div>
        {examples.map(({ file, title }) => (
          <button
            key={file}
            type="button"
            value={file}
            onClick={() => {
              close();
              start(exampleDraft(file));
            }}
          >
            {title}
          </button>
        ))}
      </div>
    </details>
  );
}

function showFault(): void {
  showsYaml.value = true;
  const [range] = problemFault.value ? rangesOf(problemFault.value) : [];
  setTimeout(() => {
    if (range) editor.dispatch({ selection: { anchor: range.from }, scrollIntoView: true });
    editor.focus();
  });
}

const mountEditor = (box: HTMLElement | null): void => box?.append(editor.dom);

export function ProblemPanel() {
  const [fault, shown] = [problemFault.value, showsYaml.value ? undefined : form.value];
  const rows = shown ? [...shown.variables, ...Object.values(shown.sections).flat()] : [];
  const isMarkedInForm = rows.some(({ span }) => faultIn(span)) || shown?.variables.length === 0;
  return (
    <section class="problem" aria-label="Problem">
      <div class="toolbar">
        <h2>Problem</h2>
        <Examples />
        <button
          type="button"
          title="Download the problem file"
          onClick={() => save(`${stemOf(form.value?.title.value ?? "")}.yaml`, problemText.value)}
        >
          Problem file
        </button>
      </div>
      <div class="toolbar tabs">
        <button
          type="button"
          aria-pressed={shown !== undefined}
          disabled={!form.value}
          onClick={() => (showsYaml.value = false)}
        >
          Form
        </button>
        <button type="button" aria-pressed={shown === undefined} onClick={() => (showsYaml.value = true)}>
          YAML
        </button>
        <span class="spacer" />
        <button type="button" disabled={depths.value.undo === 0} onClick={() => undo(editor)}>
          Undo
        </button>
        <button type="button" disabled={depths.value.redo === 0} onClick={() => redo(editor)}>
          Redo
        </button>
      </div>
      {shown && <ProblemForm form={shown} />}
      <div class="yaml" hidden={shown !== undefined} ref={mountEditor} onFocusIn={() => (showsYaml.value = true)} />
      {fault && !isMarkedInForm && (
        <p class="fault" role="alert">
          {fault.column && (
            <button type="button" onClick={showFault}>
              Line {fault.lines[0]}, column {fault.column}
            </button>
          )}
          {fault.message}
        </p>
      )}
      {findings.value.notes.map((note) => (
        <p key={note} class="caption">
          Note: {shown ? withoutLines(note) : note}.
        </p>
      ))}
    </section>
  );
}
