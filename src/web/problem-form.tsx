import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { addMeasured } from "./actions.js";
import { edit } from "./editor.js";
import { FaultNote, NameField, RemoveButton, Rows, TextField } from "./fields.js";
import type { Form, Section } from "./form-model.js";
import { VariableRow } from "./variable-row.js";
import { MixtureMaker, PasteVariables } from "./variable-tools.js";

/** A longer name does not fit beside its range. */
const SHORT_NAME = 11;

const SECTIONS: Record<Section, { title: string; noun: string; hint: string }> = {
  constraints: { title: "Constraints", noun: "constraint", hint: "such as x1 + 2*x2 <= 1" },
  let: { title: "Named values", noun: "value", hint: "a formula that others can use" },
  outputs: { title: "Outputs", noun: "output", hint: "a formula to compute for each run" },
};

interface FormulasProps {
  form: Form;
  section: Section;
  add?(): void;
  tools?: ComponentChildren;
  children?: ComponentChildren;
}

function Formulas({ form, section, add = () => edit(form.add(section), true), tools, children }: FormulasProps) {
  const { title, noun, hint } = SECTIONS[section];
  return (
    <Rows title={title} noun={noun} add={add} tools={tools}>
      {children}
      <ul>
        {form.sections[section].map(({ span, name, formula, remove }, i) => (
          <li key={i} class={formula ? "formula" : "formula measured"}>
            {name && <NameField field={name} label={`Name of ${noun} ${i + 1}`} />}
            {name && (formula ? "=" : <span class="faint">to be measured</span>)}
            {formula && <TextField field={formula} label={`Formula of ${noun} ${i + 1}`} hint={hint} kind="text" />}
            <RemoveButton what={`${noun} ${i + 1}`} remove={remove} />
            <FaultNote span={span} formula={formula} />
          </li>
        ))}
      </ul>
    </Rows>
  );
}

export function ProblemForm({ form }: { form: Form }) {
  const [tool, setTool] = useState<"paste" | "mixture">();
  const close = () => setTool(undefined);
  const opener = (name: typeof tool, words: string) => (
    <button
      type="button"
      class="add"
      aria-expanded={tool === name}
      onClick={() => setTool(tool === name ? undefined : name)}
    >
      {words}
    </button>
  );
  const isEmpty = form.variables.length === 0;
  const hasLongNames = form.variables.some(({ name }) => name.value.length > SHORT_NAME);
  const addFormula = form.sections.outputs.every(({ formula }) => formula) && (
    <button type="button" class="add" onClick={() => edit(form.add("outputs"), true)}>
      Add formula
    </button>
  );
  return (
    <div class={hasLongNames ? "form long-names" : "form"}>
      <TextField field={form.title} label="Name of the problem" hint="Name of the problem" kind="title" />
      <Rows
        title="Variables"
        noun="variable"
        add={() => edit(form.add("variables"), true)}
        tools={!isEmpty && opener("paste", "Paste cells")}
      >
        {(isEmpty || tool === "paste") && <PasteVariables close={close} />}
        {!isEmpty && (
          <div class="variable columns" aria-hidden="true">
            {["Name", "Kind", "Min", "Max", "Step", "Unit", "Log", "Or 0"].map((heading) => (
              <span key={heading}>{heading}</span>
            ))}
          </div>
        )}
        <ul>
          {form.variables.map((entry, i) => (
            <VariableRow key={i} entry={entry} number={i + 1} />
          ))}
        </ul>
      </Rows>
      <Formulas form={form} section="constraints" tools={form.variables.length > 1 && opener("mixture", "Add mixture")}>
        {tool === "mixture" && <MixtureMaker form={form} close={close} />}
      </Formulas>
      <Formulas form={form} section="let" />
      <Formulas form={form} section="outputs" add={() => addMeasured([form.freeName("y")])} tools={addFormula} />
      <details class="help">
        <summary>How to write variables and formulas</summary>
        <p>
          Leave a min or max empty to have it worked out from the constraints. <b>Log</b> spreads a variable over
          decades; <b>Or 0</b> lets it be left out; <b>…</b> has a condition outside which it does not exist, and a
          distribution.
        </p>
        <p>
          Formulas have <code>+ - * / % ^</code>, comparisons such as <code>1 &lt;= x*y &lt;= 5</code> and{" "}
          <code>a + b + c == 1</code>, <code>and or not</code>, and{" "}
          <code>pi sqrt abs exp log log10 sin cos tan atan atan2 tanh min max floor ceil round sum count if</code>. A
          level goes in quotes, as in <code>solvent != "ethanol"</code>, and a name with spaces or signs in backticks,
          as in <code>`PEG-400`</code>.
        </p>
      </details>
    </div>
  );
}
