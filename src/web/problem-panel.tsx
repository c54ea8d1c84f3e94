import examples from "built:examples";
import { redo, undo } from "@codemirror/commands";
import { computed } from "@preact/signals";
import { LIMITS } from "../base/limits.js";
import { decodeText } from "../base/text.js";
import { DEFAULT_OPTIONS, type Draft } from "./draft.js";
import { depths, edit, editor, rangesOf } from "./editor.js";
import { faultIn, withoutLines } from "./fields.js";
import { OpenButton, save, stemOf } from "./files.js";
import { formOf } from "./form-model.js";
import { ProblemForm } from "./problem-form.js";
import { findings, options, problemFault, problemText, showsYaml } from "./state.js";

const BLANK = "variables:\n  x1: [0, 1]\n  x2: [0, 1]\n";

export const form = computed(() => formOf(problemText.value));

/** The example with this file name, or else a blank problem. */
export function exampleDraft(file: string): Draft {
  const { problem = BLANK, n = DEFAULT_OPTIONS.n, explores } = examples.find((example) => example.file === file) ?? {};
  return { ...DEFAULT_OPTIONS, problem, n, goal: explores ? "outputs" : "auto" };
}

function openExample(select: HTMLSelectElement): void {
  const { problem, ...typed } = exampleDraft(select.value);
  edit(problem, true);
  options.value = typed;
  select.value = "";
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
  const isMarkedInForm = rows.some(({ span }) => faultIn(span));
  return (
    <section class="problem" aria-label="Problem">
      <div class="toolbar">
        <h2>Problem</h2>
        <select
          class="examples"
          aria-label="Start from an example"
          onChange={({ currentTarget }) => openExample(currentTarget)}
        >
          <option value="">Start from an example…</option>
          {examples.map(({ file, title }) => (
            <option key={file} value={file}>
              {title}
            </option>
          ))}
          <option value="blank">A blank problem</option>
        </select>
        <OpenButton
          words="Open…"
          label="Open a problem file"
          accept=".yaml,.yml,.json"
          mostBytes={2 * LIMITS.problemBytes}
          open={(name, bytes) => edit(decodeText(bytes, name), true)}
        />
        <button
          type="button"
          title="Download the problem file"
          onClick={() => save(`${stemOf(form.value?.title.value ?? "")}.yaml`, problemText.value)}
        >
          Save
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
