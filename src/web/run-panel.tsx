import menus from "built:menus";
import { LIMITS } from "../base/limits.js";
import { counted } from "../base/words.js";
import type { Options, RunsFile } from "./draft.js";
import { OpenButton } from "./files.js";
import { form } from "./problem-panel.js";
import { cancel, failure, findings, headway, options, run, runsFile } from "./state.js";
import type { Headway } from "./worker.js";

const GOALS = { auto: "Good all round (recommended)", ...menus.criteria };
const EFFORTS = { none: "None", quick: "Quick", standard: "Standard", thorough: "Thorough" };
const METHOD_NAMES = { auto: "Automatic", ...menus.methods };
const PHASES: Record<Headway["phase"], string> = {
  search: "Finding feasible points",
  select: "Choosing points",
  fit: "Fitting models",
  refine: "Refining the design",
  run: "Making runs",
  depict: "Measuring the design",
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

/** The fields that settle what a table leaves open. They show only once it has. */
function ReadingOptions({ file }: { file: RunsFile }) {
  const asked = findings.value.runs?.option;
  const change = (changes: Partial<RunsFile>) => {
    runsFile.value = { ...file, ...changes };
  };
  return (
    <>
      {(asked === "decimal" || file.decimal) && (
        <select
          aria-label="Decimal mark"
          value={file.decimal ?? ""}
          onChange={({ currentTarget }) =>
            change({ decimal: (currentTarget.value || undefined) as RunsFile["decimal"] })
          }
        >
          <option value="">Decimal mark…</option>
          <option value="point">Point: 1.5</option>
          <option value="comma">Comma: 1,5</option>
        </select>
      )}
      {(asked === "sheet" || file.sheet !== undefined) && (
        <input
          aria-label="Sheet"
          placeholder="Sheet"
          value={file.sheet ?? ""}
          onInput={({ currentTarget }) => change({ sheet: currentTarget.value })}
        />
      )}
    </>
  );
}

function ExistingRuns() {
  const [file, { runs: fault, runCount, runWarnings }] = [runsFile.value, findings.value];
  return (
    <div class="toolbar existing-runs">
      <OpenButton
        words="Add to existing runs…"
        label="Load existing runs from CSV or xlsx"
        accept=".csv,.tsv,.txt,.dat,.json,.jsonl,.ndjson,.xlsx,.xlsm,.xlsb,.xls,.ods,.gz"
        mostBytes={LIMITS.tableBytes}
        open={(name, bytes) => (runsFile.value = { name, bytes })}
      />
      {!file && <span class="faint">from CSV or xlsx</span>}
      {file && (
        <>
          <span>{runCount === undefined ? file.name : `${counted(runCount, "run")} from ${file.name}`}</span>
          <button
            type="button"
            class="remove"
            aria-label="Remove the existing runs"
            onClick={() => (runsFile.value = undefined)}
          >
            ×
          </button>
          <ReadingOptions file={file} />
        </>
      )}
      {file &&
        runWarnings?.map((warning) => (
          <p key={warning} class="fault caution">
            {warning}
          </p>
        ))}
      {file && fault && (
        <p class="fault" role="alert">
          {fault.message}
        </p>
      )}
    </div>
  );
}

export function RunOptions() {
  const explores = options.value.goal === "outputs";
  return (
    <section class="options" aria-label="More options">
      <h2>More options</h2>
      <Option name="seed" label="Seed" />
      <Option name="effort" label="Effort" choices={EFFORTS} disabled={explores} />
      <Option name="method" label="Method" choices={METHOD_NAMES} disabled={explores} />
      <ExistingRuns />
    </section>
  );
}

/** The choices that every design needs, and the button. They stay in view while the problem scrolls. */
export function RunBar() {
  const [busy, fault] = [headway.value, findings.value.options];
  const hasFormulas = form.value && !form.value.isSimulated && form.value.sections.outputs.length > 0;
  const goals = hasFormulas || options.value.goal === "outputs" ? { ...GOALS, outputs: "Spread the outputs" } : GOALS;
  const ending = failure.value?.message === fault?.message ? undefined : failure.value?.message;
  return (
    <div class="run-bar">
      <Option name="n" label={runsFile.value ? "New runs" : "Runs"} />
      <Option name="goal" label="Goal" choices={goals} />
      <button type="button" class="primary" title={busy ? "Esc" : "Ctrl+Enter"} onClick={busy ? cancel : run}>
        {busy ? "Cancel" : "Make design"}
      </button>
      {fault && (
        <p class="fault" role="alert">
          {fault.message}
        </p>
      )}
      <p role="status" class={ending ? "failure" : "faint"}>
        {busy && <progress aria-label="Progress" value={busy.phase === "depict" ? 1 : busy.fraction} />}
        {busy ? `${PHASES[busy.phase]}…` : ending}
      </p>
    </div>
  );
}
