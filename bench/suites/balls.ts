import { design } from "../../src/index.js";
import { BALLS } from "../support/balls.js";
import { problemNamed } from "../support/problems.js";
import type { Suite } from "../support/report.js";
import { inTurn } from "../support/statistics.js";

export const suite: Suite = async function* () {
  yield {
    title: "Thorough maximin in the positive part of the unit ball",
    method:
      "`--criterion maximin --effort thorough --scale bounds`, seed 1, beside the best of the four methods in the CoNcaD paper's Table 1.",
    rows: await inTurn(BALLS, async ({ p, n, best }) => {
      const { summary } = await design(problemNamed(`ball${p}`), {
        n,
        criterion: "maximin",
        effort: "thorough",
        scale: "bounds",
      });
      const ours = summary.measures.maximin ?? NaN;
      return { p, n, "published best": best, ours, ratio: ours / best, seconds: summary.seconds.toFixed(1) };
    }),
  };
};
