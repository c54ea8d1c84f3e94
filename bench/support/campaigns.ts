// The search for the best of a pool of settings, in batches.
import { Random } from "../../src/base/random.js";
import type * as library from "../../src/index.js";
import type { Problem, Row } from "../../src/index.js";
import { inUnitCube, measuredSet, setsIn } from "./fit-cases.js";
import { resultsOf } from "./functions.js";
import { mean } from "./statistics.js";
import { onProcessor } from "./timing.js";

export const CAMPAIGN = { candidates: 600, first: 10, batches: 5, size: 4 };

/** The output is `y`. Each setting has its measurements, of which a run gives one. */
export interface Pool {
  name: string;
  problem: Problem;
  settings: Row[][];
  /** 1 if more is better, and −1 if less is. */
  sign: number;
}

/** Of other outputs, more is better. */
const UNWANTED = ["loss", "instability"];

export const poolsIn = (folder: string): Pool[] =>
  setsIn(folder).map((name) => {
    const { output, ...set } = measuredSet(folder, name);
    return { name, ...set, sign: UNWANTED.includes(output) ? -1 : 1 };
  });

/** The next batch, as indices among the candidates. */
export type Chooser = (
  pool: Pool,
  runs: Row[],
  candidates: Row[],
  seed: number,
) => Promise<{ result: number[]; seconds: number }>;

/** The candidates are in random order. */
export const atRandom: Chooser = async () => ({ result: [...Array(CAMPAIGN.size).keys()], seconds: 0 });

export const byExplore =
  ({ explore }: typeof library): Chooser =>
  ({ problem, sign }, existing, rows, seed) =>
    onProcessor(async () => {
      const candidates = rows.map((row, id) => ({ ...row, id }));
      const aim = sign > 0 ? "maximize:y" : "minimize:y";
      const options = { n: CAMPAIGN.size, initial: CAMPAIGN.first, existing, candidates, seed };
      return (await explore(problem, { ...options, aim })).rows.map(({ id }) => Number(id));
    });

export const byBotorch =
  (ask: (line: string) => Promise<string>): Chooser =>
  async ({ problem, sign }, runs, rows) => {
    const candidates = inUnitCube(problem, rows);
    const results = resultsOf(runs).map((y) => [sign * y]);
    const request = { runs: inUnitCube(problem, runs), results, candidates, size: CAMPAIGN.size };
    const { batch, seconds }: { batch: number[][]; seconds: number } = JSON.parse(await ask(JSON.stringify(request)));
    return { result: batch.map((point) => candidates.map(String).indexOf(String(point))), seconds };
  };

/** The candidates of one study in random order. The regret of some is (best − their best) / (best − average), by the settings' means. */
export function drawnFrom(pool: Pool, random: Random) {
  const drawn = Array.from(random.permutation(pool.settings.length).subarray(0, CAMPAIGN.candidates), (k) => ({
    run: random.pick(pool.settings[k]),
    worth: pool.sign * mean(resultsOf(pool.settings[k])),
  }));
  const worthsOf = (some: typeof drawn) => some.map(({ worth }) => worth);
  const [best, average] = [Math.max(...worthsOf(drawn)), mean(worthsOf(drawn))];
  return { drawn, regretOf: (some: typeof drawn) => (best - Math.max(...worthsOf(some))) / (best - average) };
}

/** The regret after a batch, and its time: means over the batches. */
export async function campaignOn(pool: Pool, choose: Chooser, seed: number) {
  const { drawn, regretOf } = drawnFrom(pool, new Random(seed, 21));
  const tried = drawn.slice(0, CAMPAIGN.first);
  const [regrets, times]: number[][] = [[], []];
  while (regrets.length < CAMPAIGN.batches) {
    const left = drawn.filter((one) => !tried.includes(one));
    const candidates = left.map(({ run: { y, ...setting } }) => setting);
    const runs = tried.map(({ run }) => run);
    const { result, seconds } = await choose(pool, runs, candidates, seed);
    tried.push(...result.map((index) => left[index]));
    regrets.push(regretOf(tried));
    times.push(seconds);
  }
  return { regret: mean(regrets), seconds: mean(times) };
}
