// `explore` for several goals.
import { byGoals, byHypervolume, bySobol, fronts, type Seeker, STUDY, studyOf } from "../support/fronts.js";
import { conversing, withScipy } from "../support/outside.js";
import { builtLibrary } from "../support/release.js";
import type { Suite } from "../support/report.js";
import { inTurn, mean, seeds, withSpread } from "../support/statistics.js";

/** BoTorch takes minutes for one study. */
const SEEDS = { ours: 10, botorch: 3 };

export const suite: Suite = async function* () {
  const [library, botorch] = [await builtLibrary(), withScipy("seek_with_botorch.py", "botorch")];
  const rows = await inTurn(fronts(), async (front) => {
    const trialsBy = async (seek: Seeker, count: number) => {
      const trials = await inTurn(seeds(count), (seed) => studyOf(front, seek, seed));
      return [withSpread(trials.map(({ share }) => share)), mean(trials.map(({ seconds }) => seconds)).toFixed(2)];
    };
    const [explore, seconds] = await trialsBy(byGoals(library), SEEDS.ours);
    const peer = botorch && (await conversing(botorch, (ask) => trialsBy(byHypervolume(ask), SEEDS.botorch)));
    return {
      problem: front.name,
      explore,
      ...(peer && { BoTorch: peer[0] }),
      Sobol: (await trialsBy(bySobol, SEEDS.ours))[0],
      "seconds a batch": seconds,
      ...(peer && { "BoTorch's": peer[1] }),
    };
  });
  const peer = botorch
    ? `BoTorch's qLogNEHVI has ${SEEDS.botorch} seeds, and is told the reference point; \`explore\` is not.`
    : "BoTorch is not installed.";
  yield {
    title: "The hypervolume of several goals",
    method: `The share of the best hypervolume that ${STUDY.first} Sobol points and ${STUDY.batches} batches of ${STUDY.size} truly reach: the median and the range of ${SEEDS.ours} seeds. ${peer}`,
    rows,
  };
};
