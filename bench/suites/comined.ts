import { design, sample } from "../../src/index.js";
import { fillOf, inBounds } from "../support/coverage.js";
import { PUBLISHED, problemNamed } from "../support/problems.js";
import type { Suite } from "../support/report.js";
import { geometricMean, inTurn, median, withSpread } from "../support/statistics.js";
import { race, ratios } from "../support/timing.js";

const AS_PUBLISHED = { method: "comined", effort: "none", scale: "bounds", criterion: "maximin" } as const;
const beside = (ours: number, theirs: number, digits = 3): string =>
  [ours, theirs].map((value) => Number(value.toPrecision(digits))).join(" / ");

export const suite: Suite = async function* () {
  const scaled = { ...PUBLISHED[0], problem: "mot-scaled" };
  yield {
    title: "CoMinED beside the paper's Tables 2 and 3",
    method:
      "Ours / the paper's. Fill is that of the feasible candidates, at 10,000 uniform feasible points (the paper used 1,000 for g07).",
    rows: await inTurn([...PUBLISHED, scaled], async (paper) => {
      const problem = problemNamed(paper.problem);
      const options = { ...AS_PUBLISHED, n: paper.n, neighbours: paper.neighbours };
      const { summary, candidates = [] } = await design(problem, { ...options, details: true });
      const { maxpro } = (await design(problem, { ...options, criterion: "maxpro" })).summary.measures;
      const reference = inBounds(problem, (await sample(problem, { n: 10_000 })).rows);
      return {
        problem: paper.problem,
        evaluations: beside(summary.evaluations, paper.evaluations, 6),
        "feasible %": beside((100 * summary.feasibleCandidates) / summary.evaluations, 100 * paper.feasibleShare, 4),
        fill: beside(fillOf(inBounds(problem, candidates), reference), paper.fill),
        maximin: beside(summary.measures.maximin ?? NaN, paper.maximin),
        MaxPro: beside(maxpro ?? NaN, paper.maxpro),
      };
    }),
  };

  const speeds: number[] = [];
  const rows = await inTurn(PUBLISHED, async ({ problem: name, n, neighbours }) => {
    const problem = problemNamed(name);
    const [wasm, js] = await race(
      (["wasm", "js"] as const).map((backend) => () => design(problem, { ...AS_PUBLISHED, n, neighbours, backend })),
      5,
    );
    speeds.push(median(ratios(js, wasm)));
    return {
      problem: name,
      "WASM ms": median(wasm).toFixed(1),
      "JS ms": median(js).toFixed(1),
      "JS ÷ WASM": withSpread(ratios(js, wasm)),
    };
  });
  yield {
    title: "The whole of CoMinED beside the twin",
    method: "From the problem to the rows, with 10 greedy maximin runs; the median and range of 5 rounds, warmed.",
    rows: [...rows, { problem: "geometric mean", "JS ÷ WASM": geometricMean(speeds).toFixed(2) }],
  };
};
