import { useState } from "preact/hooks";
import { edit } from "./editor.js";
import { FaultNote, faultIn, RemoveButton, Rows, TextField } from "./fields.js";
import { type Form, KINDS, type Section, type VariableEntry } from "./form-model.js";

function VariableRow({ entry, number }: { entry: VariableEntry; number: number }) {
  const { name, kind, field } = entry;
  const who = name.value || `variable ${number}`;
  const text = (key: "min" | "max" | "step" | "unit", hint?: string) => (
    <TextField field={field(key)} label={`${key} of ${who}`} hint={hint} kind={key} />
  );
  const tick = (key: "log" | "optional", words: string, meaning: string) => (
    <label class={key} title={meaning}>
      <input
        type="checkbox"
        aria-label={`${who}: ${meaning}`}
        checked={field(key).value === "true"}
        onChange={({ currentTarget }) => edit(field(key).set(currentTarget.checked ? "true" : ""), true)}
      />
      <span>{words}</span>
    </label>
  );
  const list = kind.value === "values" || kind.value === "levels" ? kind.value : undefined;
  const [isOpened, setOpened] = useState(false);
  const hasWhen = isOpened || field("when").value !== "";
  // The field stays while it is cleared to be typed again.
  const typeWhen = (typed: string) => {
    setOpened(true);
    return field("when").set(typed);
  };
  const toggleWhen = () => {
    if (field("when").value !== "") edit(field("when").set(""), true);
    setOpened(!hasWhen);
  };
  return (
    <li class={faultIn(entry.span) ? "variable faulty" : "variable"}>
      <TextField field={name} label={`Name of variable ${number}`} hint="name" kind="name" />
      <select
        aria-label={`Kind of ${who}`}
        value={kind.value}
        onChange={({ currentTarget }) => edit(kind.set(currentTarget.value), true)}
      >
        {Object.entries(KINDS).map(([value, words]) => (
          <option key={value} value={value}>
            {words}
          </option>
        ))}
      </select>
      {list && <TextField field={field(list)} label={`${list} of ${who}`} hint="with commas between" kind={list} />}
      {kind.value === "fixed" && <TextField field={entry.fixed} label={`Value of ${who}`} kind="values" />}
      {!list && kind.value !== "fixed" && (
        <>
          {text("min", "min")}
          {text("max", "max")}
          {text("step", "step")}
        </>
      )}
      {list !== "levels" && kind.value !== "fixed" && (
        <>
          {text("unit", "unit")}
          {tick("log", "log", "spread over decades")}
          {tick("optional", "or 0", "may also be exactly 0")}
        </>
      )}
      {kind.value !== "fixed" && (
        <button
          type="button"
          class="condition"
          title="It exists only where a condition holds"
          aria-label={`Condition of ${who}`}
          aria-expanded={hasWhen}
          onClick={toggleWhen}
        >
          if
        </button>
      )}
      <RemoveButton what={who} remove={entry.remove} />
      {hasWhen && (
        <div class="only-when">
          <span aria-hidden="true">only when</span>
          <TextField
            field={{ ...field("when"), set: typeWhen }}
            label={`${who} exists only when`}
            hint="such as layers >= 2"
            kind="text"
          />
        </div>
      )}
      <FaultNote span={entry.span} />
    </li>
  );
}

const SECTIONS: Record<Section, { title: string; noun: string; hint: string }> = {
  constraints: { title: "Constraints", noun: "constraint", hint: "such as x1 + 2*x2 <= 1" },
  let: { title: "Named values", noun: "value", hint: "a formula that others can use" },
  outputs: { title: "Outputs", noun: "output", hint: "a formula to compute for each run" },
};

function Formulas({ form, section }: { form: Form; section: Section }) {
  const { title, noun, hint } = SECTIONS[section];
  return (
    <Rows title={title} noun={noun} add={() => form.add(section)}>
      <ul>
        {form.sections[section].map(({ span, name, formula, remove }, i) => (
          <li key={i} class="formula">
            {name && <TextField field={name} label={`Name of ${noun} ${i + 1}`} hint="name" kind="name" />}
            {name && "="}
            <TextField field={formula} label={`Formula of ${noun} ${i + 1}`} hint={hint} kind="text" />
            <RemoveButton what={`${noun} ${i + 1}`} remove={remove} />
            <FaultNote span={span} formula={formula} />
          </li>
        ))}
      </ul>
    </Rows>
  );
}

export function ProblemForm({ form }: { form: Form }) {
  return (
    <div class="form">
      <TextField field={form.title} label="Name of the problem" hint="Name of the problem" kind="title" />
      <Rows title="Variables" noun="variable" add={() => form.add("variables")}>
        <div class="variable columns" aria-hidden="true">
          {["Name", "Kind", "Min", "Max", "Step", "Unit", "Log", "Or 0", "If"].map((heading) => (
            <span key={heading}>{heading}</span>
          ))}
        </div>
        <ul>
          {form.variables.map((entry, i) => (
            <VariableRow key={i} entry={entry} number={i + 1} />
          ))}
        </ul>
      </Rows>
      <Formulas form={form} section="constraints" />
      <Formulas form={form} section="let" />
      {form.isSimulated ? (
        <p class="caption">A simulator reports the outputs. The page runs no programs; use the command for that.</p>
      ) : (
        <Formulas form={form} section="outputs" />
      )}
      <details class="help">
        <summary>How to write variables and formulas</summary>
        <p>
          Leave a min or max empty to have it worked out from the constraints. <b>Log</b> spreads a variable over
          decades; <b>Or 0</b> lets it be left out; <b>If</b> gives a condition outside which it does not exist.
        </p>
        <p>
          Formulas have <code>+ - * / % ^</code>, comparisons such as <code>1 &lt;= x*y &lt;= 5</code> and{" "}
          <code>a + b + c == 1</code>, <code>and or not</code>, and{" "}
          <code>pi sqrt abs exp log log10 sin cos tan atan atan2 tanh min max floor ceil round sum count if</code>. A
          level goes in quotes, as in <code>solvent != "ethanol"</code>, and a name with spaces in backticks.
        </p>
      </details>
    </div>
  );
}
