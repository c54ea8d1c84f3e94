import { design, type Row, sample } from "../../src/index.js";
import { fillOf, inBounds, kMeans } from "../support/coverage.js";
import { PUBLISHED, problemNamed } from "../support/problems.js";
import type { Suite } from "../support/report.js";
import { geometricMean } from "../support/statistics.js";

const CRITERIA = ["maxpro", "maximin", "minimax", "ard"] as const;

type Figures = Record<string, number>;

function tabled(figures: readonly Figures[]) {
  const means = Object.fromEntries(
    Object.keys(figures[0]).map((name) => [name, geometricMean(figures.map((row) => row[name]))]),
  );
  return [...figures, means].map((row, i) => ({
    problem: PUBLISHED[i]?.problem ?? "geometric mean",
    p: PUBLISHED[i] ? Object.keys(problemNamed(PUBLISHED[i].problem).variables).length : "",
    ...Object.fromEntries(Object.entries(row).map(([name, value]) => [name, value.toFixed(2)])),
  }));
}

export const suite: Suite = async function* () {
  const fills: Figures[] = [];
  for (const { problem: name, n, neighbours } of PUBLISHED) {
    const problem = problemNamed(name);
    const drawn = async (count: number, seed: number) => (await sample(problem, { n: count, seed })).rows;
    const designs: Record<string, Row[]> = {};
    for (const criterion of CRITERIA)
      designs[criterion] = (await design(problem, { n, criterion, scale: "bounds" })).rows;
    designs.paper = (
      await design(problem, { n, neighbours, method: "comined", effort: "none", criterion: "maximin", scale: "bounds" })
    ).rows;
    const each = (score: (rows: Row[]) => number) =>
      Object.fromEntries(Object.entries(designs).map(([key, rows]) => [key, score(rows)]));

    const unseen = inBounds(problem, await drawn(10_000, 99));
    const least = fillOf(inBounds(problem, designs.minimax), unseen);
    const centres = kMeans(inBounds(problem, await drawn(20_000, 5)), n);
    const { minimax, ...others } = each((rows) => fillOf(inBounds(problem, rows), unseen) / least);
    fills.push({ ...others, "k-means": fillOf(centres, unseen) / least });
  }
  yield {
    title: "Fill distance, relative to minimax (smaller is better)",
    method: "At 10,000 uniform feasible points that no design was trained on. Without a density, mined is maximin.",
    rows: tabled(fills),
  };
};
