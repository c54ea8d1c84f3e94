import { type DesignOptions, design, measure, NotFoundError, type Problem } from "../../src/index.js";
import { PUBLISHED, problemNamed } from "../support/problems.js";
import type { ResultTable, Suite } from "../support/report.js";
import { inTurn, mean } from "../support/statistics.js";

const RUNS = 30;
const MEASURING = { sampleSize: 1000, projections: [1] };

/** A design's measure by the true region, or nothing if there is no design. */
async function scored(problem: Problem, criterion: "maximin" | "imse", options: Partial<DesignOptions> = {}) {
  const made = await design(problem, { n: RUNS, criterion, ...options }).catch((error) => {
    if (!(error instanceof NotFoundError)) throw error;
  });
  if (!made) return undefined;
  const { measures, violations } = await measure(problem, made.rows, MEASURING);
  if (violations.length > 0) throw new Error(`${problem.name} has a row outside its region`);
  return measures[criterion] ?? NaN;
}

async function table(criterion: "maximin" | "imse", caps: number[], title: string): Promise<ResultTable> {
  const results = await inTurn(PUBLISHED, async ({ problem: name }) => {
    const problem = problemNamed(name);
    const free = (await scored(problem, criterion)) ?? NaN;
    const capped = await inTurn(caps, (maxEvaluations) => scored(problem, criterion, { maxEvaluations }));
    return capped.map((score) => score && score / free);
  });
  const row = (problem: string, cell: (column: number) => string) => ({
    problem,
    ...Object.fromEntries(caps.map((cap, column) => [`at ${cap}`, cell(column)])),
  });
  const made = (column: number) => results.flatMap((result) => result[column] ?? []);
  return {
    title,
    method: `${RUNS} runs, seed 1, by \`--max-evaluations\`, as a share of the figure with no cap.`,
    rows: [
      ...PUBLISHED.map(({ problem }, i) => row(problem, (column) => results[i][column]?.toFixed(2) ?? "none")),
      row("designs", (column) => String(made(column).length)),
      row("mean", (column) => mean(made(column)).toFixed(2)),
    ],
  };
}

export const suite: Suite = async function* () {
  yield await table("maximin", [90, 150, 300, 3000, 20_000], "Least distance under a cap (larger is better)");
  yield await table("imse", [150], "Expected error under a cap (smaller is better)");
};
