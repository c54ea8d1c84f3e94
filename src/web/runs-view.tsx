// The study's runs: what they are worth, where they lie, and their table.
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { figuresOf, methodFigures } from "../report/figures.js";
import type { Listing, Picture } from "../report/picture.js";
import { commandLine, filesOf } from "../report/recipe.js";
import { reportHtml } from "../report/report.js";
import { runsTable } from "../report/runs-table.js";
import { censusTables, faultList, headline, legend, scoresTable, warningList } from "../report/tables.js";
import { FigureView, Linked, Shared } from "./figure-view.js";
import { save, stemOf } from "./files.js";
import type { SheetColumn } from "./run-sheet.js";
import { batches, complain, problemText } from "./state.js";
import { runsOf } from "./study.js";
import { useWork } from "./use-work.js";
import type { Depicted } from "./worker.js";
import { errands, painter } from "./workers.js";

function listingOf([numbers, ...columns]: SheetColumn[], faults: Listing["faults"] = new Map()): Listing {
  const shown = columns.map(({ cells }) =>
    cells.map((cell) =>
      typeof cell !== "object" ? cell : typeof cell.value === "number" && !cell.format ? cell.value : cell.text,
    ),
  );
  const isText = (j: number) => !shown[j].some((cell) => typeof cell === "number");
  return {
    title: "",
    inputs: columns.map(({ name, unit }, j) => ({ name, unit, levels: isText(j) ? [] : undefined })),
    outputs: [],
    runs: numbers.cells.map((_, i) => Object.fromEntries(columns.map(({ name }, j) => [name, shown[j][i]]))),
    numbers: numbers.cells.map(Number),
    existingCount: 0,
    faults,
    warnings: [],
  };
}

/** Every run, as the run sheet has it, scrolled to the last batch. */
export function StudyTable({ faults }: { faults?: Listing["faults"] }) {
  const [text, all] = [problemText.value, batches.value];
  const [columns, setColumns] = useState<SheetColumn[]>();
  useEffect(() => {
    let isCurrent = true;
    errands.call(async (engine) => engine.sheet(text, all)).then((sheet) => isCurrent && setColumns(sheet), complain);
    return () => {
      isCurrent = false;
    };
  }, [text, all]);
  const listing = useMemo(() => columns && listingOf(columns, faults), [columns, faults]);
  const box = useRef<HTMLDivElement>(null);
  const newest = runsOf(all.slice(0, -1)).length + 1;
  useLayoutEffect(() => {
    const row = listing && box.current?.querySelector<HTMLElement>(`tr[data-run="${newest}"]`);
    row?.closest(".runs")?.scrollTo(0, row.offsetTop - (row.closest("table")?.tHead?.offsetHeight ?? 0));
  }, [listing, newest]);
  return <div ref={box}>{listing && <Shared picture={listing} make={runsTable} />}</div>;
}

function HowItWasMade({ picture, recipe }: Depicted<Picture>) {
  const [isOpen, setOpen] = useState(false);
  const figures = useMemo(() => methodFigures(picture), [picture]);
  return (
    <details class="provenance" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>How the last batch was made</summary>
      <p class="caption facts">{recipe.facts}</p>
      <p class="caption">With these files, the command gives the same runs.</p>
      <pre class="command">{commandLine(recipe)}</pre>
      <div class="toolbar">
        {filesOf(recipe).map(({ name, text }) => (
          <button key={name} type="button" disabled={text === undefined} onClick={() => save(name, text ?? "")}>
            {name}
          </button>
        ))}
      </div>
      {isOpen && figures.map((figure) => <FigureView key={figure.title} figure={figure} />)}
    </details>
  );
}

export function RunsView() {
  const all = batches.value;
  const { value, fault, isBusy } = useWork(painter, async (engine) => engine.depict(all), [all]);
  const shown = isBusy ? undefined : value;
  const figures = useMemo(() => shown && figuresOf(shown.picture), [shown]);
  return (
    <Linked>
      {isBusy && <p class="faint">Drawing the runs…</p>}
      {fault && !isBusy && <p class="fault">The runs cannot be drawn: {fault.message}</p>}
      {shown && (
        <>
          <Shared picture={shown.picture} make={faultList} />
          <div class="lead">
            <Shared picture={shown.picture} make={headline} />
            <button
              type="button"
              onClick={() =>
                save(`${stemOf(shown.picture.title)}.html`, reportHtml(document, shown.picture, shown.recipe))
              }
            >
              Report
            </button>
          </div>
          <Shared picture={shown.picture} make={warningList} />
        </>
      )}
      <StudyTable faults={shown?.picture.faults} />
      {shown && (
        <>
          <div class="figures">
            <Shared picture={shown.picture} make={legend} />
            {figures?.map((figure) => (
              <FigureView key={figure.title + figure.caption} figure={figure} />
            ))}
          </div>
          <Shared picture={shown.picture} make={scoresTable} />
          <Shared picture={shown.picture} make={censusTables} />
          <HowItWasMade {...shown} />
        </>
      )}
    </Linked>
  );
}
