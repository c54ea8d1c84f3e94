import { counted } from "../base/words.js";
import { BLOCK } from "../results/runs.js";
import { cellText, labelOf } from "./axis.js";
import { builder } from "./elements.js";
import { kindOf, MOST_LINKED_RUNS } from "./marks.js";
import { type Listing, numberOf } from "./picture.js";

interface Column {
  heading: string;
  kind: "number" | "text" | "note";
  texts: string[];
}

/** In letters: what a printed line holds beside the run's number, a cell's padding, and the width at which text wraps. */
const PAPER = { line: 112, padding: 3, wrap: 28 };

/** The columns in groups, each of which fits across a sheet of A4. */
function forPaper(columns: readonly Column[]): Column[][] {
  const groups: Column[][] = [];
  let room = 0;
  for (const column of columns) {
    const lengths = [...column.heading.split(" "), ...column.texts].map(({ length }) => length);
    const width = Math.min(PAPER.wrap, Math.max(...lengths)) + PAPER.padding;
    if (width > room) {
      groups.push([]);
      room = PAPER.line;
    }
    groups.at(-1)?.push(column);
    room -= width;
  }
  return groups;
}

export function runsTable(document: Document, picture: Listing): Element {
  const html = builder(document);
  const { runs, faults, existingCount } = picture;
  // Of a table that is too long, the existing runs are the first to be left out.
  const first = Math.max(0, Math.min(existingCount, runs.length - MOST_LINKED_RUNS));
  const listed = [...runs.keys()].slice(first, first + MOST_LINKED_RUNS);
  const quantities = [...picture.inputs, ...picture.outputs];
  if (runs.some((run) => BLOCK in run) && !quantities.some(({ name }) => name === BLOCK))
    quantities.unshift({ name: BLOCK });
  const columns = quantities.map(
    (quantity): Column => ({
      heading: labelOf(quantity),
      kind: quantity.levels ? "text" : "number",
      texts: listed.map((run) => cellText(runs[run][quantity.name])),
    }),
  );
  const notes = listed.map((run) => [run < existingCount && "existing", faults.get(run)].filter(Boolean).join("; "));
  if (faults.size > 0 || existingCount > 0) columns.push({ heading: "Note", kind: "note", texts: notes });

  const tableOf = (some: readonly Column[], isLinked: boolean) => {
    const headings = [{ heading: "Run", kind: "number" }, ...some].map(({ heading, kind }) =>
      html("th", { scope: "col", class: kind === "number" ? kind : undefined }, heading),
    );
    const rows = listed.map((run, i) =>
      html(
        "tr",
        { "data-run": isLinked ? run + 1 : undefined, class: kindOf(picture, run) },
        html("th", { scope: "row", class: "number" }, numberOf(picture, run)),
        some.map(({ kind, texts }) => html("td", { class: kind }, texts[i])),
      ),
    );
    return html("table", {}, html("thead", {}, html("tr", {}, headings)), html("tbody", {}, rows));
  };
  const groups = forPaper(columns);
  const onPaper = groups.length > 1 && groups.map((group) => tableOf(group, false));
  const isCut = listed.length < runs.length;
  const how = isCut
    ? `Only ${listed.length.toLocaleString("en-US")} of the ${counted(runs.length, "run")} are listed.`
    : "Point at a run or click it, here or in a plot, to see it everywhere; in the table, the arrow keys move on.";
  const box = { class: onPaper ? "runs on-screen" : "runs", tabindex: 0, role: "region", "aria-label": "The runs" };
  return html(
    "section",
    {},
    html("h3", {}, "The runs"),
    html("p", { class: isCut ? "caption" : "caption on-screen" }, `${how} Downloads have every digit.`),
    html("div", box, tableOf(columns, true)),
    onPaper && html("div", { class: "on-paper" }, onPaper),
  );
}
