// The problem's text lives in this editor, whichever view changes it, so that one history undoes everything,
// changes to the study's batches included.
import {
  defaultKeymap,
  history,
  historyKeymap,
  invertedEffects,
  isolateHistory,
  redoDepth,
  undoDepth,
} from "@codemirror/commands";
import { yaml } from "@codemirror/lang-yaml";
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { EditorState, StateEffect } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { batch, effect, signal } from "@preact/signals";
import type { Draft, Options } from "./draft.js";
import type { Fault } from "./fault.js";
import { batches, notice, options, problemFault, problemText } from "./state.js";
import type { Batch } from "./study.js";

export const depths = signal({ undo: 0, redo: 0 });

function publish(state: EditorState): void {
  problemText.value = state.doc.toString();
  depths.value = { undo: undoDepth(state), redo: redoDepth(state) };
}

/** What a step of the history changes besides the text. */
interface Besides {
  batches?: Batch[];
  options?: Options;
}

const swap = StateEffect.define<{ from: Besides; to: Besides }>();

const extensions = [
  lineNumbers(),
  history(),
  // Ctrl-Enter makes the design.
  keymap.of([...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap]),
  yaml(),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.propertyName, color: "var(--accent)" },
      { tag: tags.comment, color: "var(--faint)" },
      { tag: tags.string, color: "var(--good)" },
    ]),
  ),
  EditorView.lineWrapping,
  EditorView.contentAttributes.of({ "aria-label": "The problem as YAML" }),
  invertedEffects.of(({ effects }) =>
    effects.flatMap((one) => (one.is(swap) ? swap.of({ from: one.value.to, to: one.value.from }) : [])),
  ),
  EditorView.updateListener.of(({ docChanged, state, transactions }) => {
    const swaps = transactions.flatMap(({ effects }) => effects.flatMap((one) => (one.is(swap) ? one.value.to : [])));
    if (!docChanged && swaps.length === 0) return;
    batch(() => {
      publish(state);
      for (const to of swaps)
        [batches.value, options.value] = [to.batches ?? batches.value, to.options ?? options.value];
      // Its Undo button would now undo something else.
      if (notice.value?.canUndo) notice.value = undefined;
    });
  }),
];

export const editor = new EditorView({ extensions });

/** Replaces only the part that differs, so that typing in a field is undone a word at a time. */
export function edit(text: string, standsAlone = false, effects: StateEffect<unknown>[] = []): void {
  const old = problemText.value;
  const shorter = Math.min(old.length, text.length);
  let [start, tail] = [0, 0];
  while (start < shorter && old[start] === text[start]) start++;
  while (start + tail < shorter && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  editor.dispatch({
    changes: { from: start, to: old.length - tail, insert: text.slice(start, text.length - tail) },
    annotations: standsAlone ? isolateHistory.of("full") : [],
    effects,
  });
}

/** One step of the history, which may change the text, the batches and the options at once. */
export function change({ text = problemText.value, ...to }: Besides & { text?: string }): void {
  const from = { batches: to.batches && batches.value, options: to.options && options.value };
  edit(text, true, [swap.of({ from, to })]);
}

/** Starts afresh from a draft, with nothing to undo. */
export function begin({ problem, ...typed }: Draft): void {
  editor.setState(EditorState.create({ doc: problem, extensions }));
  batch(() => {
    publish(editor.state);
    options.value = typed;
  });
}

/** The stretches of the text that a fault concerns: the word at its column, or else its lines. */
export function rangesOf({ lines, column }: Fault): { from: number; to: number }[] {
  const { doc } = editor.state;
  return lines
    .filter((number) => number <= doc.lines)
    .map((number) => {
      const { from, to, text } = doc.line(number);
      const start = Math.min(text.length, column === undefined ? text.search(/[^\s-]|$/) : column - 1);
      const word = /^([\p{L}\p{N}_.]+|.?)/u.exec(text.slice(start))?.[0] ?? "";
      return { from: from + start, to: column === undefined ? to : from + start + word.length };
    });
}

export function startMarking(): void {
  effect(() => {
    const fault = problemFault.value;
    const marks = fault
      ? rangesOf(fault).map((range): Diagnostic => ({ ...range, severity: "error", message: fault.message }))
      : [];
    // The fault may change while the editor is in the middle of an update.
    queueMicrotask(() => editor.dispatch(setDiagnostics(editor.state, marks)));
  });
}
