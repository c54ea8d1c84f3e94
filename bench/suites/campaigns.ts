// `explore` for one goal on measurements from real laboratories. docs/benchmarks.md says where the data come from.
import { atRandom, byBotorch, byExplore, CAMPAIGN, type Chooser, campaignOn, poolsIn } from "../support/campaigns.js";
import { conversing, withScipy } from "../support/outside.js";
import { builtLibrary, RELEASES, releasedLibrary } from "../support/release.js";
import type { Suite } from "../support/report.js";
import { inTurn, mean, seeds } from "../support/statistics.js";

/** The mean of 30 still varies by about 5%. */
const SEEDS = 60;
const title = "Regret on real measurements";

export const suite: Suite = async function* (folder) {
  if (folder === undefined) return yield { title, method: "Skipped: name the data's folder with --data.", rows: [] };
  const pools = poolsIn(folder);
  const sets = pools.map(({ name }) => name);
  const trialsBy = (choose: Chooser) =>
    inTurn(pools, (pool) => inTurn(seeds(SEEDS), (seed) => campaignOn(pool, choose, seed)));
  const [release, botorch] = [await releasedLibrary(RELEASES.second), withScipy("seek_with_botorch.py", "botorch")];
  const trials = {
    explore: await trialsBy(byExplore(await builtLibrary())),
    ...(release && { "release 0.2": await trialsBy(byExplore(release)) }),
    ...(botorch && { BoTorch: await conversing(botorch, (ask) => trialsBy(byBotorch(ask))) }),
    random: await trialsBy(atRandom),
  };
  const rowFor = (set: string) => {
    const meanOf = (all: typeof trials.explore, key: "regret" | "seconds") =>
      mean((all[sets.indexOf(set)] ?? all.flat()).map((trial) => trial[key]));
    return {
      set,
      ...Object.fromEntries(Object.entries(trials).map(([name, all]) => [name, meanOf(all, "regret").toFixed(3)])),
      "seconds a batch": meanOf(trials.explore, "seconds").toFixed(3),
      ...(trials.BoTorch && { "BoTorch's": meanOf(trials.BoTorch, "seconds").toFixed(3) }),
    };
  };
  const { candidates, first, batches, size } = CAMPAIGN;
  yield {
    title,
    method: `From ${first} random runs among up to ${candidates} settings, ${batches} batches of ${size} are chosen. The regret is (best − best tried) / (best − average), by the settings' means: means over the batches and ${SEEDS} seeds.${botorch ? " BoTorch uses qLogNEI." : " BoTorch is not installed."}`,
    rows: [...sets, "all"].map(rowFor),
  };
};
