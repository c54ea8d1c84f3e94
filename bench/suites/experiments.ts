// `fit` on measurements from real laboratories, beside other models. docs/benchmarks.md says where the data come from.
import { measuredCase, setsIn } from "../support/fit-cases.js";
import { errorsBy, release, trialOf } from "../support/fit-trials.js";
import { errorOf, resultsOf } from "../support/functions.js";
import { fitPeers } from "../support/outside.js";
import type { Suite } from "../support/report.js";
import { geometricMean, inTurn, mean, seeds } from "../support/statistics.js";

const [SIZES, DRAWS] = [[20, 45], 16];
const title = "Errors on real measurements";

export const suite: Suite = async function* (folder) {
  if (folder === undefined) return yield { title, method: "Skipped: name the data's folder with --data.", rows: [] };
  const drawn = setsIn(folder).flatMap((set) =>
    SIZES.flatMap((n) => seeds(DRAWS).map((seed) => ({ set, ...measuredCase(folder, set, n, seed) }))),
  );
  const ours = await inTurn(drawn, (own) => trialOf(own));
  const others: Record<string, number[]> = {};
  if (release) others["release 0.2"] = await inTurn(drawn, async (own) => (await trialOf(own, release?.fit)).error);
  const peers = Object.entries(fitPeers());
  for (const [name, command] of peers) if (command) others[name] = errorsBy(command, drawn);
  const ofMean = drawn.map(({ runs, truth }) => errorOf(Array(truth.length).fill(mean(resultsOf(runs))), truth));

  const rowFor = (set: string) => {
    const those = [...drawn.keys()].filter((k) => set === "all" || drawn[k].set === set);
    const ratios = (errors: number[]) => those.map((k) => ours[k].error / errors[k]);
    return {
      set,
      ...Object.fromEntries(Object.entries(others).map(([name, own]) => [name, geometricMean(ratios(own)).toFixed(3)])),
      "worst / the mean's": Math.max(...ratios(ofMean)).toFixed(2),
      "covered, %": mean(those.map((k) => ours[k].covered)).toFixed(1),
    };
  };
  const missing = peers.flatMap(([name, command]) => (command ? [] : ` Skipped, since it is not installed: ${name}.`));
  yield {
    title,
    method: `The error of \`fit\` as a share of each other model's: geometric means of ${DRAWS} draws of ${SIZES.join(" and of ")} settings, tested on up to 300 others.${missing.join("")}`,
    rows: [...setsIn(folder), "all"].map(rowFor),
  };
};
