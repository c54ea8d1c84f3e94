import menus from "built:menus";
import { cancel, run } from "./actions.js";
import { heldIn, type Options } from "./draft.js";
import { batches, failure, findings, form, headway, openBatch, options } from "./state.js";
import { nextNumber } from "./study.js";
import type { Headway } from "./worker.js";

const GOALS = { auto: "Good all round (recommended)", ...menus.criteria };
const EFFORTS = { none: "None", quick: "Quick", standard: "Standard", thorough: "Thorough" };
const ORDERS = { progressive: "Best first, in case you stop early", random: "Random, against drift" };
const DIGITS = {
  auto: "Sensible",
  all: "All",
  ...Object.fromEntries([2, 3, 4, 5, 6, 8].map((count) => [count, `${count}`])),
};
const METHOD_NAMES = { auto: "Automatic", ...menus.methods };
const PHASES: Record<Headway["phase"], string> = {
  search: "Finding feasible points",
  select: "Choosing points",
  fit: "Fitting models",
  refine: "Refining the design",
  run: "Making runs",
};

/** A field for an option, or a menu if it has `choices`. */
function Option(props: { name: keyof Options; label: string; choices?: Record<string, string>; disabled?: boolean }) {
  const { name, label, choices, disabled } = props;
  const value = options.value[name];
  const shared = {
    id: name,
    value,
    disabled,
    "aria-invalid": findings.value.options?.option === (name === "goal" ? "criterion" : name),
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) => {
      options.value = { ...options.value, [name]: currentTarget.value };
    },
  };
  return (
    <div class={`option ${name}`}>
      <label for={name}>{label}</label>
      {choices ? (
        <select {...shared}>
          {Object.entries(choices).map(([choice, words]) => (
            <option key={choice} value={choice}>
              {words}
            </option>
          ))}
        </select>
      ) : (
        <input {...shared} inputMode="numeric" autocomplete="off" />
      )}
    </div>
  );
}

/** The variables that are hard to change, and so have one value in a block. */
function Held() {
  const held = heldIn(options.value);
  const names = (form.value?.variables ?? [])
    .filter(({ kind }) => kind.value !== "fixed")
    .map(({ name }) => name.value);
  const toggle = (name: string) => {
    const next = held.includes(name) ? held.filter((other) => other !== name) : [...held, name];
    options.value = { ...options.value, hold: next.join("\n") };
  };
  return (
    <fieldset class="chooser">
      <legend>Hold constant within a block</legend>
      {[...new Set([...names, ...held])].map((name) => (
        <label key={name}>
          <input type="checkbox" checked={held.includes(name)} onChange={() => toggle(name)} />
          {name}
        </label>
      ))}
    </fieldset>
  );
}

export function RunOptions() {
  const explores = options.value.goal === "outputs";
  return (
    <details class="options">
      <summary>More options</summary>
      <div>
        <Option name="digits" label="Digits" choices={DIGITS} />
        <Option name="order" label="Order of the runs" choices={ORDERS} disabled={explores} />
        <Option name="blocks" label="Blocks" disabled={explores} />
        <p class="caption">Days, plates or lots. Each block gets a share of the runs that is well spread alone.</p>
        {options.value.blocks.trim() !== "" && !explores && <Held />}
        <label class="tick">
          <input
            type="checkbox"
            checked={options.value.latin === "yes"}
            disabled={explores}
            onChange={({ currentTarget }) =>
              (options.value = { ...options.value, latin: currentTarget.checked ? "yes" : "no" })
            }
          />
          Latin hypercube: cut each range into as many slices as runs, with one run in each
        </label>
        <Option name="seed" label="Seed" />
        <Option name="effort" label="Effort" choices={EFFORTS} disabled={explores} />
        <Option name="method" label="Method" choices={METHOD_NAMES} disabled={explores} />
      </div>
    </details>
  );
}

/** How the run is getting on, or why it gave nothing. */
export function Status({ role }: { role?: "status" }) {
  const busy = headway.value;
  // A fault of an option already stands beside its field.
  const isShown = role && failure.value?.option && failure.value.option === findings.value.options?.option;
  const ending = isShown ? undefined : failure.value?.message;
  return (
    <p role={role} class={ending ? "status failure" : "status faint"}>
      {busy && <progress aria-label="Progress" value={busy.fraction} />}
      {busy ? `${PHASES[busy.phase]}…` : ending}
    </p>
  );
}

/** The choices that every design needs, and the button. They stay in view while the problem scrolls. */
export function RunBar() {
  const [busy, fault, open] = [headway.value, findings.value.options, openBatch.value];
  const hasFormulas = form.value?.sections.outputs.some(({ formula }) => formula);
  const goals = hasFormulas || options.value.goal === "outputs" ? { ...GOALS, outputs: "Spread the outputs" } : GOALS;
  const words = batches.value.length > 0 ? `Add batch ${nextNumber(batches.value)}` : "Make design";
  return (
    <div class="run-bar">
      <Option name="n" label="Runs" />
      <Option name="goal" label="Goal" choices={goals} />
      <div class={open && !busy ? "toolbar both" : "toolbar"}>
        {open && !busy && (
          <button type="button" title="Ctrl+Enter" onClick={() => run({ remakes: true })}>
            Remake batch {open.number}
          </button>
        )}
        <button
          type="button"
          class="primary"
          title={busy ? "Esc" : open ? undefined : "Ctrl+Enter"}
          onClick={busy ? cancel : () => run()}
        >
          {busy ? "Cancel" : words}
        </button>
      </div>
      {fault && (
        <p class="fault" role="alert">
          {fault.message}
        </p>
      )}
      <Status role="status" />
    </div>
  );
}
