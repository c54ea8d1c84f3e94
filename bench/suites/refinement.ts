import { type DesignOptions, design } from "../../src/index.js";
import { PUBLISHED, type Published, problemNamed } from "../support/problems.js";
import type { Suite } from "../support/report.js";
import { inTurn, median } from "../support/statistics.js";

/** The paper keeps the best of so many greedy designs. */
const PAPER_RESTARTS = 10;

const SUMMARIES = {
  median,
  least: (values: number[]) => Math.min(...values),
  greatest: (values: number[]) => Math.max(...values),
};

const SETTINGS: Record<string, (paper: Published) => Partial<DesignOptions>> = {
  unrefined: ({ neighbours }) => ({ method: "comined", neighbours, effort: "none", restarts: PAPER_RESTARTS }),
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
    const rows = await inTurn(PUBLISHED, async (paper): Promise<Record<string, number>> => {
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
      return { ...figures, "standard ÷ plain annealing": figures.standard / figures["plain annealing"] };
    });
    const summaries = Object.values(SUMMARIES).map((summarise) =>
      Object.fromEntries(Object.keys(rows[0]).map((name) => [name, summarise(rows.map((row) => row[name]))])),
    );
    const names = [...PUBLISHED.map(({ problem }) => problem), ...Object.keys(SUMMARIES)];
    yield {
      title: `${criterion === "maximin" ? "Maximin" : "MaxPro"}, relative to the CoMinED paper's unrefined designs (${sense} is better)`,
      method:
        "With `--scale bounds`, seed 1. The paper does not refine, so two columns compare like with like: `unrefined` is its own " +
        "method here, and the last sets our refinement against plain annealing, which is 500,000 moves of one point from the paper's design.",
      rows: [...rows, ...summaries].map((row, i) => ({
        problem: names[i],
        ...Object.fromEntries(
          Object.entries(row).map(([name, value]) => [name, value.toFixed(name.endsWith(" s") ? 2 : 3)]),
        ),
      })),
    };
  }
};
