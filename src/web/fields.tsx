// The form's controls, which edit the problem's text and show its faults.
import { computed } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { counted } from "../base/words.js";
import { addVariables, rename } from "./actions.js";
import { edit, rangesOf } from "./editor.js";
import type { Field } from "./form-model.js";
import type { Span } from "./splices.js";
import { complain, problemFault, problemText } from "./state.js";
import { itemsOf } from "./typed-cells.js";

const faultRanges = computed(() => (problemFault.value ? rangesOf(problemFault.value) : []));

/** The part of a span that is at fault, if any is. */
export const faultIn = (span?: Span) =>
  span && faultRanges.value.find(({ from }) => span[0] <= from && from <= span[1]);

/** The form has no lines to point at. */
export const withoutLines = (message: string): string => message.replace(/ \(line \d+\)/g, "");

/** About so many letters fill a line of a field, in browsers that cannot size it to its text. */
const LINE_LETTERS = { levels: 36, values: 24, text: 44 };

export function TextField({ field, label, hint, kind }: { field: Field; label: string; hint?: string; kind: string }) {
  // The text holds a tidied form of what is typed, which must not replace it while the user is still typing.
  const [typing, setTyping] = useState<{ typed: string; text: string }>();
  const value = typing?.text === problemText.value ? typing.typed : field.value;
  const shared = {
    class: kind,
    "aria-label": label,
    "aria-invalid": faultIn(field.span) !== undefined,
    placeholder: hint,
    spellcheck: false,
    autocomplete: "off",
    autocapitalize: "off",
    value,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) => {
      const typed = currentTarget.value.replace(/\s*\n\s*/g, " ");
      edit(field.set(typed));
      setTyping({ typed, text: problemText.value });
    },
    onBlur: () => setTyping(undefined),
  } as const;
  if (kind !== "text") return <input {...shared} />;
  // A formula is one line, which wraps.
  const rows = Math.min(8, Math.ceil(value.length / LINE_LETTERS.text) || 1);
  return <textarea {...shared} rows={rows} onKeyDown={(event) => event.key === "Enter" && event.preventDefault()} />;
}

/** A name changes in every formula and run, so it does once the user has finished typing it. */
export function NameField({ field, label }: { field: Field; label: string }) {
  const [typed, setTyped] = useState<string>();
  const finish = ({ currentTarget }: { currentTarget: HTMLInputElement }) => {
    if (typed !== undefined) rename(field.value, currentTarget.value.trim());
    setTyped(undefined);
  };
  return (
    <input
      class="name"
      aria-label={label}
      aria-invalid={faultIn(field.span) !== undefined}
      placeholder="name"
      spellcheck={false}
      autocomplete="off"
      autocapitalize="off"
      value={typed ?? field.value}
      onInput={({ currentTarget }) => setTyped(currentTarget.value)}
      onBlur={finish}
      onKeyDown={(event) => event.key === "Enter" && finish(event)}
      onPaste={(event) => {
        const cells = event.clipboardData?.getData("text/plain") ?? "";
        if (!/[\t\n]/.test(cells.trim()) || !event.currentTarget.closest(".variable")) return;
        event.preventDefault();
        addVariables(cells).catch(complain);
      }}
    />
  );
}

/** It takes several lines, so that a pasted column stays a list, and says how it read a comma that could go either way. */
export function ListField({ field, label, kind }: { field: Field; label: string; kind: "levels" | "values" }) {
  const [typing, setTyping] = useState<{ typed: string; text: string }>();
  const typed = typing?.text === problemText.value ? typing.typed : undefined;
  // What was typed stays after the field is left: tidying it then would move the button that is being pressed.
  const value = typed ?? field.value;
  const items = itemsOf(field.value, kind);
  return (
    <div class={kind}>
      <textarea
        aria-label={label}
        aria-invalid={faultIn(field.span) !== undefined}
        placeholder="with commas between"
        spellcheck={false}
        rows={Math.min(8, Math.max(value.split("\n").length, Math.ceil(value.length / LINE_LETTERS[kind])))}
        value={value}
        onInput={({ currentTarget }) => {
          edit(field.set(currentTarget.value));
          setTyping({ typed: currentTarget.value, text: problemText.value });
        }}
      />
      {/,\S/.test(typed ?? "") && (
        <p class="caption reading">
          Read as {counted(items.length, kind === "levels" ? "level" : "number")}: {items.join(" | ")}
        </p>
      )}
    </div>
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
        currentTarget.closest("section")?.querySelector<HTMLElement>(".add:last-child")?.focus();
        edit(remove(), true);
      }}
    >
      ×
    </button>
  );
}

interface RowsProps {
  title: string;
  noun: string;
  add(): void;
  /** Further buttons for the heading. */
  tools?: ComponentChildren;
  children: ComponentChildren;
}

/** A list of rows with a button that adds one and moves to it. */
export function Rows({ title, noun, add, tools, children }: RowsProps) {
  return (
    <section class="rows">
      <div class="heading">
        <h3>{title}</h3>
        {tools}
        <button
          type="button"
          class="add"
          onClick={({ currentTarget }) => {
            add();
            setTimeout(() =>
              currentTarget
                .closest("section")
                ?.querySelector<HTMLInputElement>("li:last-child :is(input, textarea)")
                ?.select(),
            );
          }}
        >
          Add {noun}
        </button>
      </div>
      {children}
    </section>
  );
}
