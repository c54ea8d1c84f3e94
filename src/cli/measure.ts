import { type MeasureOptions, type MeasureResult, measure, measureOptions } from "../api/measure.js";
import { rowNumber } from "../base/recorded.js";
import { counted, rounded } from "../base/words.js";
import { measuresFor } from "../criteria/measures.js";
import type { ModelMeasures } from "../design/model-measures.js";
import { roundingText, violationTexts } from "../problem/violations.js";
import { censusLists } from "../report/census.js";
import { EXPECTED_ERROR, expectationText } from "../report/expectation.js";
import {
  aliasLines,
  modelSentences,
  POWER_HEADINGS,
  powerCaption,
  powerLines,
  precisionLines,
} from "../report/model-words.js";
import { say } from "./messages.js";
import { type FlagsFor, openProblem, optionsIn } from "./opening.js";
import { watched } from "./watch.js";

function spreadLines({ measures }: MeasureResult): string[] {
  const line = (name: string, value: number | null, meaning: string) =>
    `${name.padEnd(8)} ${(value === null ? "none" : rounded(value, 6)).padEnd(12)} ${meaning}`;
  const onto = (size: number) => `in the worst projection onto ${counted(size, "variable")}`;
  const expectation = expectationText(measures);
  const random = measures.randomImse === null ? "" : `; random runs give ${rounded(measures.randomImse, 3)}`;
  return [
    ...(expectation ? [expectation, ""] : []),
    line(EXPECTED_ERROR.key, measures.imse, `${EXPECTED_ERROR.meaning} (smaller is better${random})`),
    ...measuresFor("asked").map(({ key, meaning, isLargerBetter }) =>
      line(key, Reflect.get(measures, key), `${meaning} (${isLargerBetter ? "larger" : "smaller"} is better)`),
    ),
    ...measures.projections.map(({ size, maximin }) =>
      line(`Mm_${size}`, maximin, `spacing ${onto(size)} (larger is better)`),
    ),
    ...measures.projections.map(({ size, minimax }) =>
      line(`mM_${size}`, minimax, `largest gap ${onto(size)} (smaller is better)`),
    ),
  ];
}

/** Each column but the last is as wide as its longest cell. */
function aligned(lines: readonly string[][]): string[] {
  const widths = lines[0]?.map((_, j) => Math.max(...lines.map((cells) => cells[j].length)));
  return lines.map((cells) =>
    cells
      .map((cell, j) => cell.padEnd(widths[j]))
      .join("  ")
      .trimEnd(),
  );
}

const modelLines = (model: ModelMeasures): string[] => [
  ...modelSentences(model),
  ...(model.efficiency
    ? [
        "",
        ...aligned(precisionLines(model)),
        "",
        ...aligned([POWER_HEADINGS, ...powerLines(model)]),
        powerCaption(model),
      ]
    : []),
  "",
  ...aliasLines(model),
];

function findingsText(result: MeasureResult, rows: readonly object[]): string {
  const { model, violations, rounding, summary } = result;
  const isRounded = rounding.indices.length > 0;
  const feasible = `all feasible${isRounded ? " as far as their digits show" : ""}`;
  const verdict = violations.length === 0 ? feasible : `${violations.length} not feasible:`;
  return [
    ...(model ? modelLines(model) : spreadLines(result)),
    ...censusLists(result).flatMap(({ title, lines, omitted }) => {
      const width = Math.min(Math.max(...lines.map(([what]) => what.length)), 60);
      const more = omitted > 0 ? [`  and ${omitted} more`] : [];
      return ["", `${title}:`, ...lines.map(([what, runs]) => `  ${what.padEnd(width)}  ${runs}`), ...more];
    }),
    "",
    `${counted(summary.n, "row")}, ${verdict}`,
    ...violations.map((one) => `  row ${rowNumber(rows, one.index)}: ${violationTexts(one).join("; ")}`),
    ...(isRounded ? [roundingText(rounding)] : []),
    "",
  ].join("\n");
}

export const offered = measureOptions;

export async function run(file: string, designFile: string, flags: FlagsFor<MeasureOptions>): Promise<void> {
  const { tables, outputs, problem, text } = openProblem(file, flags, designFile);
  const blocked = flags.model === undefined ? undefined : { block: flags.block };
  const rows = await tables.design(designFile, problem, blocked ? "present" : "constrained", blocked);
  const options = {
    ...optionsIn(flags),
    existing: await tables.runs(flags.existing, problem, blocked && "present", blocked),
  };
  const result = await watched((hooks) => measure(problem, rows, { ...options, ...hooks }));
  const { summary, ...findings } = result;
  say(findingsText(result, rows), process.stdout);
  const violations = findings.violations.map((one) => ({ ...one, row: rowNumber(rows, one.index) }));
  await outputs.finish({ ...summary, ...findings, violations });
  await outputs.report({ command: "measure", problem, text, rows, options, summary });
}
