// `recommend` beside the run with the best result, and `explore` where runs fail.
import { Random } from "../../src/base/random.js";
import { drawnFrom, poolsIn } from "../support/campaigns.js";
import { decisionOn } from "../support/decisions.js";
import { HAZARDS, hazardousStudy } from "../support/failures.js";
import { STUDY } from "../support/fronts.js";
import { builtLibrary, RELEASES, releasedLibrary } from "../support/release.js";
import type { ResultTable, Suite } from "../support/report.js";
import { inTurn, mean, seeds } from "../support/statistics.js";

const [STUDIES, HAZARD_SEEDS] = [100, 10];
const NOISES: [number, number][] = [
  [0.1, 0.4],
  [0.4, 0.8],
];
const REAL = { draws: 20, runs: 25 };
/** A recommendation with a lower probability than this is held back by the limit. */
const AT_LIMIT = 0.94;

const library = await builtLibrary();
const shareOf = <T>(all: T[], of: (one: T) => number | boolean) => mean(all.map((one) => Number(of(one)))).toFixed(2);

async function simulated(): Promise<ResultTable> {
  const all = await inTurn(NOISES, (noise) => inTurn(seeds(STUDIES), (seed) => decisionOn(library, seed, noise)));
  type Study = (typeof all)[0][0];
  const row = (measure: string, of: (study: Study) => number | boolean, isAtLimit = false) => {
    const cells = all.map((studies) =>
      shareOf(isAtLimit ? studies.filter(({ probability }) => probability < AT_LIMIT) : studies, of),
    );
    return { measure, ...Object.fromEntries(cells.map((cell, k) => [`noise of ${NOISES[k].join(" to ")}`, cell])) };
  };
  return {
    title: "Recommendations where the truth is known",
    method: `Means over ${STUDIES} studies of random functions, with 2 to 5 variables, 8 runs a variable, one goal and one limit that rules out half of the region. Noise is a share of each output's standard deviation. A worth of 1 is the best that is allowed, and 0 the average.`,
    rows: [
      row("true worth of the recommended setting", ({ recommended }) => recommended.worth),
      row("true worth of the run with the best result", ({ luckiest }) => luckiest.worth),
      row("the recommended setting truly meets the limit", ({ recommended }) => recommended.holds),
      row("the run with the best result truly does", ({ luckiest }) => luckiest.holds),
      row("the goal's interval covers the truth", ({ covers }) => covers.y),
      row("the limited output's interval does", ({ covers }) => covers.z),
      row("new runs within the goal's interval", ({ recommended }) => recommended.runsCovered),
      row("at the limit: the probability that is stated", ({ probability }) => probability, true),
      row("at the limit: new runs that meet it", ({ recommended }) => recommended.runsThatHold, true),
      row("the model is said to be too poor", ({ isReliable }) => !isReliable),
    ],
  };
}

async function real(folder?: string): Promise<ResultTable> {
  const title = "Recommendations on real measurements";
  if (folder === undefined) return { title, method: "Skipped: name the data's folder with --data.", rows: [] };
  const pools = poolsIn(folder);
  const all = await inTurn(pools, (pool) =>
    inTurn(seeds(REAL.draws), async (seed) => {
      const { drawn, regretOf } = drawnFrom(pool, new Random(seed, 25));
      const runs = drawn.slice(0, REAL.runs);
      const candidates = drawn.map(({ run: { y, ...setting } }, id) => ({ ...setting, id }));
      const made = runs.map(({ run }) => run);
      const { rows, summary } = await library.recommend(pool.problem, made, {
        aim: pool.sign > 0 ? "maximize:y" : "minimize:y",
        candidates,
      });
      const [luckiest] = runs.toSorted((a, b) => pool.sign * (Number(b.run.y) - Number(a.run.y)));
      return {
        recommended: regretOf([drawn[Number(rows[0].id)]]),
        luckiest: regretOf([luckiest]),
        isPoor: !summary.isReliable,
      };
    }),
  );
  return {
    title,
    method: `The regret of the candidate that is recommended after ${REAL.runs} random runs, as in \`campaigns\`: means of ${REAL.draws} draws.`,
    rows: [...all, all.flat()].map((trials, k) => ({
      set: pools[k]?.name ?? "all",
      recommended: shareOf(trials, ({ recommended }) => recommended),
      "the run with the best result": shareOf(trials, ({ luckiest }) => luckiest),
      "said to be too poor": shareOf(trials, ({ isPoor }) => isPoor),
    })),
  };
}

async function failing(): Promise<ResultTable> {
  const release = await releasedLibrary(RELEASES.second);
  const rows = await inTurn(HAZARDS, async (hazard) => {
    const trialsBy = async (own: typeof library) => {
      const trials = await inTurn(seeds(HAZARD_SEEDS), (seed) => hazardousStudy(own, hazard, seed));
      const failed = trials.map((trial) => trial.failed);
      return [
        `${mean(failed).toFixed(1)} (${Math.min(...failed)}–${Math.max(...failed)})`,
        mean(trials.map(({ regret }) => regret)).toFixed(3),
      ];
    };
    const [[failed, regret], before] = [await trialsBy(library), release && (await trialsBy(release))];
    return {
      study: hazard.name,
      "runs that fail": failed,
      regret,
      ...(before && { "release 0.2": before[0], "its regret": before[1] }),
    };
  });
  return {
    title: "Where runs fail",
    method: `Of ${STUDY.batches * STUDY.size} runs in batches of ${STUDY.size}, after ${STUDY.first} random ones: the mean and the range of ${HAZARD_SEEDS} seeds. About 9 random runs would fail. The regret is that of the best setting that was reached, among those that can succeed.`,
    rows,
  };
}

export const suite: Suite = async function* (folder) {
  yield await simulated();
  yield await real(folder);
  yield await failing();
};
