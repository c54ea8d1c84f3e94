import { type DesignOptions, design } from "../../src/index.js";
import { PUBLISHED, type Published, problemNamed } from "../support/problems.js";
import type { Suite } from "../support/report.js";
import { geometricMean, inTurn } from "../support/statistics.js";

const SETTINGS: Record<string, (paper: Published) => Partial<DesignOptions>> = {
  quick: () => ({ effort: "quick" }),
  standard: () => ({}),
  "paper's evaluations": ({ evaluations }) => ({ maxEvaluations: evaluations }),
  "a quarter of them": ({ evaluations }) => ({ maxEvaluations: Math.floor(evaluations / 4) }),
};

export const suite: Suite = async function* () {
  for (const [criterion, trial, sense] of [
    ["maximin", "trialMaximin", "larger"],
    ["maxpro", "trialMaxpro", "smaller"],
  ] as const) {
    const rows = await inTurn(PUBLISHED, async (paper) => {
      const figures: Record<string, number> = { "plain annealing": paper[trial] / paper[criterion] };
      for (const [name, optionsFor] of Object.entries(SETTINGS)) {
        const { summary } = await design(problemNamed(paper.problem), {
          n: paper.n,
          criterion,
          scale: "bounds",
          ...optionsFor(paper),
        });
        figures[name] = (summary.measures[criterion] ?? NaN) / paper[criterion];
        if (name === "quick" || name === "standard") figures[`${name} s`] = summary.seconds;
      }
      return figures;
    });
    const means = Object.fromEntries(
      Object.keys(rows[0]).map((name) => [name, geometricMean(rows.map((row) => row[name]))]),
    );
    const names = [...PUBLISHED.map(({ problem }) => problem), "geometric mean"];
    yield {
      title: `Refined ${criterion}, relative to the CoMinED paper (${sense} is better)`,
      method:
        "The default method with `--scale bounds`, seed 1. Plain annealing is 500,000 moves of one point from the paper's design.",
      rows: [...rows, means].map((row, i) => ({
        problem: names[i],
        ...Object.fromEntries(
          Object.entries(row).map(([name, value]) => [name, value.toFixed(name.endsWith(" s") ? 2 : 3)]),
        ),
      })),
    };
  }
};
