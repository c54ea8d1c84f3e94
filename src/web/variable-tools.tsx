// Two short cuts into a problem: variables from a spreadsheet, and a mixture by ticking its parts.
import { useState } from "preact/hooks";
import { LIMITS } from "../base/limits.js";
import { PLAIN } from "../table/numerals.js";
import { addVariables } from "./actions.js";
import { edit } from "./editor.js";
import { faultOf } from "./fault.js";
import { OpenButton, TABLE_FILES } from "./files.js";
import type { Form } from "./form-model.js";
import { withMixture } from "./rewrites.js";
import { problemText } from "./state.js";
import { doubtAbout, withPoint } from "./typed-cells.js";

const EXAMPLE = "name\tmin\tmax\tstep\tunit\tlevels\nGlycerin\t2\t10\t0.5\t%\nFiller\t\t\t\t\tTalc, Mica";

export function PasteVariables({ close }: { close(): void }) {
  const [typed, setTyped] = useState("");
  const [fault, setFault] = useState<string>();
  const add = (source: string | Uint8Array, file?: string) =>
    addVariables(source, file).then(
      () => {
        setTyped("");
        close();
      },
      (error) => setFault(faultOf(error).message),
    );
  return (
    <div class="tool">
      <textarea
        aria-label="Paste variables"
        placeholder={EXAMPLE}
        rows={5}
        wrap="off"
        spellcheck={false}
        value={typed}
        onInput={({ currentTarget }) => {
          setTyped(currentTarget.value);
          setFault(undefined);
        }}
      />
      <p class="caption">Copy cells from your spreadsheet, one variable a row, and paste them above.</p>
      {fault && (
        <p class="fault" role="alert">
          {fault}
        </p>
      )}
      <div class="toolbar">
        <button type="button" disabled={typed.trim() === ""} onClick={() => add(typed)}>
          Add these variables
        </button>
        <OpenButton
          words="From a file…"
          label="Load variables from a file"
          accept={TABLE_FILES}
          mostBytes={LIMITS.tableBytes}
          open={(name, bytes) => add(bytes, name)}
        />
      </div>
    </div>
  );
}

export function MixtureMaker({ form, close }: { form: Form; close(): void }) {
  const names = form.variables.filter(({ kind }) => kind.value !== "levels").map(({ name }) => name.value);
  const [ticked, setTicked] = useState<string[]>([]);
  const [typed, setTyped] = useState("100");
  const parts = names.filter((name) => ticked.includes(name));
  const total = withPoint(typed.trim().replace(/\s*%$/, ""));
  const isTotal = PLAIN.test(total) && Number(total) > 0;
  return (
    <div class="tool">
      <fieldset class="chooser">
        <legend>Tick the ingredients</legend>
        {names.map((name) => (
          <label key={name}>
            <input
              type="checkbox"
              checked={parts.includes(name)}
              onChange={({ currentTarget }) =>
                setTicked(currentTarget.checked ? [...parts, name] : parts.filter((other) => other !== name))
              }
            />
            {name}
          </label>
        ))}
      </fieldset>
      <div class="toolbar">
        <label for="total">They add up to</label>
        <input
          id="total"
          size={6}
          value={typed}
          aria-invalid={!isTotal}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        />
        <button
          type="button"
          disabled={parts.length < 2 || !isTotal}
          onClick={() => {
            edit(withMixture(problemText.value, parts, total), true);
            close();
          }}
        >
          Add this mixture
        </button>
      </div>
      {!isTotal && <p class="fault">{doubtAbout(total) ?? "the total must be a number above 0"}</p>}
    </div>
  );
}
