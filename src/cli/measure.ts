import { type MeasureOptions, type MeasureResult, measure } from "../api/measure.js";
import { counted, rounded } from "../base/words.js";
import { measuresFor } from "../criteria/measures.js";
import { loadProblem, loadRows, type ReadingFlags } from "./inputs.js";
import { Outputs, type WritingFlags } from "./outputs.js";
import { watched } from "./watch.js";

function findingsText({ measures, violations, summary }: MeasureResult): string {
  const line = (name: string, value: number | null, meaning: string) =>
    `${name.padEnd(8)} ${(value === null ? "none" : rounded(value, 6)).padEnd(12)} ${meaning}`;
  const onto = (size: number) => `in the worst projection onto ${counted(size, "variable")}`;
  const verdict = violations.length === 0 ? "all feasible" : `${violations.length} not feasible:`;
  return [
    ...measuresFor("asked").map(({ key, meaning, isLargerBetter }) =>
      line(key, Reflect.get(measures, key), `${meaning} (${isLargerBetter ? "larger" : "smaller"} is better)`),
    ),
    ...measures.projections.map(({ size, maximin }) =>
      line(`Mm_${size}`, maximin, `spacing ${onto(size)} (larger is better)`),
    ),
    ...measures.projections.map(({ size, minimax }) =>
      line(`mM_${size}`, minimax, `largest gap ${onto(size)} (smaller is better)`),
    ),
    "",
    `${counted(summary.n, "row")}, ${verdict}`,
    ...violations.map(({ index, broken }) => `  row ${index + 1}: ${broken.join("; ")}`),
    "",
  ].join("\n");
}

export async function run(
  file: string,
  designFile: string,
  flags: Omit<MeasureOptions, "existing"> & ReadingFlags & WritingFlags,
): Promise<void> {
  const { existing, decimal, sheet, output, summary: summaryFile, report, ...options } = flags;
  const outputs = new Outputs(flags, [file, designFile, existing]);
  const { problem, text } = loadProblem(file);
  const { table, rows } = await loadRows(designFile, problem, flags);
  if (rows.length === 0) throw table.error("there are no rows below the header");
  const made = existing === undefined ? undefined : await loadRows(existing, problem, flags);
  const result = await watched((hooks) => measure(problem, rows, { ...options, ...hooks, existing: made?.rows }));
  const { summary, ...findings } = result;
  process.stdout.write(findingsText(result));
  outputs.finish({ ...summary, ...findings });
  await outputs.report({
    command: "measure",
    problem,
    text,
    rows,
    options: { ...options, existing: made?.rows },
    summary,
  });
}
