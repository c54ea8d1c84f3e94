// A sheet on its way in. Nothing changes until the user has seen how it is read, and takes it.
import { LIMITS } from "../base/limits.js";
import { shortened } from "../base/words.js";
import { takeSheet } from "./actions.js";
import { PASTED, type Role, type RunsFile } from "./draft.js";
import { OpenButton, TABLE_FILES } from "./files.js";
import type { Preview } from "./sheet-reader.js";
import { batches, form, problemText, runsFile } from "./state.js";
import { useWork } from "./use-work.js";
import { reader } from "./workers.js";

const amend = (changes: Partial<RunsFile>): void => {
  if (runsFile.value) runsFile.value = { ...runsFile.value, ...changes };
};

/** The fields that settle what a table leaves open. They show only once it has. */
function ReadingOptions({ file, preview }: { file: RunsFile; preview: Preview }) {
  const asked = preview.fault?.option;
  return (
    <>
      {(asked === "decimal" || file.decimal) && (
        <select
          aria-label="Decimal mark"
          value={file.decimal ?? ""}
          onChange={({ currentTarget }) =>
            amend({ decimal: (currentTarget.value || undefined) as RunsFile["decimal"] })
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
          onInput={({ currentTarget }) => amend({ sheet: currentTarget.value, roles: undefined })}
        />
      )}
      {((preview.fault && preview.isInRow) || file.skipsBadRows) && (
        <label class="tick">
          <input
            type="checkbox"
            checked={file.skipsBadRows}
            onChange={({ currentTarget }) => amend({ skipsBadRows: currentTarget.checked })}
          />
          Skip rows that cannot be read
        </label>
      )}
    </>
  );
}

function Columns({ file, preview }: { file: RunsFile; preview: Preview }) {
  const { variables = [], sections } = form.value ?? {};
  const named = (noun: string, entries: { name?: { value: string } }[] = []) =>
    entries.map(({ name }) => [`=${name?.value}`, `${noun} ${name?.value}`]);
  const roles = [
    ["note", "keep as it is"],
    ["new", "a new output"],
    ...named("output", sections?.outputs),
    ...named("variable", variables),
    ["run", "run number"],
    ["batch", "batch number"],
  ];
  return (
    <ul class="roles">
      {preview.columns.map(({ heading, example, role }, j) => (
        <li key={j}>
          <span>
            {heading} <span class="faint">{shortened(example, 14)}</span>
          </span>
          <select
            aria-label={`Read ${heading} as`}
            value={file.roles?.[j] ?? role}
            onChange={({ currentTarget }) => amend({ roles: { ...file.roles, [j]: currentTarget.value as Role } })}
          >
            {roles.map(([value, words]) => (
              <option key={value} value={value}>
                {words}
              </option>
            ))}
          </select>
        </li>
      ))}
    </ul>
  );
}

function SheetPreview({ file }: { file: RunsFile }) {
  const [text, all] = [problemText.value, batches.value];
  const work = useWork(reader, async (engine) => engine.preview(file, text, all), [file, text, all]);
  const { value: preview, isBusy } = work;
  const fault = work.fault ? `first mend the problem: ${work.fault.message}` : preview?.fault?.message;
  const { variables = [], sections } = form.value ?? {};
  const unseen = (sections?.outputs ?? []).flatMap(({ name, formula }) =>
    !formula && name && !preview?.columns.some(({ role }) => role === `=${name.value}`) ? name.value : [],
  );
  return (
    <>
      {preview && variables.length > 0 && <Columns file={file} preview={preview} />}
      {preview?.merged && unseen.length > 0 && (
        <p class="fault caution">No column is read as {unseen.join(" or ")}. If one is, choose that in its menu.</p>
      )}
      {preview?.warnings.map((warning) => (
        <p key={warning} class="fault caution">
          {warning}
        </p>
      ))}
      {fault && (
        <p class="fault" role="alert">
          {fault}
        </p>
      )}
      <p class="effects">{preview?.merged?.effects.join(" ")}</p>
      <div class="toolbar">
        <button
          type="button"
          class="primary"
          disabled={isBusy || !preview?.merged}
          onClick={() => preview && takeSheet(preview)}
        >
          Take these
        </button>
        <button type="button" onClick={() => (runsFile.value = undefined)}>
          Discard
        </button>
        {preview && <ReadingOptions file={file} preview={preview} />}
      </div>
    </>
  );
}

export function SheetForm({ isBrief }: { isBrief: boolean }) {
  const file = runsFile.value;
  const typed = file?.name === PASTED ? new TextDecoder().decode(file.bytes) : "";
  const type = (text: string) => {
    // The menus of the columns hold for as long as the names above them do.
    const kept = text.split("\n", 1)[0] === typed.split("\n", 1)[0] ? file : undefined;
    runsFile.value = text ? { ...kept, name: PASTED, bytes: new TextEncoder().encode(text) } : undefined;
  };
  return (
    <section class="sheet" aria-label="Enter results">
      {!isBrief && (
        <p>
          Fill in the run sheet, copy its cells with the row of names, and paste them here. Runs that you made without
          this page come in the same way.
        </p>
      )}
      <div class="toolbar">
        <textarea
          aria-label="Paste results"
          placeholder={isBrief ? "Paste more results" : "Paste cells from your spreadsheet"}
          wrap="off"
          spellcheck={false}
          rows={typed || (!isBrief && !file) ? 5 : 1}
          value={typed}
          onInput={({ currentTarget }) => type(currentTarget.value)}
        />
        <OpenButton
          words="Load a sheet…"
          label="Load results or earlier runs from a file"
          accept={TABLE_FILES}
          mostBytes={LIMITS.tableBytes}
          open={(name, bytes) => {
            runsFile.value = { name, bytes };
          }}
        />
      </div>
      {file && !typed && <h3>{file.name}</h3>}
      {file && <SheetPreview file={file} />}
    </section>
  );
}
