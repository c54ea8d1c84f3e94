// The baseline of Wang, Generale, Kalidindi and Joseph (2023, section 4), after Lu and Anderson-Cook (2021): one model
// of the first design, and then the inputs whose predicted outputs are farthest apart.
import { Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { bestOf, distance } from "../../numeric/vectors.js";
import { fitModel } from "../../surrogate/estimate.js";
import { Predictor } from "../../surrogate/predictor.js";
import { type History, type Strategy, unlessBad } from "../history.js";

/** The paper's first phase is a quarter of the study, and it predicts 100 inputs for each run of the whole. */
export const FIRST_PHASE = 0.25;
const CANDIDATES = { perRun: 100, most: 100_000 };

function predicted(history: History, random: Random) {
  const { core, space, gaps, good } = history;
  const runs = history.gather("place", good);
  const points = space.anywhere(random, Math.min((CANDIDATES.perRun * good.length) / FIRST_PHASE, CANDIDATES.most));
  const places = space.embed(points);
  const known = good.map(({ output }) => gaps.outputs.at(output));
  const outputs = new Points(gaps.dimension, points.count);
  for (let k = 0; k < gaps.dimension; k++) {
    const values = Float64Array.from(known, (output) => output[k]);
    const model = fitModel(core, { points: runs, values }, { axes: space.metric.embeddedAxes });
    const means = core.scope(() => new Predictor(core, model).means(places));
    for (const [i, mean] of means.entries()) outputs.row(i)[k] = model.warp.origin + model.warp.unit * mean;
  }
  return { points, outputs, clearances: gaps.clearancesOf(outputs) };
}

/** Later results play no part, but that it keeps away from failures. */
export function twoPhase(history: History): Strategy {
  let pool: ReturnType<typeof predicted> | undefined;
  return async (random) => {
    pool ??= predicted(history, random);
    const { points, outputs, clearances } = pool;
    for (;;) {
      const best = bestOf(points.count, (i) => clearances[i]);
      if (best < 0) return undefined;
      const output = outputs.row(best);
      for (let i = 0; i < points.count; i++) clearances[i] = Math.min(clearances[i], distance(outputs.row(i), output));
      const proposal = history.bestAmong(points.slice(best, best + 1), unlessBad);
      if (proposal) return proposal;
    }
  };
}
