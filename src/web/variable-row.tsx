import { useState } from "preact/hooks";
import { FAMILIES, type FamilyName, type Parameter } from "../problem/distributions/families.js";
import { edit } from "./editor.js";
import { FaultNote, faultIn, ListField, NameField, RemoveButton, TextField } from "./fields.js";
import { KINDS, type VariableEntry } from "./form-model.js";
import { doubtAbout, itemsOf } from "./typed-cells.js";

/** Other ways to give a distribution, whose fields show only if the text uses them. */
const RARE: readonly Parameter[] = ["mu", "sigma", "lower", "upper"];

function Distribution({ entry: { field, distribution }, who }: { entry: VariableEntry; who: string }) {
  const all: readonly Parameter[] = Object.hasOwn(FAMILIES, distribution.value)
    ? FAMILIES[distribution.value as FamilyName].parameters
    : [];
  const [written] = useState(() => RARE.filter((key) => field(key).value !== ""));
  const keys = all.filter((key) => !RARE.includes(key) || written.includes(key) || distribution.value === "beta");
  return (
    <div class="toolbar">
      <span class="faint">Spread</span>
      <select
        aria-label={`Distribution of ${who}`}
        value={distribution.value}
        onChange={({ currentTarget }) => edit(distribution.set(currentTarget.value), true)}
      >
        <option value="">evenly</option>
        {Object.keys(FAMILIES).map((name) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </select>
      {keys.map((key) => (
        <span key={key} class="parameter">
          <span class="faint">{key}</span>
          <TextField field={field(key)} label={`${key} of ${who}`} kind="number" />
        </span>
      ))}
    </div>
  );
}

/** What few variables need. */
function Extras({ entry, who }: { entry: VariableEntry; who: string }) {
  return (
    <>
      <div class="toolbar">
        <span class="faint">Only when</span>
        <TextField
          field={entry.field("when")}
          label={`Condition of ${who}`}
          hint="always; or such as layers >= 2"
          kind="when"
        />
      </div>
      {(entry.kind.value === "range" || entry.kind.value === "integer") && <Distribution entry={entry} who={who} />}
    </>
  );
}

export function VariableRow({ entry, number }: { entry: VariableEntry; number: number }) {
  const { name, kind, field } = entry;
  const who = name.value || `variable ${number}`;
  const [wantsMore, setWantsMore] = useState<boolean>();
  const hasMore = field("when").value !== "" || entry.distribution.value !== "";
  const showsMore = kind.value !== "fixed" && (hasMore || wantsMore === true);
  const text = (key: "min" | "max" | "step" | "unit") => (
    <TextField field={field(key)} label={`${key} of ${who}`} hint={key} kind={key} />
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
  const numbers = [entry.fixed, field("min"), field("max"), field("step")].map(({ value }) => value);
  const doubt = [...numbers, ...itemsOf(field("values").value, "values")].map(doubtAbout).find(Boolean);
  return (
    <li class={faultIn(entry.span) ? "variable faulty" : "variable"}>
      <NameField field={name} label={`Name of variable ${number}`} />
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
      {list && <ListField field={field(list)} label={`${list} of ${who}`} kind={list} />}
      {kind.value === "fixed" && <TextField field={entry.fixed} label={`Value of ${who}`} kind="values" />}
      {!list && kind.value !== "fixed" && (
        <>
          {text("min")}
          {text("max")}
          {text("step")}
        </>
      )}
      {list !== "levels" && kind.value !== "fixed" && (
        <>
          {text("unit")}
          {tick("log", "log", "spread over decades")}
          {tick("optional", "or 0", "may also be exactly 0")}
        </>
      )}
      {kind.value !== "fixed" && (
        <button
          type="button"
          class="more"
          aria-label={`More about ${who}`}
          aria-expanded={showsMore}
          title="A condition, a distribution"
          onClick={() => setWantsMore(!showsMore)}
        >
          …
        </button>
      )}
      <RemoveButton what={who} remove={entry.remove} />
      {showsMore && (
        <div class="extras" onFocusIn={() => setWantsMore(true)}>
          <Extras entry={entry} who={who} />
        </div>
      )}
      {doubt ? (
        <p class="fault" role="alert">
          {doubt}
        </p>
      ) : (
        <FaultNote span={entry.span} />
      )}
    </li>
  );
}
