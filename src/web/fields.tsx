// The form's controls, which edit the problem's text and show its faults.
import { computed } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { edit, rangesOf } from "./editor.js";
import type { Field } from "./form-model.js";
import type { Span } from "./splices.js";
import { problemFault, problemText } from "./state.js";

const faultRanges = computed(() => (problemFault.value ? rangesOf(problemFault.value) : []));

/** The part of a span that is at fault, if any is. */
export const faultIn = (span?: Span) =>
  span && faultRanges.value.find(({ from }) => span[0] <= from && from <= span[1]);

/** The form has no lines to point at. */
export const withoutLines = (message: string): string => message.replace(/ \(line \d+\)/g, "");

export function TextField({ field, label, hint, kind }: { field: Field; label: string; hint?: string; kind: string }) {
  // The text holds a tidied form of what is typed, which must not replace it while the user is still typing.
  const [typing, setTyping] = useState<{ typed: string; text: string }>();
  return (
    <input
      class={kind}
      aria-label={label}
      aria-invalid={faultIn(field.span) !== undefined}
      placeholder={hint}
      spellcheck={false}
      autocomplete="off"
      autocapitalize="off"
      value={typing?.text === problemText.value ? typing.typed : field.value}
      onInput={({ currentTarget: { value: typed } }) => {
        edit(field.set(typed));
        setTyping({ typed, text: problemText.value });
      }}
      onBlur={() => setTyping(undefined)}
    />
  );
}

/** The fault's message if it lies in this span, with the formula and the word that it concerns. */
export function FaultNote({ span, formula }: { span: Span; formula?: Field }) {
  const [fault, range] = [problemFault.value, faultIn(span)];
  if (!fault || !range || faultRanges.value.some(({ from }) => from > range.from)) return null;
  const [start, end] = (fault.column && formula?.value && faultIn(formula.span) && formula.span) || [0, 0];
  const [text, to] = [problemText.value, Math.min(range.to, end)];
  return (
    <p class="fault" role="alert">
      {start < end && (
        <code>
          {text.slice(start, range.from)}
          <mark>{text.slice(range.from, to) || " "}</mark>
          {text.slice(to, end)}
        </code>
      )}
      {formula?.value === "" && faultIn(formula.span)
        ? "type a formula, or remove this row"
        : withoutLines(fault.message)}
    </p>
  );
}

export function RemoveButton({ what, remove }: { what: string; remove: () => string }) {
  return (
    <button
      type="button"
      class="remove"
      aria-label={`Remove ${what}`}
      title="Remove"
      onClick={({ currentTarget }) => {
        currentTarget.closest("section")?.querySelector<HTMLElement>(".add")?.focus();
        edit(remove(), true);
      }}
    >
      ×
    </button>
  );
}

/** A list of rows with a button that adds one and moves to it. */
export function Rows(props: { title: string; noun: string; add: () => string; children: ComponentChildren }) {
  return (
    <section class="rows">
      <div class="heading">
        <h3>{props.title}</h3>
        <button
          type="button"
          class="add"
          onClick={({ currentTarget }) => {
            edit(props.add(), true);
            setTimeout(() =>
              currentTarget.closest("section")?.querySelector<HTMLInputElement>("li:last-child input")?.select(),
            );
          }}
        >
          Add {props.noun}
        </button>
      </div>
      {props.children}
    </section>
  );
}
