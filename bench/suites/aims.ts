// `explore` for a model and for an optimum.
import { type DesignOptions, design, explore, fit, type Row, sample } from "../../src/index.js";
import { errorOf, FUNCTIONS, functionNamed, resultsOf } from "../support/functions.js";
import { gapsClosed, OPTIMA } from "../support/optima.js";
import type { Suite } from "../support/report.js";
import { geometricMean, inTurn, median, seeds } from "../support/statistics.js";

const SEEDS = 5;

async function modelErrors(name: string) {
  const problem = functionNamed(name);
  const n = 10 * Object.keys(problem.variables).length;
  const tests = (await sample(problem, { n: 1000, seed: 100 })).rows;
  const errorBy = async (make: (options: DesignOptions) => Promise<{ rows: Row[] }>) =>
    geometricMean(
      await inTurn(seeds(SEEDS), async (seed) => {
        const { predict } = await fit(problem, (await make({ n, seed })).rows);
        return errorOf(resultsOf(predict(tests)), resultsOf(tests));
      }),
    );
  const ours = await errorBy(({ n, seed }) => explore(problem, { n, seed, aim: "model" }));
  return {
    function: name,
    n,
    "error / default design's": ours / (await errorBy((options) => design(problem, options))),
  };
}

export const suite: Suite = async function* () {
  const rows = await inTurn(FUNCTIONS, modelErrors);
  const all = geometricMean(rows.map((row) => row["error / default design's"]));
  yield {
    title: "--aim model beside one design",
    method: `The error of \`fit\` at 1,000 random points: geometric means of ${SEEDS} seeds.`,
    rows: [...rows, { function: "all", n: "", "error / default design's": all }],
  };

  const constrained = OPTIMA.filter(({ problem }) => problem.constraints);
  const cases = [
    ...OPTIMA.map((one) => ({ one, isHidden: false })),
    ...constrained.map((one) => ({ one, isHidden: true })),
  ];
  yield {
    title: "--aim minimize beside random search",
    method: `The share of the gap from the region's median to the optimum that 15 runs a variable close, in %: medians of ${SEEDS} seeds. Random runs are all feasible.`,
    rows: await inTurn(cases, async ({ one, isHidden }) => {
      const trials = await inTurn(seeds(SEEDS), (seed) => gapsClosed(one, seed, isHidden));
      const of = (key: "ours" | "random" | "seconds") => trials.map((trial) => trial[key]);
      return {
        problem: one.name + (isHidden ? ", constraints on outputs" : ""),
        n: trials[0].n,
        explore: median(of("ours")).toFixed(2),
        "its worst seed": Math.min(...of("ours")).toFixed(2),
        random: median(of("random")).toFixed(2),
        seconds: median(of("seconds")).toFixed(1),
      };
    }),
  };
};
