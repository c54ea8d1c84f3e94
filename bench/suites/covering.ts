import * as library from "../../src/index.js";
import { coveringRadius, fillOf, inBounds, KNOWN_COVERINGS } from "../support/coverage.js";
import { problemNamed } from "../support/problems.js";
import { releasedLibrary } from "../support/release.js";
import type { Suite } from "../support/report.js";
import { inTurn, median, seeds, withSpread } from "../support/statistics.js";

const SQUARE: library.Problem = { variables: { x: [0, 1], y: [0, 1] } };
const SEEDS = 5;
const REGIONS = ["mot", "ttd", "g08", "g06", "tsd", "wbd", "g04"];
const RUNS = 30;

type Version = Pick<typeof library, "design">;

async function covered({ design }: Version, problem: library.Problem, n: number, seed = 1) {
  const { rows, summary } = await design(problem, { n, seed, criterion: "minimax", scale: "bounds" });
  return { runs: inBounds(problem, rows), seconds: summary.seconds };
}

export const suite: Suite = async function* () {
  const release = await releasedLibrary();
  const versions = Object.entries({ ...(release && { release }), now: library });
  yield {
    title: "Minimax beside the best known coverings of the unit square",
    method:
      "Per cent above the radii of Nurmela and Östergård (2000), by the exact corners of the Voronoi cells. " +
      `Standard effort; the median and range of ${SEEDS} seeds.`,
    rows: await inTurn(Object.entries(KNOWN_COVERINGS), async ([n, known]) => {
      const row: Record<string, string | number> = { n, known: String(known) };
      for (const [name, version] of versions) {
        const made = await inTurn(seeds(SEEDS), (seed) => covered(version, SQUARE, Number(n), seed));
        row[`${name}, % above`] = withSpread(made.map(({ runs }) => 100 * (coveringRadius(runs) / known - 1)));
        row[`${name}, s`] = median(made.map(({ seconds }) => seconds)).toFixed(2);
      }
      return row;
    }),
  };
  yield {
    title: "Minimax in constrained regions",
    method: `The fill distance of ${RUNS} runs, at 50,000 uniform feasible points that no design was trained on; seed 1.`,
    rows: await inTurn(REGIONS, async (name) => {
      const problem = problemNamed(name);
      const unseen = inBounds(problem, (await library.sample(problem, { n: 50_000, seed: 99 })).rows);
      const row: Record<string, string | number> = { problem: name, p: unseen[0].length };
      for (const [label, version] of versions) {
        const { runs, seconds } = await covered(version, problem, RUNS);
        Object.assign(row, { [label]: fillOf(runs, unseen), [`${label}, s`]: seconds.toFixed(2) });
      }
      return row;
    }),
  };
};
