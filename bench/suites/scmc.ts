import { design, measure } from "../../src/index.js";
import { PUBLISHED, problemNamed } from "../support/problems.js";
import type { Suite } from "../support/report.js";
import { geometricMean, inTurn, mean, median, seeds } from "../support/statistics.js";

const SEEDS = 20;

async function adaptive() {
  const results = await inTurn(PUBLISHED, async (paper) => {
    // Equation 21 of the CoMinED paper.
    const sampleSize = Math.max(paper.n * paper.neighbours, Math.ceil(paper.evaluations / 9));
    const options = {
      n: paper.n,
      method: "scmc",
      adaptive: true,
      sampleSize,
      effort: "none",
      scale: "bounds",
    } as const;
    const summaries = async (criterion: "maximin" | "maxpro") => {
      const all = await inTurn(
        seeds(SEEDS),
        async (seed) => (await design(problemNamed(paper.problem), { ...options, criterion, seed })).summary,
      );
      // A run that found too little goes on with other methods, and is no longer the published one.
      return all.filter(({ method }) => method === "scmc");
    };
    const [spaced, projected] = [await summaries("maximin"), await summaries("maxpro")];
    const maximin = mean(spaced.map(({ measures }) => measures.maximin ?? NaN));
    const maxpro = mean(projected.map(({ measures }) => measures.maxpro ?? NaN));
    const share = mean(spaced.map(({ feasibleCandidates }) => feasibleCandidates / (9 * sampleSize)));
    return {
      problem: paper.problem,
      runs: spaced.length,
      "feasible %": 100 * share,
      "paper's %": 100 * paper.scmcFeasibleShare,
      maximin,
      "paper's maximin": paper.scmcMaximin,
      "maximin ratio": maximin / paper.scmcMaximin,
      "MaxPro ratio": maxpro / paper.scmcMaxpro,
    };
  });
  const overall = (name: "maximin ratio" | "MaxPro ratio") => ({
    [name]: geometricMean(results.filter(({ runs }) => runs > 0).map((row) => row[name])),
  });
  return [...results, { problem: "geometric mean", ...overall("maximin ratio"), ...overall("MaxPro ratio") }];
}

async function sequentialBesideClusters(name: string, n: number) {
  const problem = problemNamed(name);
  const projections = Object.keys(problem.variables).map((_, j) => j + 1);
  const scored = async (method: "scmc" | "fff", seed: number) => {
    const { rows } = await design(problem, {
      n,
      method,
      criterion: "maximin",
      effort: "none",
      restarts: 1,
      sampleSize: 10_000,
      seed,
    });
    return (await measure(problem, rows, { projections })).measures.projections;
  };
  const [clusters, sequential] = [await scored("fff", 1), await inTurn(seeds(20), (seed) => scored("scmc", seed))];
  return projections.flatMap((q, k) =>
    (["maximin", "minimax"] as const).map((kind) => {
      const [ours, theirs] = [sequential.map((scores) => scores[k][kind] ?? NaN), clusters[k][kind] ?? NaN];
      const wins = ours.filter((value) => (kind === "maximin" ? value > theirs : value < theirs)).length;
      return {
        problem: name,
        measure: `${kind === "maximin" ? "Mm" : "mM"}_${q}`,
        "sequential (median)": median(ours),
        fff: theirs,
        "sequential wins": `${wins} of ${ours.length}`,
      };
    }),
  );
}

export const suite: Suite = async function* () {
  yield {
    title: "Adaptive SCMC beside the CoMinED paper",
    method: `Means over those of ${SEEDS} seeds that found n feasible points; the paper's are over 50.`,
    rows: await adaptive(),
  };
  yield {
    title: "Sequential maximin beside fff",
    method:
      "Samples of 10,000; n = 20 on the crescent and 50 on the flare, as in the SCMC paper. Larger Mm and smaller mM are better.",
    rows: [...(await sequentialBesideClusters("crescent", 20)), ...(await sequentialBesideClusters("flare", 50))],
  };
};
